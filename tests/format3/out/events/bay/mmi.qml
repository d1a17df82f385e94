<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="6.8" classificationMax="6.9">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="6.8" maximumValue="6.9">
        <item value="6.7999998999999995" color="#f5742a" alpha="255" label="VII (6.7)"/>
        <item value="6.8999999" color="#e4422b" alpha="255" label="VII (6.8)"/>
        <item value="inf" color="#bb1a48" alpha="255" label="VII (6.9)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>