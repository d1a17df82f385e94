<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="360.0" classificationMax="400.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="360.0" maximumValue="400.0">
        <item value="359.9999999" color="#e4422b" alpha="255" label="&lt; 360 gal"/>
        <item value="399.9999999" color="#bb1a48" alpha="255" label="360 – 400 gal"/>
        <item value="inf" color="#921a8a" alpha="255" label="≥ 400 gal"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>