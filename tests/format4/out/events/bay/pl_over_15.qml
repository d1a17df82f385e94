<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0" classificationMax="1">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0" maximumValue="1">
        <item value="0" color="#fcfdbf" alpha="255" label="0"/>
        <item value="0.25" color="#fe9f6d" alpha="255" label="25%"/>
        <item value="0.5" color="#de4968" alpha="255" label="50%"/>
        <item value="0.75" color="#8c2981" alpha="255" label="75%"/>
        <item value="1" color="#3b0f70" alpha="255" label="100%"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>