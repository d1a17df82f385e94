<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.5" classificationMax="4.5">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0" minimumValue="1.5" maximumValue="4.5">
        <item value="1.4999999" color="#cfe0ee" alpha="255" label="The analysis"/>
        <item value="2.4999999" color="#f0e442" alpha="255" label="The floor, in Sa only"/>
        <item value="3.4999999" color="#e69f00" alpha="255" label="The floor, in PGA"/>
        <item value="4.4999999" color="#cc79a7" alpha="255" label="The floor, in PGV"/>
        <item value="inf" color="#8c2d04" alpha="255" label="The floor, in PGA and PGV"/>
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>