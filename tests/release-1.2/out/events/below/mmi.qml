<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="7.3" classificationMax="8.1">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="7.3" maximumValue="8.1">
        <item value="7.2999998999999995" color="#fdc93a" alpha="255" label="VII (7.1–7.2)"/>
        <item value="7.4999999" color="#fba02c" alpha="255" label="VII (7.3–7.4)"/>
        <item value="7.6999999" color="#f5742a" alpha="255" label="VIII (7.5–7.6)"/>
        <item value="7.8999999" color="#e4422b" alpha="255" label="VIII (7.7–7.8)"/>
        <item value="8.0999999" color="#bb1a48" alpha="255" label="VIII (7.9–8.0)"/>
        <item value="inf" color="#921a8a" alpha="255" label="VIII (8.1)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>