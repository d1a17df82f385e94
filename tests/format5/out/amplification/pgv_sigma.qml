<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.28" classificationMax="0.38">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.28" maximumValue="0.38">
        <item value="0.28" color="#fee838" alpha="255" label="0.28 ln units"/>
        <item value="0.3" color="#cebc62" alpha="255" label="0.3 ln units"/>
        <item value="0.32" color="#a19974" alpha="255" label="0.32 ln units"/>
        <item value="0.34" color="#7b7a77" alpha="255" label="0.34 ln units"/>
        <item value="0.36" color="#595e6e" alpha="255" label="0.36 ln units"/>
        <item value="0.38" color="#35456c" alpha="255" label="0.38 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>