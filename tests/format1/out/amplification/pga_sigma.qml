<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.22" classificationMax="0.37">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.22" maximumValue="0.37">
        <item value="0.22" color="#fee838" alpha="255" label="0.22 ln units"/>
        <item value="0.235" color="#e5cf52" alpha="255" label="0.235 ln units"/>
        <item value="0.251" color="#c7b766" alpha="255" label="0.251 ln units"/>
        <item value="0.267" color="#afa371" alpha="255" label="0.267 ln units"/>
        <item value="0.285" color="#948e77" alpha="255" label="0.285 ln units"/>
        <item value="0.304" color="#7e7c78" alpha="255" label="0.304 ln units"/>
        <item value="0.325" color="#666970" alpha="255" label="0.325 ln units"/>
        <item value="0.347" color="#4f576c" alpha="255" label="0.347 ln units"/>
        <item value="0.37" color="#35456c" alpha="255" label="0.37 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>