"""One layer as a matplotlib figure, for notebooks."""

from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib import cm, colors
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from microzone.core.colours import INK
from microzone.core.typeface import HouseFigure, house_style
from microzone.inputs.geometry import reproject
from microzone.output import OutputFolder
from microzone.publish.backdrop import rings_of, source_of
from microzone.publish.holes import holes_on
from microzone.publish.pictures import picture, view_of
from microzone.publish.publication import Publication
from microzone.publish.styles import LAND, SEA, SHORE, Style, style_for
from microzone.store.reading import on_land

_MOST_LISTED, _MOST_NAMES = 24, 10


def _legend(figure: Figure, axes: Any, style: Style, title: str) -> None:
    if style.kind == "ramp":
        bar = figure.colorbar(
            cm.ScalarMappable(cmap=colors.LinearSegmentedColormap.from_list("", style.colours)),
            ax=axes,
            location="bottom",
            label=title,
            aspect=40,
            pad=0.02,
        )
        bar.set_ticks(list(map(style.position_of, style.marks)), labels=style.labels)
        return
    entries = [(style.colours[at], style.labels[at]) for at in style.listed[:_MOST_LISTED]] + (
        [style.gap] if style.gap else []
    )
    patches = [
        Patch(facecolor=colour, edgecolor=INK, linewidth=0.3, label=label) for colour, label in entries
    ]
    figure.legend(
        handles=patches, title=title, loc="outside lower center", ncols=4, frameon=False, fontsize=7
    )


def draw_layer(output: OutputFolder, name: str) -> Figure:
    output = on_land(output, [name])
    publication, layer, view = Publication(output), output.layers[name], view_of(output.grid)
    words, backdrop, style = publication.words, publication.backdrop, style_for(output, layer)
    in_view = partial(reproject, source=output.grid.crs, target=view.crs)
    (numbers, palette), (west, south, east, north) = picture(output, layer, style), view.bounds
    with house_style():
        figure = HouseFigure(
            figsize=(6.4, 1.2 + 5.6 * min(view.rows / view.columns, 1.3)), layout="constrained"
        )
        axes = figure.subplots(subplot_kw={"facecolor": LAND, "xticks": [], "yticks": []})
        for shapes, order in ((backdrop.water, 0), (np.array([backdrop.veil]), 2)):
            if rings := rings_of(shapely.orient_polygons(in_view(shapes))):
                path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
                axes.add_artist(PathPatch(path, color=SEA, linewidth=0, zorder=order))
        axes.imshow(palette[numbers], extent=(west, east, south, north), interpolation="none", zorder=1)
        lines = [
            (np.r_[backdrop.districts, backdrop.boundary], INK, 0.3),
            (np.array([backdrop.shore]), SHORE, 0.6),
        ]
        event = next((event for event in output.run["events"] if event["name"] == layer.event), None)
        if source := event and source_of(event, output.grid):
            lines += [(np.array([source.outline]), INK, 0.8), (np.array([source.trace]), INK, 2)]
            (epicentre,) = in_view(np.array([source.epicentre]))
            axes.scatter(
                epicentre.x,
                epicentre.y,
                s=150,
                marker="*",
                facecolor="white",
                edgecolor=INK,
                zorder=4,
            )
        for shapes, colour, width in lines:
            axes.add_collection(LineCollection(rings_of(in_view(shapes)), colors=colour, linewidths=width))
        points = shapely.get_coordinates(in_view(publication.measured_at(layer)[1]))
        axes.scatter(
            points[:, 0],
            points[:, 1],
            s=8 if len(points) < 500 else 1.2,
            facecolor="white",
            edgecolor=INK,
            linewidth=0.3,
            zorder=3,
        )
        if holes := holes_on(output, layer):
            easting, northing = shapely.get_coordinates(holes.points(view.crs)).T
            own_colours = np.array(holes.style.colours)[holes.steps]
            axes.scatter(
                easting, northing, s=14, facecolor=own_colours, edgecolor=INK, linewidth=0.4, zorder=3
            )
        named: list[Any] = []
        for text, point, _ in backdrop.names:
            (at,) = in_view(np.array([point]))
            is_free = not shapely.dwithin(at, named, (east - west) / 6).any() and len(named) < _MOST_NAMES
            if is_free and shapely.box(*view.bounds).buffer((west - east) / 20).contains(at):
                named.append(at)
                axes.text(
                    at.x, at.y, text[:30], size=6, ha="center", bbox={"fc": "#ffffffc0", "lw": 0, "pad": 1}
                )
        axes.set(xlim=(west, east), ylim=(south, north), xlabel=f"{(east - west) / 1000:.3g} km")
        axes.set_title(words.title(layer), loc="left", fontsize=11)
        _legend(figure, axes, style, words.with_unit(words.name(layer), layer))
        return figure
