<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0" classificationMax="1">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0" maximumValue="1">
        <item value="0" color="#fee838" alpha="255" label="0"/>
        <item value="0.25" color="#c8b866" alpha="255" label="25%"/>
        <item value="0.5" color="#948e77" alpha="255" label="50%"/>
        <item value="0.75" color="#666970" alpha="255" label="75%"/>
        <item value="1" color="#35456c" alpha="255" label="100%"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>