<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.5" classificationMax="0.64">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.5" maximumValue="0.64">
        <item value="0.5" color="#fee838" alpha="255" label="0.5 ln units"/>
        <item value="0.516" color="#e4cf52" alpha="255" label="0.516 ln units"/>
        <item value="0.532" color="#c8b866" alpha="255" label="0.532 ln units"/>
        <item value="0.548" color="#afa471" alpha="255" label="0.548 ln units"/>
        <item value="0.566" color="#948e77" alpha="255" label="0.566 ln units"/>
        <item value="0.583" color="#7e7c78" alpha="255" label="0.583 ln units"/>
        <item value="0.602" color="#666970" alpha="255" label="0.602 ln units"/>
        <item value="0.621" color="#4e576c" alpha="255" label="0.621 ln units"/>
        <item value="0.64" color="#35456c" alpha="255" label="0.64 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>