<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.2" classificationMax="2.2">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.2" maximumValue="2.2">
        <item value="1.2" color="#fcfdbf" alpha="255" label="1.2 ×"/>
        <item value="1.4" color="#fe9d6c" alpha="255" label="1.4 ×"/>
        <item value="1.6" color="#e35166" alpha="255" label="1.6 ×"/>
        <item value="1.8" color="#a8327c" alpha="255" label="1.8 ×"/>
        <item value="2.0" color="#6e1e80" alpha="255" label="2 ×"/>
        <item value="2.2" color="#3b0f70" alpha="255" label="2.2 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>