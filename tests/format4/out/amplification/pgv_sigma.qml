<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.035" classificationMax="0.065">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.035" maximumValue="0.065">
        <item value="0.035" color="#fee838" alpha="255" label="0.035 ln units"/>
        <item value="0.04" color="#d0be61" alpha="255" label="0.04 ln units"/>
        <item value="0.045" color="#a89e72" alpha="255" label="0.045 ln units"/>
        <item value="0.05" color="#868378" alpha="255" label="0.05 ln units"/>
        <item value="0.055" color="#6a6c71" alpha="255" label="0.055 ln units"/>
        <item value="0.06" color="#50586c" alpha="255" label="0.06 ln units"/>
        <item value="0.065" color="#35456c" alpha="255" label="0.065 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>