<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
    <colorPalette>
      <paletteEntry value="1" color="#52a2b8" alpha="255" label="lowland"/>
      <paletteEntry value="2" color="#d1a452" alpha="255" label="terrace"/>
    </colorPalette>
  </rasterrenderer>
</pipe>
</qgis>