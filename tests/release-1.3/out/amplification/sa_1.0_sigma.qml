<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.34" classificationMax="0.46">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.34" maximumValue="0.46">
        <item value="0.34" color="#fee838" alpha="255" label="0.34 ln units"/>
        <item value="0.36" color="#d6c35c" alpha="255" label="0.36 ln units"/>
        <item value="0.38" color="#afa470" alpha="255" label="0.38 ln units"/>
        <item value="0.4" color="#8d8977" alpha="255" label="0.4 ln units"/>
        <item value="0.42" color="#6f7173" alpha="255" label="0.42 ln units"/>
        <item value="0.44" color="#535a6d" alpha="255" label="0.44 ln units"/>
        <item value="0.46" color="#35456c" alpha="255" label="0.46 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>