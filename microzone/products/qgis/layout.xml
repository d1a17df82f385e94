{% macro item(type, number, box) %}type="{{ type }}" uuid="{00000000-0000-0000-0000-{{ "%012d" % number }}}" position="{{ box[0] }},{{ box[1] }},mm" positionOnPage="{{ box[0] }},{{ box[1] }},mm" size="{{ box[2] }},{{ box[3] }},mm" zValue="{{ number }}" visibility="1" referencePoint="0"{% endmacro %}
{% macro font(size) %}description="Sans Serif,{{ size }},-1,5,50,0,0,0,0,0" style=""{% endmacro %}
{% set map_id = "{00000000-0000-0000-0000-000000000001}" %}
<Layouts>{% for layout in layouts %}<Layout name="{{ layout.name }}" units="mm" printResolution="300" worldFileMap="{{ map_id }}">
<PageCollection>
  {{ symbol("", "fill", "SimpleFill", {"color": "#ffffff", "outline_style": "no"}) }}
  <LayoutItem {{ item(65638, 0, layout.page) }} background="true"><BackgroundColor red="255" green="255" blue="255" alpha="255"/>{{ symbol("", "fill", "SimpleFill", {"color": "#ffffff", "outline_style": "no"}) }}</LayoutItem>
</PageCollection>
<LayoutItem {{ item(65639, 1, layout.frame) }} id="map" frame="true" outlineWidthM="0.2,mm" background="true" keepLayerSet="true" followPreset="false" drawCanvasItems="true">
  <FrameColor red="29" green="39" blue="51" alpha="255"/>
  <BackgroundColor red="{{ land[0] }}" green="{{ land[1] }}" blue="{{ land[2] }}" alpha="255"/>
  <LayerSet>{% for layer in layout.layers %}<Layer>{{ layer.id }}</Layer>{% endfor %}</LayerSet>
  <Extent xmin="{{ layout.bounds[0] }}" ymin="{{ layout.bounds[1] }}" xmax="{{ layout.bounds[2] }}" ymax="{{ layout.bounds[3] }}"/>
</LayoutItem>
<LayoutItem {{ item(65642, 2, layout.legend) }} id="legend" background="false" map_uuid="{{ map_id }}" title="" resizeToContents="1" columnCount="{{ layout.legend_columns }}" splitLayer="0" symbolWidth="6" symbolHeight="3" boxSpace="1" columnSpace="5" lineSpacing="1" rasterBorder="1" rasterBorderColor="91,102,115,255" rasterBorderWidth="0">
  <styles>
    {% for name, size in (("title", 9), ("group", 8), ("subgroup", 8), ("symbol", 7), ("symbolLabel", 7)) %}
    <style name="{{ name }}" alignment="1" marginTop="{{ 2 if size > 7 else 0.8 }}" marginLeft="{{ 2 if name == 'symbolLabel' else 0 }}"><styleFont {{ font(size) }}/></style>
    {% endfor %}
  </styles>
  <layer-tree-group>
    {% for layer in layout.layers | sort(attribute="kind") if layer.in_legend is not false %}
    <layer-tree-layer id="{{ layer.id }}" name="{{ layer.title }}" source="{{ layer.source }}" providerKey="{{ 'gdal' if layer.kind == 'raster' else 'ogr' }}" checked="Qt::Checked"><customproperties>
      <property key="legend/title-style" value="{{ 'subgroup' if layer.kind == 'raster' else 'hidden' }}"/>
      {% if layer.kind == "raster" %}
      {# The first node of a raster's legend is its band's name. #}
      <property key="legend/node-order" value="{% for at in layer.style.listed or range(layer.stops | length) %}{{ at + 1 }}{{ "," if not loop.last }}{% endfor %}"/>
      {% endif %}
    </customproperties></layer-tree-layer>
    {% endfor %}
  </layer-tree-group>
</LayoutItem>
<LayoutItem {{ item(65646, 3, layout.scale) }} id="scale" background="true" mapUuid="{{ map_id }}" style="Single Box" unitType="km" unitLabel="km" numUnitsPerSegment="{{ layout.segment_km }}" numSegments="2" numSegmentsLeft="0" numMapUnitsPerScaleBarUnit="1" segmentSizeMode="0" height="1.5" labelBarSpace="1.2" boxContentSpace="1" outlineWidth="0.2">
  <BackgroundColor red="255" green="255" blue="255" alpha="210"/>
  <text-style fontSize="7" fontSizeUnit="Point" fontWeight="50" textColor="29,39,51,255"/>
</LayoutItem>
<LayoutItem {{ item(65640, 4, layout.north) }} id="north" background="false" file=":/images/north_arrows/layout_default_north_arrow.svg" mode="0" resizeMode="0" mapUuid="{{ map_id }}" northMode="1" northOffset="0" svgFillColor="255,255,255,255" svgBorderColor="0,0,0,255" svgBorderWidth="0.2"/>
{% for text, box, size in layout.labels %}
<LayoutItem {{ item(65641, 4 + loop.index, box) }} background="false" labelText="{{ text | replace("\n", "&#10;" | safe) }}" htmlState="0" halign="1" valign="32" marginX="0" marginY="0"><LabelFont {{ font(size) }}/></LayoutItem>
{% endfor %}
</Layout>{% endfor %}</Layouts>
