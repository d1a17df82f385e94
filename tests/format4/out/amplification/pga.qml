<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.7" classificationMax="2.2">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.7" maximumValue="2.2">
        <item value="1.7" color="#fcfdbf" alpha="255" label="1.7 ×"/>
        <item value="1.8" color="#feaa75" alpha="255" label="1.8 ×"/>
        <item value="1.9" color="#ec5e61" alpha="255" label="1.9 ×"/>
        <item value="2.0" color="#b53679" alpha="255" label="2 ×"/>
        <item value="2.1" color="#762180" alpha="255" label="2.1 ×"/>
        <item value="2.2" color="#3b0f70" alpha="255" label="2.2 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>