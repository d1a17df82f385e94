{% macro pipe(style, stops) %}
<pipe>
  {% if style.kind == "classes" %}
  <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
    <colorPalette>
      {% for value, colour, label in stops %}
      <paletteEntry value="{{ value }}" color="{{ colour }}" alpha="255" label="{{ label }}"/>
      {% endfor %}
    </colorPalette>
  </rasterrenderer>
  {% else %}
  {% set low, high = style.low, style.high %}
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="{{ low }}" classificationMax="{{ high }}">
    <rastershader>
      <colorrampshader colorRampType="{{ 'DISCRETE' if style.kind == 'steps' else 'INTERPOLATED' }}" classificationMode="1" clip="0" minimumValue="{{ low }}" maximumValue="{{ high }}">
        {% for value, colour, label in stops %}
        <item value="{{ value }}" color="{{ colour }}" alpha="255" label="{{ label }}"/>
        {% endfor %}
        <rampLegendSettings useContinuousLegend="0"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
  {% endif %}
</pipe>
{% endmacro %}
<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
{% if style %}{{ pipe(style, stops) }}{% endif %}
</qgis>
