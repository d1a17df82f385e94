<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.1" classificationMax="1.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.1" maximumValue="1.0">
        <item value="0.1" color="#fde725" alpha="255" label="0.1 s"/>
        <item value="0.15" color="#96d73f" alpha="255" label="0.15 s"/>
        <item value="0.2" color="#54c467" alpha="255" label="0.2 s"/>
        <item value="0.3" color="#22a186" alpha="255" label="0.3 s"/>
        <item value="0.5" color="#2d718e" alpha="255" label="0.5 s"/>
        <item value="0.7" color="#3c4f89" alpha="255" label="0.7 s"/>
        <item value="1.0" color="#482475" alpha="255" label="1 s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>