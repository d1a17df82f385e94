<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="55.0" classificationMax="90.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="55.0" maximumValue="90.0">
        <item value="54.9999999" color="#f6ee5a" alpha="255" label="&lt; 55 gal"/>
        <item value="59.9999999" color="#fdc93a" alpha="255" label="55 – 60 gal"/>
        <item value="64.9999999" color="#fba02c" alpha="255" label="60 – 65 gal"/>
        <item value="69.9999999" color="#f5742a" alpha="255" label="65 – 70 gal"/>
        <item value="74.9999999" color="#e4422b" alpha="255" label="70 – 75 gal"/>
        <item value="79.9999999" color="#bb1a48" alpha="255" label="75 – 80 gal"/>
        <item value="89.9999999" color="#921a8a" alpha="255" label="80 – 90 gal"/>
        <item value="inf" color="#4b2ba8" alpha="255" label="≥ 90 gal"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>