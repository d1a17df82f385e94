<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.15" classificationMax="0.35">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.15" maximumValue="0.35">
        <item value="0.15" color="#fee838" alpha="255" label="0.15 ln units"/>
        <item value="0.2" color="#b5a96e" alpha="255" label="0.2 ln units"/>
        <item value="0.25" color="#817f78" alpha="255" label="0.25 ln units"/>
        <item value="0.3" color="#595f6e" alpha="255" label="0.3 ln units"/>
        <item value="0.35" color="#35456c" alpha="255" label="0.35 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>