<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="5" classificationMax="2000">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="5" maximumValue="2000">
        <item value="4.9999999" color="#ffffff" alpha="255" label="&lt; 5 gal"/>
        <item value="9.9999999" color="#f3e6ff" alpha="255" label="5 – 10 gal"/>
        <item value="19.9999999" color="#ccf7ec" alpha="255" label="10 – 20 gal"/>
        <item value="49.9999999" color="#bdf29b" alpha="255" label="20 – 50 gal"/>
        <item value="99.9999999" color="#f6ee5a" alpha="255" label="50 – 100 gal"/>
        <item value="149.9999999" color="#fdc93a" alpha="255" label="100 – 150 gal"/>
        <item value="199.9999999" color="#fba02c" alpha="255" label="150 – 200 gal"/>
        <item value="299.9999999" color="#f5742a" alpha="255" label="200 – 300 gal"/>
        <item value="399.9999999" color="#e4422b" alpha="255" label="300 – 400 gal"/>
        <item value="599.9999999" color="#bb1a48" alpha="255" label="400 – 600 gal"/>
        <item value="799.9999999" color="#921a8a" alpha="255" label="600 – 800 gal"/>
        <item value="999.9999999" color="#4b2ba8" alpha="255" label="800 – 1000 gal"/>
        <item value="1499.9999999" color="#0c3f63" alpha="255" label="1000 – 1500 gal"/>
        <item value="1999.9999999" color="#401016" alpha="255" label="1500 – 2000 gal"/>
        <item value="inf" color="#000000" alpha="255" label="≥ 2000 gal"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>