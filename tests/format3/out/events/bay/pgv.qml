<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="18.0" classificationMax="18.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="18.0" maximumValue="18.0">
        <item value="17.9999999" color="#fba02c" alpha="255" label="&lt; 18 cm/s"/>
        <item value="inf" color="#f5742a" alpha="255" label="≥ 18 cm/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>