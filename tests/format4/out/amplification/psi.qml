<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="4.0" classificationMax="6.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="4.0" maximumValue="6.0">
        <item value="4.0" color="#fcfdbf" alpha="255" label="4 ×"/>
        <item value="4.5" color="#fc9067" alpha="255" label="4.5 ×"/>
        <item value="5.0" color="#ce426f" alpha="255" label="5 ×"/>
        <item value="5.5" color="#812581" alpha="255" label="5.5 ×"/>
        <item value="6.0" color="#3b0f70" alpha="255" label="6 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>