<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="150.0" classificationMax="390.0">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="150.0" maximumValue="390.0">
        <item value="150.0" color="#482475" alpha="255" label="150 m/s"/>
        <item value="167.0" color="#414487" alpha="255" label="167 m/s"/>
        <item value="185.0" color="#355e8d" alpha="255" label="185 m/s"/>
        <item value="206.0" color="#2a788e" alpha="255" label="206 m/s"/>
        <item value="229.0" color="#21918c" alpha="255" label="229 m/s"/>
        <item value="255.0" color="#22a884" alpha="255" label="255 m/s"/>
        <item value="284.0" color="#45bf70" alpha="255" label="284 m/s"/>
        <item value="315.0" color="#79d151" alpha="255" label="315 m/s"/>
        <item value="351.0" color="#bddf26" alpha="255" label="351 m/s"/>
        <item value="390.0" color="#fde725" alpha="255" label="390 m/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>