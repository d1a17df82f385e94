<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="29.0" classificationMax="87.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="29.0" maximumValue="87.0">
        <item value="29.0" color="#fcfdbf" alpha="255" label="29 cm/s"/>
        <item value="33.3" color="#fecf92" alpha="255" label="33.3 cm/s"/>
        <item value="38.2" color="#fe9f6d" alpha="255" label="38.2 cm/s"/>
        <item value="43.8" color="#f7705c" alpha="255" label="43.8 cm/s"/>
        <item value="50.2" color="#de4968" alpha="255" label="50.2 cm/s"/>
        <item value="57.6" color="#b73779" alpha="255" label="57.6 cm/s"/>
        <item value="66.1" color="#8c2981" alpha="255" label="66.1 cm/s"/>
        <item value="75.8" color="#641a80" alpha="255" label="75.8 cm/s"/>
        <item value="87.0" color="#3b0f70" alpha="255" label="87 cm/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>