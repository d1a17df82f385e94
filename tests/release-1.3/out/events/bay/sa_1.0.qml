<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="450.0" classificationMax="600.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="450.0" maximumValue="600.0">
        <item value="449.9999999" color="#f5742a" alpha="255" label="&lt; 450 gal"/>
        <item value="499.9999999" color="#e4422b" alpha="255" label="450 – 500 gal"/>
        <item value="549.9999999" color="#bb1a48" alpha="255" label="500 – 550 gal"/>
        <item value="599.9999999" color="#921a8a" alpha="255" label="550 – 600 gal"/>
        <item value="inf" color="#4b2ba8" alpha="255" label="≥ 600 gal"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>