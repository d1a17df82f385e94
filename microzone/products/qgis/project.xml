{% from "raster.xml" import pipe %}
{% macro srs(crs=view_crs) %}<spatialrefsys><wkt>{{ crs.wkt }}</wkt><authid>{{ crs.authid }}</authid></spatialrefsys>{% endmacro %}
{% macro extent(tag) %}<{{ tag }}><xmin>{{ bounds[0] }}</xmin><ymin>{{ bounds[1] }}</ymin><xmax>{{ bounds[2] }}</xmax><ymax>{{ bounds[3] }}</ymax></{{ tag }}>{% endmacro %}
{% macro symbol(name, kind, class, properties) %}
<symbol name="{{ name }}" type="{{ kind }}" alpha="1"><layer class="{{ class }}" enabled="1"><Option type="Map">
  {% for key, value in properties.items() %}<Option type="QString" name="{{ key }}" value="{{ value }}"/>{% endfor %}
</Option></layer></symbol>
{% endmacro %}
{% macro tree(members) %}
{% for member in members %}
{% if member.members is defined %}
<layer-tree-group name="{{ member.title }}" checked="Qt::Checked" expanded="{{ member.expanded | int }}">{{ tree(member.members) }}</layer-tree-group>
{% else %}
<layer-tree-layer id="{{ member.id }}" name="{{ member.title }}" source="{{ member.source }}" providerKey="{{ 'gdal' if member.kind == 'raster' else 'ogr' }}" checked="{{ 'Qt::Checked' if member.visible else 'Qt::Unchecked' }}" expanded="{{ member.visible | int }}"/>
{% endif %}
{% endfor %}
{% endmacro %}
<!DOCTYPE qgis>
<qgis version="3.22.0" projectname="{{ name }}">
<title>{{ name }}</title>
<projectCrs>{{ srs() }}</projectCrs>
<layer-tree-group>{{ tree(members) }}</layer-tree-group>
<mapcanvas name="theMapCanvas"><units>meters</units>{{ extent("extent") }}<rotation>0</rotation><destinationsrs>{{ srs() }}</destinationsrs></mapcanvas>
<projectlayers>
{% for layer in layers %}
<maplayer type="{{ 'raster' if layer.kind == 'raster' else 'vector' }}" labelsEnabled="{{ 1 if layer.labels else 0 }}">
  <id>{{ layer.id }}</id>
  <datasource>{{ layer.source }}</datasource>
  <layername>{{ layer.title }}</layername>
  <abstract>{{ layer.abstract }}</abstract>
  <srs>{{ srs(own_crs) }}</srs>
  <provider>{{ "gdal" if layer.kind == "raster" else "ogr" }}</provider>
  {% if layer.kind == "raster" %}
  <noData><noDataList bandNo="1" useSrcNoData="1"/></noData>
  {{ pipe(layer.style, layer.stops) }}
  {% elif layer.kind == "zones" %}
  <renderer-v2 type="categorizedSymbol" attr="zone">
    <categories>{% for band in layer.bands %}<category value="{{ band.zone }}" label="{{ band.label }}" symbol="{{ loop.index0 }}" render="true"/>{% endfor %}</categories>
    <symbols>{% for band in layer.bands %}{{ symbol(loop.index0, "fill", "SimpleFill", {"color": band.colour, "outline_style": "no"}) }}{% endfor %}</symbols>
  </renderer-v2>
  {% elif layer.kind == "vector" %}
  <renderer-v2 type="singleSymbol"><symbols>{{ symbol(0, *layer.symbol) }}</symbols></renderer-v2>
  {% endif %}
  {% if layer.labels %}
  <labeling type="simple"><settings>
    <text-style fieldName="name" isExpression="0" fontSize="{{ layer.labels[0] }}" fontWeight="50" textColor="32,32,32,255"><text-buffer bufferDraw="1" bufferSize="0.7" bufferColor="255,255,255,255"/></text-style>
    <placement placement="{{ layer.labels[1] }}" dist="1"/><rendering drawLabels="1" mergeLines="1"/>
  </settings></labeling>
  {% endif %}
</maplayer>
{% endfor %}
</projectlayers>
{% include "layout.xml" %}
<properties>
  <Gui>{% for part in ("Red", "Green", "Blue") %}<CanvasColor{{ part }}Part type="int">{{ land[loop.index0] }}</CanvasColor{{ part }}Part>{% endfor %}</Gui>
  <Paths><Absolute type="bool">false</Absolute></Paths>
  <SpatialRefSys><ProjectionsEnabled type="int">1</ProjectionsEnabled></SpatialRefSys>
</properties>
<ProjectViewSettings><DefaultViewExtent xmin="{{ bounds[0] }}" ymin="{{ bounds[1] }}" xmax="{{ bounds[2] }}" ymax="{{ bounds[3] }}">{{ srs() }}</DefaultViewExtent></ProjectViewSettings>
</qgis>
