<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.65" classificationMax="0.85">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.65" maximumValue="0.85">
        <item value="0.65" color="#fee838" alpha="255" label="0.65 ln units"/>
        <item value="0.7" color="#c3b468" alpha="255" label="0.7 ln units"/>
        <item value="0.75" color="#8e8977" alpha="255" label="0.75 ln units"/>
        <item value="0.8" color="#62666f" alpha="255" label="0.8 ln units"/>
        <item value="0.85" color="#35456c" alpha="255" label="0.85 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>