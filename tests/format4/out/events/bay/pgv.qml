<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="18.0" classificationMax="25.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="18.0" maximumValue="25.0">
        <item value="17.9999999" color="#f6ee5a" alpha="255" label="&lt; 18 cm/s"/>
        <item value="19.9999999" color="#fdc93a" alpha="255" label="18 – 20 cm/s"/>
        <item value="21.9999999" color="#fba02c" alpha="255" label="20 – 22 cm/s"/>
        <item value="24.9999999" color="#f5742a" alpha="255" label="22 – 25 cm/s"/>
        <item value="inf" color="#e4422b" alpha="255" label="≥ 25 cm/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>