<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.5" classificationMax="4.5">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="1.5" maximumValue="4.5">
        <item value="1.4999999" color="#cfe8d5" alpha="255" label="Very low"/>
        <item value="2.4999999" color="#fbe88a" alpha="255" label="Low"/>
        <item value="3.4999999" color="#c9b3de" alpha="255" label="Cannot tell"/>
        <item value="4.4999999" color="#f39040" alpha="255" label="High"/>
        <item value="inf" color="#b81d2c" alpha="255" label="Very high"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>