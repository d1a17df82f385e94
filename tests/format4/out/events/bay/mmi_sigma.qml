<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.1" classificationMax="1.45">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.1" maximumValue="1.45">
        <item value="1.1" color="#fee838" alpha="255" label="1.1"/>
        <item value="1.15" color="#ddc858" alpha="255" label="1.15"/>
        <item value="1.2" color="#baad6c" alpha="255" label="1.2"/>
        <item value="1.25" color="#9c9475" alpha="255" label="1.25"/>
        <item value="1.3" color="#817f78" alpha="255" label="1.3"/>
        <item value="1.35" color="#686a71" alpha="255" label="1.35"/>
        <item value="1.4" color="#4f576c" alpha="255" label="1.4"/>
        <item value="1.45" color="#35456c" alpha="255" label="1.45"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>