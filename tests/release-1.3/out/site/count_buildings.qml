<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.2" classificationMax="10.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="0.2" maximumValue="10.0">
        <item value="0.1999999" color="#fde725" alpha="255" label="&lt; 0.2"/>
        <item value="0.4999999" color="#9cd83c" alpha="255" label="0.2 – 0.5"/>
        <item value="0.9999999" color="#44bf70" alpha="255" label="0.5 – 1"/>
        <item value="1.9999999" color="#229c88" alpha="255" label="1 – 2"/>
        <item value="4.9999999" color="#2a788e" alpha="255" label="2 – 5"/>
        <item value="9.9999999" color="#3b528a" alpha="255" label="5 – 10"/>
        <item value="inf" color="#482475" alpha="255" label="≥ 10"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>