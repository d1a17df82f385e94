<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.01" classificationMax="0.7000000000000001">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="0.01" maximumValue="0.7000000000000001">
        <item value="0.0099999" color="#fff7d6" alpha="255" label="&lt; 1%"/>
        <item value="0.0299999" color="#fee097" alpha="255" label="1 – 3%"/>
        <item value="0.0499999" color="#fbc064" alpha="255" label="3 – 5%"/>
        <item value="0.0999999" color="#f69443" alpha="255" label="5 – 10%"/>
        <item value="0.1999999" color="#e65e2e" alpha="255" label="10 – 20%"/>
        <item value="0.2999999" color="#ce2b21" alpha="255" label="20 – 30%"/>
        <item value="0.4999999" color="#9e142a" alpha="255" label="30 – 50%"/>
        <item value="0.6999999000000001" color="#6e0835" alpha="255" label="50 – 70%"/>
        <item value="inf" color="#3d0541" alpha="255" label="≥ 70%"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>