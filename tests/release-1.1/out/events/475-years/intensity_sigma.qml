<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.42" classificationMax="0.54">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.42" maximumValue="0.54">
        <item value="0.42" color="#fee838" alpha="255" label="0.42"/>
        <item value="0.44" color="#d7c45c" alpha="255" label="0.44"/>
        <item value="0.46" color="#b1a570" alpha="255" label="0.46"/>
        <item value="0.48" color="#8e8977" alpha="255" label="0.48"/>
        <item value="0.5" color="#707274" alpha="255" label="0.5"/>
        <item value="0.52" color="#545b6d" alpha="255" label="0.52"/>
        <item value="0.54" color="#35456c" alpha="255" label="0.54"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>