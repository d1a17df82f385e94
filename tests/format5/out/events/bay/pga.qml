<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="220.0" classificationMax="250.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="220.0" maximumValue="250.0">
        <item value="219.9999999" color="#fba02c" alpha="255" label="&lt; 220 gal"/>
        <item value="249.9999999" color="#f5742a" alpha="255" label="220 – 250 gal"/>
        <item value="inf" color="#e4422b" alpha="255" label="≥ 250 gal"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>