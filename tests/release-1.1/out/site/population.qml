<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="2.0" classificationMax="100.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="2.0" maximumValue="100.0">
        <item value="1.9999999" color="#fde725" alpha="255" label="&lt; 2"/>
        <item value="4.9999999" color="#9cd83c" alpha="255" label="2 – 5"/>
        <item value="9.9999999" color="#44bf70" alpha="255" label="5 – 10"/>
        <item value="19.9999999" color="#229c88" alpha="255" label="10 – 20"/>
        <item value="49.9999999" color="#2a788e" alpha="255" label="20 – 50"/>
        <item value="99.9999999" color="#3b528a" alpha="255" label="50 – 100"/>
        <item value="inf" color="#482475" alpha="255" label="≥ 100"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>