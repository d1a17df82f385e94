<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.1" classificationMax="3.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.1" maximumValue="3.0">
        <item value="1.1" color="#fcfdbf" alpha="255" label="1.1 ×"/>
        <item value="1.25" color="#fece91" alpha="255" label="1.25 ×"/>
        <item value="1.41" color="#fea06e" alpha="255" label="1.41 ×"/>
        <item value="1.6" color="#f7715c" alpha="255" label="1.6 ×"/>
        <item value="1.82" color="#dd4968" alpha="255" label="1.82 ×"/>
        <item value="2.06" color="#b73779" alpha="255" label="2.06 ×"/>
        <item value="2.33" color="#8d2981" alpha="255" label="2.33 ×"/>
        <item value="2.65" color="#641a80" alpha="255" label="2.65 ×"/>
        <item value="3.0" color="#3b0f70" alpha="255" label="3 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>