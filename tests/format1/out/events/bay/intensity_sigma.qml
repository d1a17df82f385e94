<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.4" classificationMax="0.51">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.4" maximumValue="0.51">
        <item value="0.4" color="#fee838" alpha="255" label="0.4"/>
        <item value="0.412" color="#e6d051" alpha="255" label="0.412"/>
        <item value="0.425" color="#c8b866" alpha="255" label="0.425"/>
        <item value="0.438" color="#aea371" alpha="255" label="0.438"/>
        <item value="0.452" color="#938e77" alpha="255" label="0.452"/>
        <item value="0.466" color="#7c7b78" alpha="255" label="0.466"/>
        <item value="0.48" color="#666970" alpha="255" label="0.48"/>
        <item value="0.495" color="#4f576c" alpha="255" label="0.495"/>
        <item value="0.51" color="#35456c" alpha="255" label="0.51"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>