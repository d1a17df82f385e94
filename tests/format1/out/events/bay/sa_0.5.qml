<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="350.0" classificationMax="1800.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="350.0" maximumValue="1800.0">
        <item value="350.0" color="#fcfdbf" alpha="255" label="350 gal"/>
        <item value="430.0" color="#fecf92" alpha="255" label="430 gal"/>
        <item value="527.0" color="#fe9f6d" alpha="255" label="527 gal"/>
        <item value="647.0" color="#f7705c" alpha="255" label="647 gal"/>
        <item value="794.0" color="#de4968" alpha="255" label="794 gal"/>
        <item value="974.0" color="#b73779" alpha="255" label="974 gal"/>
        <item value="1200.0" color="#8b2981" alpha="255" label="1200 gal"/>
        <item value="1470.0" color="#641a80" alpha="255" label="1470 gal"/>
        <item value="1800.0" color="#3b0f70" alpha="255" label="1800 gal"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>