<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.1" classificationMax="0.2">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.1" maximumValue="0.2">
        <item value="0.1" color="#fee838" alpha="255" label="0.1 ln units"/>
        <item value="0.109" color="#e5cf52" alpha="255" label="0.109 ln units"/>
        <item value="0.119" color="#c8b866" alpha="255" label="0.119 ln units"/>
        <item value="0.13" color="#ada271" alpha="255" label="0.13 ln units"/>
        <item value="0.141" color="#958f77" alpha="255" label="0.141 ln units"/>
        <item value="0.154" color="#7d7c78" alpha="255" label="0.154 ln units"/>
        <item value="0.168" color="#666970" alpha="255" label="0.168 ln units"/>
        <item value="0.183" color="#50576c" alpha="255" label="0.183 ln units"/>
        <item value="0.2" color="#35456c" alpha="255" label="0.2 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>