<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.5" classificationMax="6.5">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="0.5" maximumValue="6.5">
        <item value="0.4999999" color="#ffffff" alpha="255" label="0"/>
        <item value="1.4999999" color="#f2f2ff" alpha="255" label="1"/>
        <item value="2.4999999" color="#00aaff" alpha="255" label="2"/>
        <item value="3.4999999" color="#0041ff" alpha="255" label="3"/>
        <item value="4.4999999" color="#fae696" alpha="255" label="4"/>
        <item value="4.9999999" color="#ffe600" alpha="255" label="5 lower"/>
        <item value="5.4999999" color="#ff9900" alpha="255" label="5 upper"/>
        <item value="5.9999999" color="#ff2800" alpha="255" label="6 lower"/>
        <item value="6.4999999" color="#a50021" alpha="255" label="6 upper"/>
        <item value="inf" color="#b40068" alpha="255" label="7"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>