<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="100.0" classificationMax="500.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="100.0" maximumValue="500.0">
        <item value="100.0" color="#482475" alpha="255" label="100 m/s"/>
        <item value="150.0" color="#32668d" alpha="255" label="150 m/s"/>
        <item value="200.0" color="#228e8c" alpha="255" label="200 m/s"/>
        <item value="300.0" color="#4cc26c" alpha="255" label="300 m/s"/>
        <item value="500.0" color="#fde725" alpha="255" label="500 m/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>