<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="2.6" classificationMax="4.5">
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="2.6" maximumValue="4.5">
        <item value="2.6" color="#fde725" alpha="255" label="2.6 ×"/>
        <item value="2.76" color="#bedf26" alpha="255" label="2.76 ×"/>
        <item value="2.94" color="#79d152" alpha="255" label="2.94 ×"/>
        <item value="3.12" color="#44bf70" alpha="255" label="3.12 ×"/>
        <item value="3.32" color="#22a884" alpha="255" label="3.32 ×"/>
        <item value="3.53" color="#21918c" alpha="255" label="3.53 ×"/>
        <item value="3.75" color="#2a788e" alpha="255" label="3.75 ×"/>
        <item value="3.98" color="#355f8d" alpha="255" label="3.98 ×"/>
        <item value="4.23" color="#414487" alpha="255" label="4.23 ×"/>
        <item value="4.5" color="#482475" alpha="255" label="4.5 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>