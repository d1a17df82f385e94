<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.6" classificationMax="4">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="0.6" maximumValue="4">
        <item value="0.5999999" color="#fcfdbf" alpha="255" label="&lt; 0.6 ×"/>
        <item value="0.7999999000000001" color="#fddc9e" alpha="255" label="0.6 – 0.8 ×"/>
        <item value="0.9999999" color="#feb981" alpha="255" label="0.8 – 1 ×"/>
        <item value="1.1999999" color="#fd966a" alpha="255" label="1 – 1.2 ×"/>
        <item value="1.3999998999999999" color="#f8745e" alpha="255" label="1.2 – 1.4 ×"/>
        <item value="1.5999999" color="#e75764" alpha="255" label="1.4 – 1.6 ×"/>
        <item value="1.7999999" color="#d0426e" alpha="255" label="1.6 – 1.8 ×"/>
        <item value="1.9999999" color="#b3367a" alpha="255" label="1.8 – 2 ×"/>
        <item value="2.4999999" color="#942c80" alpha="255" label="2 – 2.5 ×"/>
        <item value="2.9999999" color="#762180" alpha="255" label="2.5 – 3 ×"/>
        <item value="3.9999999" color="#59177c" alpha="255" label="3 – 4 ×"/>
        <item value="inf" color="#3b0f70" alpha="255" label="≥ 4 ×"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>