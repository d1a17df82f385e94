<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.6" classificationMax="3.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.6" maximumValue="3.0">
        <item value="1.6" color="#fcfdbf" alpha="255" label="1.6 ×"/>
        <item value="1.8" color="#feb780" alpha="255" label="1.8 ×"/>
        <item value="2.0" color="#f8785f" alpha="255" label="2 ×"/>
        <item value="2.2" color="#dc4869" alpha="255" label="2.2 ×"/>
        <item value="2.4" color="#b0357a" alpha="255" label="2.4 ×"/>
        <item value="2.6" color="#852681" alpha="255" label="2.6 ×"/>
        <item value="2.8" color="#5f197e" alpha="255" label="2.8 ×"/>
        <item value="3.0" color="#3b0f70" alpha="255" label="3 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>