<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.2" classificationMax="2.6">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.2" maximumValue="2.6">
        <item value="1.2" color="#fcfdbf" alpha="255" label="1.2 ×"/>
        <item value="1.4" color="#feb27c" alpha="255" label="1.4 ×"/>
        <item value="1.6" color="#f7715c" alpha="255" label="1.6 ×"/>
        <item value="1.8" color="#d6456b" alpha="255" label="1.8 ×"/>
        <item value="2.0" color="#ab337b" alpha="255" label="2 ×"/>
        <item value="2.2" color="#812581" alpha="255" label="2.2 ×"/>
        <item value="2.4" color="#5d187d" alpha="255" label="2.4 ×"/>
        <item value="2.6" color="#3b0f70" alpha="255" label="2.6 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>