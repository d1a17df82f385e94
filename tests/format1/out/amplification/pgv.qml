<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.1" classificationMax="2.8">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.1" maximumValue="2.8">
        <item value="1.1" color="#fcfdbf" alpha="255" label="1.1 ×"/>
        <item value="1.24" color="#fece91" alpha="255" label="1.24 ×"/>
        <item value="1.39" color="#fe9f6d" alpha="255" label="1.39 ×"/>
        <item value="1.56" color="#f7705c" alpha="255" label="1.56 ×"/>
        <item value="1.75" color="#df4a68" alpha="255" label="1.75 ×"/>
        <item value="1.97" color="#b73779" alpha="255" label="1.97 ×"/>
        <item value="2.22" color="#8b2981" alpha="255" label="2.22 ×"/>
        <item value="2.49" color="#641a80" alpha="255" label="2.49 ×"/>
        <item value="2.8" color="#3b0f70" alpha="255" label="2.8 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>