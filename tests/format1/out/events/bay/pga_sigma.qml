<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.24" classificationMax="0.48">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.24" maximumValue="0.48">
        <item value="0.24" color="#fee838" alpha="255" label="0.24 ln units"/>
        <item value="0.262" color="#e5cf52" alpha="255" label="0.262 ln units"/>
        <item value="0.285" color="#c8b866" alpha="255" label="0.285 ln units"/>
        <item value="0.311" color="#aea371" alpha="255" label="0.311 ln units"/>
        <item value="0.339" color="#948e77" alpha="255" label="0.339 ln units"/>
        <item value="0.37" color="#7d7c78" alpha="255" label="0.37 ln units"/>
        <item value="0.404" color="#666970" alpha="255" label="0.404 ln units"/>
        <item value="0.44" color="#4f576c" alpha="255" label="0.44 ln units"/>
        <item value="0.48" color="#35456c" alpha="255" label="0.48 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>