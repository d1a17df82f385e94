<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="3.2" classificationMax="6.9">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="3.2" maximumValue="6.9">
        <item value="3.2" color="#fcfdbf" alpha="255" label="3.2 ×"/>
        <item value="3.52" color="#fecf92" alpha="255" label="3.52 ×"/>
        <item value="3.88" color="#fe9f6d" alpha="255" label="3.88 ×"/>
        <item value="4.27" color="#f7705c" alpha="255" label="4.27 ×"/>
        <item value="4.7" color="#de4968" alpha="255" label="4.7 ×"/>
        <item value="5.17" color="#b73779" alpha="255" label="5.17 ×"/>
        <item value="5.69" color="#8c2981" alpha="255" label="5.69 ×"/>
        <item value="6.27" color="#641a80" alpha="255" label="6.27 ×"/>
        <item value="6.9" color="#3b0f70" alpha="255" label="6.9 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>