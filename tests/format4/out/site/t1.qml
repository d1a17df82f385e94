<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.15" classificationMax="0.7">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.15" maximumValue="0.7">
        <item value="0.15" color="#fde725" alpha="255" label="0.15 s"/>
        <item value="0.2" color="#8fd543" alpha="255" label="0.2 s"/>
        <item value="0.3" color="#22a784" alpha="255" label="0.3 s"/>
        <item value="0.5" color="#355e8d" alpha="255" label="0.5 s"/>
        <item value="0.7" color="#482475" alpha="255" label="0.7 s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>