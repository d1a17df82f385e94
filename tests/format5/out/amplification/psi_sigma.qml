<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.4" classificationMax="0.54">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.4" maximumValue="0.54">
        <item value="0.4" color="#fee838" alpha="255" label="0.4 ln units"/>
        <item value="0.42" color="#dcc858" alpha="255" label="0.42 ln units"/>
        <item value="0.44" color="#baad6c" alpha="255" label="0.44 ln units"/>
        <item value="0.46" color="#9b9475" alpha="255" label="0.46 ln units"/>
        <item value="0.48" color="#807f78" alpha="255" label="0.48 ln units"/>
        <item value="0.5" color="#676a70" alpha="255" label="0.5 ln units"/>
        <item value="0.52" color="#4f576c" alpha="255" label="0.52 ln units"/>
        <item value="0.54" color="#35456c" alpha="255" label="0.54 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>