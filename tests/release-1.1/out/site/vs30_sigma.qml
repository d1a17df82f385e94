<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.13" classificationMax="0.2">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.13" maximumValue="0.2">
        <item value="0.13" color="#fee838" alpha="255" label="0.13 ln units"/>
        <item value="0.14" color="#dac65a" alpha="255" label="0.14 ln units"/>
        <item value="0.15" color="#b7aa6d" alpha="255" label="0.15 ln units"/>
        <item value="0.16" color="#989176" alpha="255" label="0.16 ln units"/>
        <item value="0.17" color="#7d7c78" alpha="255" label="0.17 ln units"/>
        <item value="0.18" color="#656870" alpha="255" label="0.18 ln units"/>
        <item value="0.19" color="#4e566c" alpha="255" label="0.19 ln units"/>
        <item value="0.2" color="#35456c" alpha="255" label="0.2 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>