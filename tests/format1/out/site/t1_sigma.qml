<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.1" classificationMax="0.24">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.1" maximumValue="0.24">
        <item value="0.1" color="#fee838" alpha="255" label="0.1 ln units"/>
        <item value="0.112" color="#e4ce53" alpha="255" label="0.112 ln units"/>
        <item value="0.124" color="#c9b965" alpha="255" label="0.124 ln units"/>
        <item value="0.139" color="#aea371" alpha="255" label="0.139 ln units"/>
        <item value="0.155" color="#948e77" alpha="255" label="0.155 ln units"/>
        <item value="0.173" color="#7d7c78" alpha="255" label="0.173 ln units"/>
        <item value="0.193" color="#666970" alpha="255" label="0.193 ln units"/>
        <item value="0.215" color="#4f576c" alpha="255" label="0.215 ln units"/>
        <item value="0.24" color="#35456c" alpha="255" label="0.24 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>