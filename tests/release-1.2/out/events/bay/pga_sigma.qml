<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.15" classificationMax="0.7">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.15" maximumValue="0.7">
        <item value="0.15" color="#fee838" alpha="255" label="0.15 ln units"/>
        <item value="0.2" color="#d7c45c" alpha="255" label="0.2 ln units"/>
        <item value="0.3" color="#9e9675" alpha="255" label="0.3 ln units"/>
        <item value="0.5" color="#60646f" alpha="255" label="0.5 ln units"/>
        <item value="0.7" color="#35456c" alpha="255" label="0.7 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>