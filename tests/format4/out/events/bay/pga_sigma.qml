<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.7" classificationMax="0.95">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.7" maximumValue="0.95">
        <item value="0.7" color="#fee838" alpha="255" label="0.7 ln units"/>
        <item value="0.75" color="#cebc62" alpha="255" label="0.75 ln units"/>
        <item value="0.8" color="#a19974" alpha="255" label="0.8 ln units"/>
        <item value="0.85" color="#7b7a77" alpha="255" label="0.85 ln units"/>
        <item value="0.9" color="#595e6e" alpha="255" label="0.9 ln units"/>
        <item value="0.95" color="#35456c" alpha="255" label="0.95 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>