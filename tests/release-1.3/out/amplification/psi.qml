<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="2.0" classificationMax="8.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="2.0" maximumValue="8.0">
        <item value="2.0" color="#fcfdbf" alpha="255" label="2 ×"/>
        <item value="3.0" color="#fc8f67" alpha="255" label="3 ×"/>
        <item value="4.0" color="#de4968" alpha="255" label="4 ×"/>
        <item value="5.0" color="#ab337b" alpha="255" label="5 ×"/>
        <item value="6.0" color="#7e2481" alpha="255" label="6 ×"/>
        <item value="7.0" color="#5b177c" alpha="255" label="7 ×"/>
        <item value="8.0" color="#3b0f70" alpha="255" label="8 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>