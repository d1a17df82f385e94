<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.5" classificationMax="4.5">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="1.5" maximumValue="4.5">
        <item value="1.4999999" color="#fffbd6" alpha="255" label="A (&gt; 1500 m/s)"/>
        <item value="2.4999999" color="#fde725" alpha="255" label="B (760–1500 m/s)"/>
        <item value="3.4999999" color="#6ece58" alpha="255" label="C (360–760 m/s)"/>
        <item value="4.4999999" color="#26828e" alpha="255" label="D (180–360 m/s)"/>
        <item value="inf" color="#482475" alpha="255" label="E (&lt; 180 m/s)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>