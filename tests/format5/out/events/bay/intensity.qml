<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="4.8" classificationMax="5.2">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="4.8" maximumValue="5.2">
        <item value="4.7999998999999995" color="#f6ee5a" alpha="255" label="5 lower (4.7)"/>
        <item value="4.8999999" color="#fdc93a" alpha="255" label="5 lower (4.8)"/>
        <item value="4.9999999" color="#fba02c" alpha="255" label="5 lower (4.9)"/>
        <item value="5.099999899999999" color="#f5742a" alpha="255" label="5 upper (5.0)"/>
        <item value="5.1999999" color="#e4422b" alpha="255" label="5 upper (5.1)"/>
        <item value="inf" color="#bb1a48" alpha="255" label="5 upper (5.2)"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>