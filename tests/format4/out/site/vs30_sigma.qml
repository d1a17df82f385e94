<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.055" classificationMax="0.08">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.055" maximumValue="0.08">
        <item value="0.055" color="#fee838" alpha="255" label="0.055 ln units"/>
        <item value="0.06" color="#ccbb63" alpha="255" label="0.06 ln units"/>
        <item value="0.065" color="#9f9774" alpha="255" label="0.065 ln units"/>
        <item value="0.07" color="#7a7977" alpha="255" label="0.07 ln units"/>
        <item value="0.075" color="#585e6e" alpha="255" label="0.075 ln units"/>
        <item value="0.08" color="#35456c" alpha="255" label="0.08 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>