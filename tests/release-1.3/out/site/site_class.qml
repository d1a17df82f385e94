<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.5" classificationMax="2.5">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="1.5" maximumValue="2.5">
        <item value="1.4999999" color="#fde725" alpha="255" label="I (&lt; 0.2 s)"/>
        <item value="2.4999999" color="#35b779" alpha="255" label="II (0.2–0.6 s)"/>
        <item value="inf" color="#3e4989" alpha="255" label="III (≥ 0.6 s)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>