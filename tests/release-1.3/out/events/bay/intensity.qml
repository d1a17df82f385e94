<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="5.5" classificationMax="6.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="5.5" maximumValue="6.0">
        <item value="5.4999999" color="#fdc93a" alpha="255" label="5 upper (5.4)"/>
        <item value="5.599999899999999" color="#fba02c" alpha="255" label="6 lower (5.5)"/>
        <item value="5.6999999" color="#f5742a" alpha="255" label="6 lower (5.6)"/>
        <item value="5.7999998999999995" color="#e4422b" alpha="255" label="6 lower (5.7)"/>
        <item value="5.8999999" color="#bb1a48" alpha="255" label="6 lower (5.8)"/>
        <item value="5.9999999" color="#921a8a" alpha="255" label="6 lower (5.9)"/>
        <item value="inf" color="#4b2ba8" alpha="255" label="6 upper (6.0)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>