<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.5" classificationMax="1.5">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="1.5" maximumValue="1.5">
        <item value="1.4999999" color="#fde725" alpha="255" label="1. terrace (Vs30 400 m/s)"/>
        <item value="inf" color="#482475" alpha="255" label="2. lowland (Vs30 160 m/s)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>