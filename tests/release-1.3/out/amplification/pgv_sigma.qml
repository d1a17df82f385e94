<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.24" classificationMax="0.32">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.24" maximumValue="0.32">
        <item value="0.24" color="#fee838" alpha="255" label="0.24 ln units"/>
        <item value="0.26" color="#c2b368" alpha="255" label="0.26 ln units"/>
        <item value="0.28" color="#8d8977" alpha="255" label="0.28 ln units"/>
        <item value="0.3" color="#61656f" alpha="255" label="0.3 ln units"/>
        <item value="0.32" color="#35456c" alpha="255" label="0.32 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>