<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.68" classificationMax="0.86">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.68" maximumValue="0.86">
        <item value="0.68" color="#fee838" alpha="255" label="0.68 ln units"/>
        <item value="0.7" color="#e5cf52" alpha="255" label="0.7 ln units"/>
        <item value="0.721" color="#c8b866" alpha="255" label="0.721 ln units"/>
        <item value="0.743" color="#aea371" alpha="255" label="0.743 ln units"/>
        <item value="0.765" color="#948e77" alpha="255" label="0.765 ln units"/>
        <item value="0.788" color="#7d7c78" alpha="255" label="0.788 ln units"/>
        <item value="0.811" color="#666970" alpha="255" label="0.811 ln units"/>
        <item value="0.835" color="#4f576c" alpha="255" label="0.835 ln units"/>
        <item value="0.86" color="#35456c" alpha="255" label="0.86 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>