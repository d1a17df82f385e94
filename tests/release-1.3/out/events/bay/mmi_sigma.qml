<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.0" classificationMax="1.3">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="1.0" maximumValue="1.3">
        <item value="1.0" color="#fee838" alpha="255" label="1"/>
        <item value="1.05" color="#d7c45c" alpha="255" label="1.05"/>
        <item value="1.1" color="#b0a570" alpha="255" label="1.1"/>
        <item value="1.15" color="#8e8977" alpha="255" label="1.15"/>
        <item value="1.2" color="#707174" alpha="255" label="1.2"/>
        <item value="1.25" color="#545b6d" alpha="255" label="1.25"/>
        <item value="1.3" color="#35456c" alpha="255" label="1.3"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>