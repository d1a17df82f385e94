<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.9" classificationMax="1.15">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.9" maximumValue="1.15">
        <item value="0.9" color="#fee838" alpha="255" label="0.9"/>
        <item value="0.95" color="#cfbd61" alpha="255" label="0.95"/>
        <item value="1.0" color="#a39a74" alpha="255" label="1"/>
        <item value="1.05" color="#7c7b78" alpha="255" label="1.05"/>
        <item value="1.1" color="#595f6e" alpha="255" label="1.1"/>
        <item value="1.15" color="#35456c" alpha="255" label="1.15"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>