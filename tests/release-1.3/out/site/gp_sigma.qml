<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.17" classificationMax="0.22">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.17" maximumValue="0.22">
        <item value="0.17" color="#fee838" alpha="255" label="0.17 ln units"/>
        <item value="0.18" color="#cfbd61" alpha="255" label="0.18 ln units"/>
        <item value="0.19" color="#a29a74" alpha="255" label="0.19 ln units"/>
        <item value="0.2" color="#7c7b78" alpha="255" label="0.2 ln units"/>
        <item value="0.21" color="#595f6e" alpha="255" label="0.21 ln units"/>
        <item value="0.22" color="#35456c" alpha="255" label="0.22 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>