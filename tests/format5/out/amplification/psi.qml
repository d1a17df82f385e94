<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="3.0" classificationMax="7.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="3.0" maximumValue="7.0">
        <item value="3.0" color="#fcfdbf" alpha="255" label="3 ×"/>
        <item value="4.0" color="#f97d61" alpha="255" label="4 ×"/>
        <item value="5.0" color="#be3a76" alpha="255" label="5 ×"/>
        <item value="6.0" color="#762180" alpha="255" label="6 ×"/>
        <item value="7.0" color="#3b0f70" alpha="255" label="7 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>