<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.55" classificationMax="0.75">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.55" maximumValue="0.75">
        <item value="0.55" color="#fee838" alpha="255" label="0.55"/>
        <item value="0.6" color="#c2b369" alpha="255" label="0.6"/>
        <item value="0.65" color="#8d8877" alpha="255" label="0.65"/>
        <item value="0.7" color="#61656f" alpha="255" label="0.7"/>
        <item value="0.75" color="#35456c" alpha="255" label="0.75"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>