<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.17" classificationMax="0.24">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.17" maximumValue="0.24">
        <item value="0.17" color="#fee838" alpha="255" label="0.17 ln units"/>
        <item value="0.18" color="#dcc859" alpha="255" label="0.18 ln units"/>
        <item value="0.19" color="#b9ac6c" alpha="255" label="0.19 ln units"/>
        <item value="0.2" color="#9a9376" alpha="255" label="0.2 ln units"/>
        <item value="0.21" color="#7f7e78" alpha="255" label="0.21 ln units"/>
        <item value="0.22" color="#666970" alpha="255" label="0.22 ln units"/>
        <item value="0.23" color="#4f576c" alpha="255" label="0.23 ln units"/>
        <item value="0.24" color="#35456c" alpha="255" label="0.24 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>