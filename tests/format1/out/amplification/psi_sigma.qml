<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.33" classificationMax="0.42">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0.33" maximumValue="0.42">
        <item value="0.33" color="#fee838" alpha="255" label="0.33 ln units"/>
        <item value="0.34" color="#e5cf52" alpha="255" label="0.34 ln units"/>
        <item value="0.351" color="#c7b767" alpha="255" label="0.351 ln units"/>
        <item value="0.361" color="#afa371" alpha="255" label="0.361 ln units"/>
        <item value="0.372" color="#958f77" alpha="255" label="0.372 ln units"/>
        <item value="0.384" color="#7c7b78" alpha="255" label="0.384 ln units"/>
        <item value="0.395" color="#676a70" alpha="255" label="0.395 ln units"/>
        <item value="0.408" color="#4e566c" alpha="255" label="0.408 ln units"/>
        <item value="0.42" color="#35456c" alpha="255" label="0.42 ln units"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>