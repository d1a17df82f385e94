<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.14" classificationMax="0.21">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.14" maximumValue="0.21">
        <item value="0.14" color="#fee838" alpha="255" label="0.14 ln units"/>
        <item value="0.15" color="#dbc759" alpha="255" label="0.15 ln units"/>
        <item value="0.16" color="#b7ab6d" alpha="255" label="0.16 ln units"/>
        <item value="0.17" color="#989276" alpha="255" label="0.17 ln units"/>
        <item value="0.18" color="#7e7d78" alpha="255" label="0.18 ln units"/>
        <item value="0.19" color="#656970" alpha="255" label="0.19 ln units"/>
        <item value="0.2" color="#4e566c" alpha="255" label="0.2 ln units"/>
        <item value="0.21" color="#35456c" alpha="255" label="0.21 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>