<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="110.0" classificationMax="420.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="110.0" maximumValue="420.0">
        <item value="110.0" color="#fcfdbf" alpha="255" label="110 gal"/>
        <item value="130.0" color="#fecf92" alpha="255" label="130 gal"/>
        <item value="154.0" color="#fe9f6d" alpha="255" label="154 gal"/>
        <item value="182.0" color="#f7705c" alpha="255" label="182 gal"/>
        <item value="215.0" color="#de4968" alpha="255" label="215 gal"/>
        <item value="254.0" color="#b73779" alpha="255" label="254 gal"/>
        <item value="300.0" color="#8c2981" alpha="255" label="300 gal"/>
        <item value="355.0" color="#641a80" alpha="255" label="355 gal"/>
        <item value="420.0" color="#3b0f70" alpha="255" label="420 gal"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>