<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.08" classificationMax="0.16">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.08" maximumValue="0.16">
        <item value="0.08" color="#fee838" alpha="255" label="0.08 ln units"/>
        <item value="0.1" color="#b9ac6c" alpha="255" label="0.1 ln units"/>
        <item value="0.12" color="#848278" alpha="255" label="0.12 ln units"/>
        <item value="0.14" color="#5b616e" alpha="255" label="0.14 ln units"/>
        <item value="0.16" color="#35456c" alpha="255" label="0.16 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>