<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0" classificationMax="24.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0" maximumValue="24.0">
        <item value="0.0" color="#fee838" alpha="255" label="0"/>
        <item value="6.0" color="#c8b866" alpha="255" label="6"/>
        <item value="12.0" color="#948e77" alpha="255" label="12"/>
        <item value="18.0" color="#666970" alpha="255" label="18"/>
        <item value="24.0" color="#35456c" alpha="255" label="24"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>