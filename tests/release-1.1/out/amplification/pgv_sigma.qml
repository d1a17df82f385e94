<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.24" classificationMax="0.31">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.24" maximumValue="0.31">
        <item value="0.24" color="#fee838" alpha="255" label="0.24 ln units"/>
        <item value="0.25" color="#ddc958" alpha="255" label="0.25 ln units"/>
        <item value="0.26" color="#bbad6c" alpha="255" label="0.26 ln units"/>
        <item value="0.27" color="#9c9575" alpha="255" label="0.27 ln units"/>
        <item value="0.28" color="#817f78" alpha="255" label="0.28 ln units"/>
        <item value="0.29" color="#686b71" alpha="255" label="0.29 ln units"/>
        <item value="0.3" color="#50576c" alpha="255" label="0.3 ln units"/>
        <item value="0.31" color="#35456c" alpha="255" label="0.31 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>