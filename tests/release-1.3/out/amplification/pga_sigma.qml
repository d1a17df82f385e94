<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.26" classificationMax="0.36">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.26" maximumValue="0.36">
        <item value="0.26" color="#fee838" alpha="255" label="0.26 ln units"/>
        <item value="0.28" color="#cdbc62" alpha="255" label="0.28 ln units"/>
        <item value="0.3" color="#a19874" alpha="255" label="0.3 ln units"/>
        <item value="0.32" color="#7b7a77" alpha="255" label="0.32 ln units"/>
        <item value="0.34" color="#585e6e" alpha="255" label="0.34 ln units"/>
        <item value="0.36" color="#35456c" alpha="255" label="0.36 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>