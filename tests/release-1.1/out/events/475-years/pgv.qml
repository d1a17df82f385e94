<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.5" classificationMax="200">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="0.5" maximumValue="200">
        <item value="0.4999999" color="#fcfdbf" alpha="255" label="&lt; 0.5 cm/s"/>
        <item value="0.9999999" color="#fde3a5" alpha="255" label="0.5 – 1 cm/s"/>
        <item value="1.9999999" color="#fec88d" alpha="255" label="1 – 2 cm/s"/>
        <item value="4.9999999" color="#fead78" alpha="255" label="2 – 5 cm/s"/>
        <item value="9.9999999" color="#fc9268" alpha="255" label="5 – 10 cm/s"/>
        <item value="14.9999999" color="#f8775e" alpha="255" label="10 – 15 cm/s"/>
        <item value="19.9999999" color="#ec5f61" alpha="255" label="15 – 20 cm/s"/>
        <item value="29.9999999" color="#de4968" alpha="255" label="20 – 30 cm/s"/>
        <item value="39.9999999" color="#c83f72" alpha="255" label="30 – 40 cm/s"/>
        <item value="59.9999999" color="#b1357a" alpha="255" label="40 – 60 cm/s"/>
        <item value="79.9999999" color="#982d7f" alpha="255" label="60 – 80 cm/s"/>
        <item value="99.9999999" color="#812581" alpha="255" label="80 – 100 cm/s"/>
        <item value="149.9999999" color="#6a1c80" alpha="255" label="100 – 150 cm/s"/>
        <item value="199.9999999" color="#521579" alpha="255" label="150 – 200 cm/s"/>
        <item value="inf" color="#3b0f70" alpha="255" label="≥ 200 cm/s"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>