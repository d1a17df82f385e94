<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.23" classificationMax="0.41">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.23" maximumValue="0.41">
        <item value="0.23" color="#fee838" alpha="255" label="0.23 ln units"/>
        <item value="0.247" color="#e5cf52" alpha="255" label="0.247 ln units"/>
        <item value="0.266" color="#c8b866" alpha="255" label="0.266 ln units"/>
        <item value="0.286" color="#aea371" alpha="255" label="0.286 ln units"/>
        <item value="0.307" color="#948e77" alpha="255" label="0.307 ln units"/>
        <item value="0.33" color="#7d7c78" alpha="255" label="0.33 ln units"/>
        <item value="0.355" color="#666970" alpha="255" label="0.355 ln units"/>
        <item value="0.381" color="#4f576c" alpha="255" label="0.381 ln units"/>
        <item value="0.41" color="#35456c" alpha="255" label="0.41 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>