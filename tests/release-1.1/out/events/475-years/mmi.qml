<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.5" classificationMax="9.5">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="1.5" maximumValue="9.5">
        <item value="1.4999999" color="#ffffff" alpha="255" label="I"/>
        <item value="2.4999999" color="#bfccff" alpha="255" label="II"/>
        <item value="3.4999999" color="#a0e6ff" alpha="255" label="III"/>
        <item value="4.4999999" color="#80ffff" alpha="255" label="IV"/>
        <item value="5.4999999" color="#7aff93" alpha="255" label="V"/>
        <item value="6.4999999" color="#ffff00" alpha="255" label="VI"/>
        <item value="7.4999999" color="#ffc800" alpha="255" label="VII"/>
        <item value="8.4999999" color="#ff9100" alpha="255" label="VIII"/>
        <item value="9.4999999" color="#ff0000" alpha="255" label="IX"/>
        <item value="inf" color="#c80000" alpha="255" label="X"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>