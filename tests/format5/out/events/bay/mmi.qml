<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="6.7" classificationMax="7.3">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="6.7" maximumValue="7.3">
        <item value="6.6999999" color="#fdc93a" alpha="255" label="VII (6.5–6.6)"/>
        <item value="6.8999999" color="#fba02c" alpha="255" label="VII (6.7–6.8)"/>
        <item value="7.099999899999999" color="#f5742a" alpha="255" label="VII (6.9–7.0)"/>
        <item value="7.2999998999999995" color="#e4422b" alpha="255" label="VII (7.1–7.2)"/>
        <item value="inf" color="#bb1a48" alpha="255" label="VII (7.3)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>