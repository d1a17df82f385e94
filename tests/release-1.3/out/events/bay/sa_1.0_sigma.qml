<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.75" classificationMax="1.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.75" maximumValue="1.0">
        <item value="0.75" color="#fee838" alpha="255" label="0.75 ln units"/>
        <item value="0.8" color="#cebd62" alpha="255" label="0.8 ln units"/>
        <item value="0.85" color="#a29974" alpha="255" label="0.85 ln units"/>
        <item value="0.9" color="#7b7b77" alpha="255" label="0.9 ln units"/>
        <item value="0.95" color="#595f6e" alpha="255" label="0.95 ln units"/>
        <item value="1.0" color="#35456c" alpha="255" label="1 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>