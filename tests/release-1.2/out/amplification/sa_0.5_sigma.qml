<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.38" classificationMax="0.48">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.38" maximumValue="0.48">
        <item value="0.38" color="#fee838" alpha="255" label="0.38 ln units"/>
        <item value="0.4" color="#cfbe61" alpha="255" label="0.4 ln units"/>
        <item value="0.42" color="#a39a74" alpha="255" label="0.42 ln units"/>
        <item value="0.44" color="#7d7c78" alpha="255" label="0.44 ln units"/>
        <item value="0.46" color="#5a5f6e" alpha="255" label="0.46 ln units"/>
        <item value="0.48" color="#35456c" alpha="255" label="0.48 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>