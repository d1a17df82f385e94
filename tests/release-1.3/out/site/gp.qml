<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="2.5" classificationMax="5.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="2.5" maximumValue="5.0">
        <item value="2.5" color="#fde725" alpha="255" label="2.5 ×"/>
        <item value="3.0" color="#66ca5c" alpha="255" label="3 ×"/>
        <item value="3.5" color="#22a087" alpha="255" label="3.5 ×"/>
        <item value="4.0" color="#2b758e" alpha="255" label="4 ×"/>
        <item value="4.5" color="#3d4e89" alpha="255" label="4.5 ×"/>
        <item value="5.0" color="#482475" alpha="255" label="5 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>