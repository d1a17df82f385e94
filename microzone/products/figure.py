"""One layer as a matplotlib figure, for notebooks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib import cm, colors
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from microzone.core.colours import INK
from microzone.core.grid import Grid
from microzone.core.layers import LayerInfo
from microzone.core.typeface import HouseFigure, figure_of, house_style
from microzone.inputs.gis.geometry import reproject
from microzone.products.backdrop import Backdrop, rings_of, source_of
from microzone.products.holes import holes_on
from microzone.products.pictures import picture
from microzone.products.publication import Publication
from microzone.products.styles import LAND, SEA, SHORE, Style, style_for
from microzone.store.land import on_land
from microzone.store.output_folder import OutputFolder

_MOST_LISTED = 24
_MOST_NAMES = 10


def _add_legend(axes: Axes, style: Style, title: str, *, has_own_figure: bool) -> None:
    if style.kind == "ramp":
        ramp = cm.ScalarMappable(cmap=colors.LinearSegmentedColormap.from_list("", style.colours))
        bar = axes.figure.colorbar(ramp, ax=axes, location="bottom", label=title, aspect=40, pad=0.08)
        bar.set_ticks(list(map(style.position_of, style.marks)), labels=style.labels)
        return
    patches = [
        Patch(facecolor=colour, edgecolor=INK, linewidth=0.3, label=label)
        for colour, label in style.entries(_MOST_LISTED)
    ]
    looks: dict[str, Any] = {"handles": patches, "title": title, "frameon": False, "fontsize": 7}
    if has_own_figure:
        axes.figure.legend(loc="outside lower center", ncols=4, **looks)
    else:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=3, **looks)


@dataclass(frozen=True)
class _Canvas:
    """Draws shapes that are in the grid's CRS on axes that are in the view's."""

    axes: Axes
    grid: Grid
    view: Grid

    def _in_view(self, shapes: Any) -> np.ndarray:
        return reproject(np.array(shapes), self.grid.crs, self.view.crs)

    def water(self, shapes: Any, zorder: int) -> None:
        rings = rings_of(shapely.orient_polygons(self._in_view(shapes)))
        if rings:
            path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            self.axes.add_artist(PathPatch(path, color=SEA, linewidth=0, zorder=zorder))

    def lines(self, shapes: Any, colour: str, width: float) -> None:
        self.axes.add_collection(
            LineCollection(rings_of(self._in_view(shapes)), colors=colour, linewidths=width)
        )

    def points(self, shapes: Any, **looks: Any) -> None:
        easting, northing = shapely.get_coordinates(self._in_view(shapes)).T
        self.axes.scatter(easting, northing, edgecolor=INK, **looks)

    def names(self, backdrop: Backdrop) -> None:
        west, _, east, _ = self.view.bounds
        inside = shapely.box(*self.view.bounds).buffer((west - east) / 20)
        named: list[Any] = []
        for text, point, _ in backdrop.names:
            (at,) = self._in_view([point])
            is_crowded = shapely.dwithin(at, named, (east - west) / 6).any()
            if inside.contains(at) and not is_crowded and len(named) < _MOST_NAMES:
                named.append(at)
                self.axes.text(
                    at.x, at.y, text[:30], size=6, ha="center", bbox={"fc": "#ffffffc0", "lw": 0, "pad": 1}
                )


def _draw_backdrop(canvas: _Canvas, backdrop: Backdrop) -> None:
    canvas.water(backdrop.water, zorder=0)
    canvas.water([backdrop.veil], zorder=2)
    canvas.lines(np.r_[backdrop.districts, backdrop.boundary], INK, 0.3)
    canvas.lines([backdrop.shore], SHORE, 0.6)
    canvas.names(backdrop)


def _draw_data(canvas: _Canvas, publication: Publication, layer: LayerInfo) -> None:
    """Draw what the map rests on: the source, the stations and the boreholes."""
    output = publication.output
    if layer.event and (source := source_of(output.run.event(layer.event), output.grid)):
        canvas.lines([source.outline], INK, 0.8)
        canvas.lines([source.trace], INK, 2)
        canvas.points([source.epicentre], s=150, marker="*", facecolor="white", zorder=4)
    _, stations = publication.measured_at(layer)
    canvas.points(stations, s=8 if len(stations) < 500 else 1.2, facecolor="white", linewidth=0.3, zorder=3)
    canvas.points(publication.faulty_at(layer), s=14, marker="^", facecolor=INK, linewidth=0.3, zorder=3)
    if holes := holes_on(output, layer):
        colours = np.array(holes.style.colours)[holes.steps]
        canvas.points(holes.points(output.grid.crs), s=14, facecolor=colours, linewidth=0.4, zorder=3)


def draw_layer(output: OutputFolder, name: str, given: Axes | None = None) -> Figure:
    output = on_land(output, [name])
    publication = Publication(output)
    words = publication.words
    layer = output.layers[name]
    style = style_for(output, layer)
    view = publication.view
    numbers, palette = picture(output, layer, style, view)
    west, south, east, north = view.bounds
    with house_style():
        axes = given
        if axes is None:
            height_in = 1.2 + 5.6 * min(view.rows / view.columns, 1.3)
            axes = HouseFigure(figsize=(6.4, height_in), layout="constrained").subplots()
        axes.imshow(palette[numbers], extent=(west, east, south, north), interpolation="none", zorder=1)
        canvas = _Canvas(axes, output.grid, view)
        _draw_backdrop(canvas, publication.backdrop)
        _draw_data(canvas, publication, layer)
        axes.set(facecolor=LAND, xticks=[], yticks=[], xlim=(west, east), ylim=(south, north))
        axes.set_xlabel(f"{(east - west) / 1000:.3g} km")
        axes.set_title(words.title(layer), loc="left", fontsize=11)
        _add_legend(axes, style, words.with_unit(words.name(layer), layer), has_own_figure=given is None)
    return figure_of(axes)
