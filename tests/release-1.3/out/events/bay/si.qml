<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.5" classificationMax="200">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="0.5" maximumValue="200">
        <item value="0.4999999" color="#ffffff" alpha="255" label="&lt; 0.5 cm/s"/>
        <item value="0.9999999" color="#f3e6ff" alpha="255" label="0.5 – 1 cm/s"/>
        <item value="1.9999999" color="#ccf7ec" alpha="255" label="1 – 2 cm/s"/>
        <item value="4.9999999" color="#bdf29b" alpha="255" label="2 – 5 cm/s"/>
        <item value="9.9999999" color="#f6ee5a" alpha="255" label="5 – 10 cm/s"/>
        <item value="14.9999999" color="#fdc93a" alpha="255" label="10 – 15 cm/s"/>
        <item value="19.9999999" color="#fba02c" alpha="255" label="15 – 20 cm/s"/>
        <item value="29.9999999" color="#f5742a" alpha="255" label="20 – 30 cm/s"/>
        <item value="39.9999999" color="#e4422b" alpha="255" label="30 – 40 cm/s"/>
        <item value="59.9999999" color="#bb1a48" alpha="255" label="40 – 60 cm/s"/>
        <item value="79.9999999" color="#921a8a" alpha="255" label="60 – 80 cm/s"/>
        <item value="99.9999999" color="#4b2ba8" alpha="255" label="80 – 100 cm/s"/>
        <item value="149.9999999" color="#0c3f63" alpha="255" label="100 – 150 cm/s"/>
        <item value="199.9999999" color="#401016" alpha="255" label="150 – 200 cm/s"/>
        <item value="inf" color="#000000" alpha="255" label="≥ 200 cm/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>