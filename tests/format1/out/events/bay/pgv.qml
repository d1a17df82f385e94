<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="24.0" classificationMax="74.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="24.0" maximumValue="74.0">
        <item value="24.0" color="#fcfdbf" alpha="255" label="24 cm/s"/>
        <item value="27.6" color="#fecf92" alpha="255" label="27.6 cm/s"/>
        <item value="31.8" color="#fe9f6d" alpha="255" label="31.8 cm/s"/>
        <item value="36.6" color="#f7705c" alpha="255" label="36.6 cm/s"/>
        <item value="42.1" color="#de4968" alpha="255" label="42.1 cm/s"/>
        <item value="48.5" color="#b73779" alpha="255" label="48.5 cm/s"/>
        <item value="55.8" color="#8c2981" alpha="255" label="55.8 cm/s"/>
        <item value="64.3" color="#641a80" alpha="255" label="64.3 cm/s"/>
        <item value="74.0" color="#3b0f70" alpha="255" label="74 cm/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>