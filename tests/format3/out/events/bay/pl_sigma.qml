<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0" classificationMax="20.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0" maximumValue="20.0">
        <item value="0.0" color="#fee838" alpha="255" label="0"/>
        <item value="5.0" color="#c8b866" alpha="255" label="5"/>
        <item value="10.0" color="#948e77" alpha="255" label="10"/>
        <item value="15.0" color="#666970" alpha="255" label="15"/>
        <item value="20.0" color="#35456c" alpha="255" label="20"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>