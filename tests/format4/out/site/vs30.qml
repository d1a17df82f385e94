<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="180.0" classificationMax="300.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="180.0" maximumValue="300.0">
        <item value="180.0" color="#482475" alpha="255" label="180 m/s"/>
        <item value="200.0" color="#375b8c" alpha="255" label="200 m/s"/>
        <item value="220.0" color="#25858d" alpha="255" label="220 m/s"/>
        <item value="240.0" color="#24aa83" alpha="255" label="240 m/s"/>
        <item value="260.0" color="#5ec861" alpha="255" label="260 m/s"/>
        <item value="280.0" color="#afdc2f" alpha="255" label="280 m/s"/>
        <item value="300.0" color="#fde725" alpha="255" label="300 m/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>