<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.063" classificationMax="0.15">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.063" maximumValue="0.15">
        <item value="0.063" color="#fee838" alpha="255" label="0.063 ln units"/>
        <item value="0.0702" color="#e5cf52" alpha="255" label="0.0702 ln units"/>
        <item value="0.0783" color="#c8b866" alpha="255" label="0.0783 ln units"/>
        <item value="0.0872" color="#aea371" alpha="255" label="0.0872 ln units"/>
        <item value="0.0972" color="#948e77" alpha="255" label="0.0972 ln units"/>
        <item value="0.108" color="#7e7d78" alpha="255" label="0.108 ln units"/>
        <item value="0.121" color="#666970" alpha="255" label="0.121 ln units"/>
        <item value="0.135" color="#4e566c" alpha="255" label="0.135 ln units"/>
        <item value="0.15" color="#35456c" alpha="255" label="0.15 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>