<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.025" classificationMax="15">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="0.025" maximumValue="15">
        <item value="0.024999900000000002" color="#cfe8d5" alpha="255" label="0"/>
        <item value="4.9999999" color="#fbe88a" alpha="255" label="0 – 5"/>
        <item value="14.9999999" color="#f39040" alpha="255" label="5 – 15"/>
        <item value="inf" color="#b81d2c" alpha="255" label="≥ 15"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>