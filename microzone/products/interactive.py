"""One layer as a folium map, to which users add their own."""

import base64
import io
from html import escape

import folium
import numpy as np
import pyproj
from folium.raster_layers import ImageOverlay
from jinja2 import Template
from PIL import Image

from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.core.layers import LayerInfo
from microzone.products.holes import holes_on
from microzone.products.pictures import picture
from microzone.products.publication import Publication
from microzone.products.styles import Style, style_for
from microzone.store.land import on_land
from microzone.store.output_folder import OutputFolder

_MOST_LISTED = 24
_OPACITY = 0.8
_BOX = "background:white;padding:6px 8px;border-radius:4px;font:12px sans-serif;max-width:260px"


class _Legend(folium.MacroElement):
    _template = Template(
        """{% macro script(this, kwargs) %}
        var {{ this.get_name() }} = L.control({position: "bottomright"});
        {{ this.get_name() }}.onAdd = function () {
            var box = L.DomUtil.create("div", "legend");
            box.innerHTML = {{ this.html|tojson }};
            return box;
        };
        {{ this.get_name() }}.addTo({{ this._parent.get_name() }});
        {% endmacro %}"""
    )

    def __init__(self, html: str) -> None:
        super().__init__()
        self._name = "Legend"
        self.html = html


def _as_html(text: str) -> str:
    """Escape braces too, since folium evaluates what it has rendered as a template once more."""
    return (
        escape(text)
        .replace("{", "&#123;")
        .replace("}", "&#125;")
        .replace("`", "&#96;")
        .replace("\\", "&#92;")
    )


def _swatches(style: Style) -> str:
    swatch = '<div><span style="display:inline-block;width:14px;height:11px;background:{}"></span> {}</div>'
    return "".join(
        swatch.format(_as_html(colour), _as_html(label)) for colour, label in style.entries(_MOST_LISTED)
    )


def _ramp(style: Style) -> str:
    bar = f'<div style="height:11px;background:linear-gradient(to right,{",".join(style.colours)})"></div>'
    tick = '<span style="position:absolute;left:{:.1%};transform:translateX(-50%)">{}</span>'
    pairs = zip(style.marks, style.labels, strict=True)
    ticks = "".join(tick.format(style.position_of(mark), _as_html(label)) for mark, label in pairs)
    return f'<div style="position:relative;width:220px;height:28px;margin:4px 14px">{bar}{ticks}</div>'


def _legend(publication: Publication, layer: LayerInfo, style: Style) -> _Legend:
    words = publication.words
    title = _as_html(words.with_unit(words.title(layer), layer))
    scale = _ramp(style) if style.kind == "ramp" else _swatches(style)
    cautions = "".join(f"<p>{_as_html(text)}</p>" for text in publication.captions.cautions(layer))
    return _Legend(f'<div style="{_BOX}"><b>{title}</b>{scale}{cautions}</div>')


def _mercator_view(grid: Grid) -> Grid:
    """Leaflet stretches a picture evenly in Mercator.

    This one is centred on the map, which may cross 180°.
    """
    lon, _ = crs_tools.centre_lonlat(grid.crs, grid.bounds)
    crs = pyproj.CRS(proj="webmerc", datum="WGS84", lon_0=lon).to_wkt()
    return Grid.covering(
        crs, crs_tools.transform_bounds(grid.crs, crs, grid.bounds), cell_size_m=grid.cell_size_m
    )


def _as_data_url(rgba: np.ndarray) -> str:
    png = io.BytesIO()
    Image.fromarray(rgba).save(png, format="png")
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def explore_layer(output: OutputFolder, name: str, tiles: str | None) -> folium.Map:
    output = on_land(output, [name])
    publication = Publication(output)
    layer = output.layers[name]
    style = style_for(output, layer)
    view = _mercator_view(output.grid)
    numbers, palette = picture(output, layer, style, view)

    west, south, east, north = view.bounds
    lon, lat = crs_tools.transform(
        view.crs, crs_tools.LONLAT, np.array([west, east]), np.array([south, north])
    )
    lon = crs_tools.wrapped(lon, lon[0])
    corners = np.column_stack([lat, lon]).tolist()

    web_map = folium.Map(tiles=tiles, control_scale=True)
    title = _as_html(publication.words.title(layer))
    ImageOverlay(_as_data_url(palette[numbers]), corners, name=title, opacity=_OPACITY).add_to(web_map)
    if holes := holes_on(output, layer):
        for at, step in enumerate(holes.steps):
            folium.CircleMarker(
                (holes.lat[at], crs_tools.wrapped(holes.lon[at], lon[0])),
                radius=4,
                color="black",
                weight=1,
                fill_color=holes.style.colours[step],
                fill_opacity=1,
                tooltip=f"{_as_html(holes.ids[at])}: PL {holes.pl[at]:.1f}",
            ).add_to(web_map)
    _legend(publication, layer, style).add_to(web_map)
    web_map.fit_bounds(corners)
    return web_map
