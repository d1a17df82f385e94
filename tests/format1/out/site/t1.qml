<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.11" classificationMax="0.72">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.11" maximumValue="0.72">
        <item value="0.11" color="#fde725" alpha="255" label="0.11 s"/>
        <item value="0.136" color="#bcdf27" alpha="255" label="0.136 s"/>
        <item value="0.167" color="#7ad151" alpha="255" label="0.167 s"/>
        <item value="0.206" color="#44bf70" alpha="255" label="0.206 s"/>
        <item value="0.254" color="#22a884" alpha="255" label="0.254 s"/>
        <item value="0.312" color="#21918c" alpha="255" label="0.312 s"/>
        <item value="0.385" color="#2a788e" alpha="255" label="0.385 s"/>
        <item value="0.474" color="#355f8d" alpha="255" label="0.474 s"/>
        <item value="0.584" color="#414487" alpha="255" label="0.584 s"/>
        <item value="0.72" color="#482475" alpha="255" label="0.72 s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>