<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.3" classificationMax="1.9">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.3" maximumValue="1.9">
        <item value="1.3" color="#fcfdbf" alpha="255" label="1.3 ×"/>
        <item value="1.4" color="#feb47d" alpha="255" label="1.4 ×"/>
        <item value="1.5" color="#f76f5c" alpha="255" label="1.5 ×"/>
        <item value="1.6" color="#cf426e" alpha="255" label="1.6 ×"/>
        <item value="1.7" color="#9b2e7e" alpha="255" label="1.7 ×"/>
        <item value="1.8" color="#6a1c80" alpha="255" label="1.8 ×"/>
        <item value="1.9" color="#3b0f70" alpha="255" label="1.9 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>