<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.52" classificationMax="0.66">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.52" maximumValue="0.66">
        <item value="0.52" color="#fee838" alpha="255" label="0.52"/>
        <item value="0.54" color="#ddc957" alpha="255" label="0.54"/>
        <item value="0.56" color="#bbae6b" alpha="255" label="0.56"/>
        <item value="0.58" color="#9d9575" alpha="255" label="0.58"/>
        <item value="0.6" color="#828078" alpha="255" label="0.6"/>
        <item value="0.62" color="#686b71" alpha="255" label="0.62"/>
        <item value="0.64" color="#50586c" alpha="255" label="0.64"/>
        <item value="0.66" color="#35456c" alpha="255" label="0.66"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>