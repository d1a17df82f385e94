<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.32" classificationMax="0.44">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.32" maximumValue="0.44">
        <item value="0.32" color="#fee838" alpha="255" label="0.32 ln units"/>
        <item value="0.34" color="#d6c35c" alpha="255" label="0.34 ln units"/>
        <item value="0.36" color="#afa471" alpha="255" label="0.36 ln units"/>
        <item value="0.38" color="#8d8877" alpha="255" label="0.38 ln units"/>
        <item value="0.4" color="#6f7073" alpha="255" label="0.4 ln units"/>
        <item value="0.42" color="#535a6d" alpha="255" label="0.42 ln units"/>
        <item value="0.44" color="#35456c" alpha="255" label="0.44 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>