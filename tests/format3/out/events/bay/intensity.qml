<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="4.9" classificationMax="4.9">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="4.9" maximumValue="4.9">
        <item value="4.8999999" color="#f5742a" alpha="255" label="5 lower (4.8)"/>
        <item value="inf" color="#e4422b" alpha="255" label="5 lower (4.9)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>