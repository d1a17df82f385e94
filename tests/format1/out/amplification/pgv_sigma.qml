<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.23" classificationMax="0.39">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.23" maximumValue="0.39">
        <item value="0.23" color="#fee838" alpha="255" label="0.23 ln units"/>
        <item value="0.246" color="#e4cf52" alpha="255" label="0.246 ln units"/>
        <item value="0.262" color="#c9b965" alpha="255" label="0.262 ln units"/>
        <item value="0.28" color="#afa371" alpha="255" label="0.28 ln units"/>
        <item value="0.299" color="#958f77" alpha="255" label="0.299 ln units"/>
        <item value="0.32" color="#7d7c78" alpha="255" label="0.32 ln units"/>
        <item value="0.342" color="#666970" alpha="255" label="0.342 ln units"/>
        <item value="0.365" color="#4f576c" alpha="255" label="0.365 ln units"/>
        <item value="0.39" color="#35456c" alpha="255" label="0.39 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>