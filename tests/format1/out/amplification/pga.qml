<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.0" classificationMax="2.6">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.0" maximumValue="2.6">
        <item value="1.0" color="#fcfdbf" alpha="255" label="1 ×"/>
        <item value="1.13" color="#fece91" alpha="255" label="1.13 ×"/>
        <item value="1.27" color="#fe9f6d" alpha="255" label="1.27 ×"/>
        <item value="1.43" color="#f7705c" alpha="255" label="1.43 ×"/>
        <item value="1.61" color="#de4968" alpha="255" label="1.61 ×"/>
        <item value="1.82" color="#b63779" alpha="255" label="1.82 ×"/>
        <item value="2.05" color="#8c2981" alpha="255" label="2.05 ×"/>
        <item value="2.31" color="#641a80" alpha="255" label="2.31 ×"/>
        <item value="2.6" color="#3b0f70" alpha="255" label="2.6 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>