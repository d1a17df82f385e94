<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.8" classificationMax="3.2">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.8" maximumValue="3.2">
        <item value="1.8" color="#fcfdbf" alpha="255" label="1.8 ×"/>
        <item value="2.0" color="#feb981" alpha="255" label="2 ×"/>
        <item value="2.2" color="#f87a60" alpha="255" label="2.2 ×"/>
        <item value="2.4" color="#de4968" alpha="255" label="2.4 ×"/>
        <item value="2.6" color="#b2357a" alpha="255" label="2.6 ×"/>
        <item value="2.8" color="#862781" alpha="255" label="2.8 ×"/>
        <item value="3.0" color="#60197e" alpha="255" label="3 ×"/>
        <item value="3.2" color="#3b0f70" alpha="255" label="3.2 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>