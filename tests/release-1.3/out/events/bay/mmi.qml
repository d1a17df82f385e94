<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="7.7" classificationMax="8.7">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="7.7" maximumValue="8.7">
        <item value="7.6999999" color="#fdc93a" alpha="255" label="VIII (7.6)"/>
        <item value="7.8999999" color="#fba02c" alpha="255" label="VIII (7.7–7.8)"/>
        <item value="8.0999999" color="#f5742a" alpha="255" label="VIII (7.9–8.0)"/>
        <item value="8.299999900000001" color="#e4422b" alpha="255" label="VIII (8.1–8.2)"/>
        <item value="8.4999999" color="#bb1a48" alpha="255" label="VIII (8.3–8.4)"/>
        <item value="8.6999999" color="#921a8a" alpha="255" label="IX (8.5–8.6)"/>
        <item value="inf" color="#4b2ba8" alpha="255" label="IX (8.7)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>