<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.0" classificationMax="3.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.0" maximumValue="3.0">
        <item value="1.0" color="#fcfdbf" alpha="255" label="1 ×"/>
        <item value="1.5" color="#f7725d" alpha="255" label="1.5 ×"/>
        <item value="2.0" color="#b53679" alpha="255" label="2 ×"/>
        <item value="2.5" color="#711f80" alpha="255" label="2.5 ×"/>
        <item value="3.0" color="#3b0f70" alpha="255" label="3 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>