<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="150.0" classificationMax="400.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="150.0" maximumValue="400.0">
        <item value="150.0" color="#482475" alpha="255" label="150 m/s"/>
        <item value="200.0" color="#2e6f8e" alpha="255" label="200 m/s"/>
        <item value="250.0" color="#22a187" alpha="255" label="250 m/s"/>
        <item value="300.0" color="#57c565" alpha="255" label="300 m/s"/>
        <item value="350.0" color="#aedc30" alpha="255" label="350 m/s"/>
        <item value="400.0" color="#fde725" alpha="255" label="400 m/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>