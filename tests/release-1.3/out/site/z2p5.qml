<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.7" classificationMax="5.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.7" maximumValue="5.0">
        <item value="0.7" color="#fde725" alpha="255" label="0.7 km"/>
        <item value="1.0" color="#93d641" alpha="255" label="1 km"/>
        <item value="1.5" color="#33b47a" alpha="255" label="1.5 km"/>
        <item value="2.0" color="#21958a" alpha="255" label="2 km"/>
        <item value="3.0" color="#31678d" alpha="255" label="3 km"/>
        <item value="5.0" color="#482475" alpha="255" label="5 km"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>