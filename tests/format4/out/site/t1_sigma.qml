<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.1" classificationMax="0.16">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.1" maximumValue="0.16">
        <item value="0.1" color="#fee838" alpha="255" label="0.1 ln units"/>
        <item value="0.11" color="#d3c15e" alpha="255" label="0.11 ln units"/>
        <item value="0.12" color="#aba172" alpha="255" label="0.12 ln units"/>
        <item value="0.13" color="#898677" alpha="255" label="0.13 ln units"/>
        <item value="0.14" color="#6c6e72" alpha="255" label="0.14 ln units"/>
        <item value="0.15" color="#51596c" alpha="255" label="0.15 ln units"/>
        <item value="0.16" color="#35456c" alpha="255" label="0.16 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>