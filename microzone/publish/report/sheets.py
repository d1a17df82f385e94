"""Map sheets: one layer with its title, legend, scale, north arrow and credits."""

import math
from functools import cache, partial
from typing import Any

import numpy as np
import shapely
from matplotlib import colors, patheffects
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from microzone.core import crs as crs_tools
from microzone.core.layers import LayerInfo
from microzone.core.typeface import HouseFigure, house_style
from microzone.output import OutputFolder
from microzone.publish.reading import gaps, read_part
from microzone.publish.report.labels import Labels
from microzone.publish.report.paper import (
    ACCENT,
    GREY,
    INK,
    MARGIN_MM,
    TEXT_MM,
    Page,
    shortened,
    wrapped,
)
from microzone.publish.styles import Style, style_for
from microzone.publish.words import Words

_MOST_PIXELS, _MAP_MM, _MOST_LEGEND_CLASSES = 2000, 200.0, 24
_RAMP_STEPS = 128  # few enough for the PDF to store a map by palette
_HALO = [patheffects.withStroke(linewidth=1.6, foreground="white", alpha=0.85)]


def _colour_map(style: Style) -> colors.Colormap:
    return (
        colors.LinearSegmentedColormap.from_list("", style.colours, N=_RAMP_STEPS)
        if style.kind == "ramp"
        else colors.ListedColormap(list(style.colours))
    )


def _picture(values: np.ndarray, style: Style) -> np.ndarray:
    if style.kind == "ramp":
        positions = (
            np.log(values / style.low) / math.log(style.high / style.low)
            if style.log
            else values / style.high
        )
    elif style.kind == "steps":
        positions = np.digitize(values, style.marks)
    else:
        order = np.argsort(style.marks)
        positions = order[np.searchsorted(np.sort(style.marks), values).clip(max=len(order) - 1)]
    picture = _colour_map(style)(positions, bytes=True)
    picture[np.isnan(values)] = 230, 237, 243, 255
    return picture


class Sheets:
    """Holds what all of an output's sheets share."""

    def __init__(self, output: OutputFolder) -> None:
        self.output, self.words = output, Words(output)
        self._features = {
            name: output.features(name) for name in ("stations", "observations", "districts", "boundary")
        }
        self._lines = []
        for name in ("districts", "boundary"):
            if (found := self._features[name]) is not None:
                outlines = shapely.simplify(np.asarray(found.geometry.array), output.grid.cell_size_m / 2)
                self._lines += [
                    shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(outlines))
                ]
        self._labels = cache(partial(Labels, self._features["districts"], output.grid))

    def _furniture(self, axes: Any, metres_per_mm: float) -> None:
        """Scale bar, north arrow and the degrees along the edges."""
        grid = self.output.grid
        west, south, east, north = grid.bounds
        decade = 10 ** math.floor(math.log10((east - west) / 4))
        length_m = max(digit * decade for digit in (1, 2, 5) if digit * decade <= (east - west) / 4)
        right, bottom = east - 5 * metres_per_mm, south + 4 * metres_per_mm
        axes.plot(
            [right - length_m, right],
            [bottom] * 2,
            color=INK,
            linewidth=2,
            solid_capstyle="butt",
            path_effects=[patheffects.withStroke(linewidth=3.6, foreground="white")],
        )
        label = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
        axes.text(right - length_m / 2, bottom + 1.5 * metres_per_mm, label, ha="center", path_effects=_HALO)
        lon, lat = crs_tools.centre_lonlat(grid.crs, grid.bounds)
        step = np.diff(crs_tools.transform(crs_tools.LONLAT, grid.crs, [lon, lon], [lat, lat + 0.01]))[:, 0]
        tail = np.array([east - 7 * metres_per_mm, north - 15 * metres_per_mm])
        head = tail + step / np.hypot(*step) * 11 * metres_per_mm  # true north, which is not quite the grid's
        arrow = {
            "facecolor": INK,
            "edgecolor": "white",
            "linewidth": 0.6,
            "width": 2,
            "headwidth": 7,
            "headlength": 8,
        }
        axes.annotate(
            "N",
            tuple(head),
            tuple(tail),
            ha="center",
            va="center",
            fontsize=9,
            arrowprops=arrow,
            path_effects=_HALO,
        )
        across, up = np.linspace(west, east, 50), np.linspace(south, north, 50)
        lons = crs_tools.transform(grid.crs, crs_tools.LONLAT, across, np.full(50, south))[0]
        lats = crs_tools.transform(grid.crs, crs_tools.LONLAT, np.full(50, west), up)[1]
        for axis, along, degrees, sides in (
            (axes.xaxis, across, np.unwrap(lons, period=360), "WE"),
            (axes.yaxis, up, lats, "SN"),
        ):
            ticks = [
                tick
                for tick in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(degrees[0], degrees[-1])
                if degrees[0] < tick < degrees[-1]
            ]
            axis.set_ticks(
                np.interp(ticks, degrees, along),
                [f"{abs(tick):g}°{sides[int(tick >= 0)]}" for tick in crs_tools.wrapped(np.array(ticks))],
                fontsize=6,
                color=GREY,
            )
        axes.tick_params(length=2, width=0.5, pad=1.5)
        axes.tick_params("y", labelrotation=90)

    def draw(self, axes: Any, layer: LayerInfo, style: Style, across_mm: float) -> str:
        """Draw the map; returns the legend's note on the points shown."""
        grid = self.output.grid
        west, south, east, north = grid.bounds
        step = -(-max(grid.rows, grid.columns) // _MOST_PIXELS)
        values = read_part(self.output, layer, step=step)
        picture = _picture(values, style)
        if style.gap:
            picture[gaps(self.output, values, step)] = *bytes.fromhex(style.gap[0][1:]), 255
        axes.imshow(picture, extent=(west, east, south, north), interpolation="none")
        axes.add_collection(LineCollection(self._lines, colors="#30363d", linewidths=0.25))
        event = None if layer.kind.has_gaps else layer.event  # liquefaction rests on the holes
        kind = "observations" if event else "stations"
        points = self._features[kind]
        points = points[points["event"] == event] if points is not None and event else points
        if shown := points is not None and len(points) > 0:
            axes.scatter(
                points.geometry.x,
                points.geometry.y,
                s=8 if len(points) < 500 else 1.2,
                facecolor="white",
                edgecolor=INK,
                linewidth=0.4 if len(points) < 500 else 0.15,
            )
        self._labels((east - west) / across_mm).draw(axes)
        self._furniture(axes, (east - west) / across_mm)
        axes.set(xlim=(west, east), ylim=(south, north))
        return f"○ {self.words(kind)}" if shown else ""

    def scale(self, axes: Any, layer: LayerInfo, style: Style) -> None:
        """The legend of a ramp or of steps."""
        count = _RAMP_STEPS if style.kind == "ramp" else len(style.colours)
        axes.imshow(
            [(np.arange(count) + 0.5) / count],
            cmap=_colour_map(style),
            vmin=0,
            vmax=1,
            extent=(0, 1, 0, 1),
            aspect="auto",
            interpolation="none",
        )
        places = (
            [style.position_of(mark) for mark in style.marks]
            if style.kind == "ramp"
            else (np.arange(count) + 0.5) / count
        )
        axes.set_xticks(places, style.labels, fontsize=7.5)
        axes.set(yticks=[], xlim=(0, 1))
        axes.tick_params(length=2 * (style.kind == "ramp"), width=0.5)
        unit = self.words.unit(layer)
        axes.set_title(self.words.name(layer) + f" [{unit}]" * bool(unit), fontsize=8, loc="left", pad=3)
        axes.set_title(self.words.extremes(layer), fontsize=6.5, loc="right", pad=3, color=GREY)

    def _class_legend(self, page: Page, style: Style, y_mm: float) -> float:
        entries = list(zip(style.colours, style.labels, strict=True))[:_MOST_LEGEND_CLASSES]
        across = 4 if len(entries) > 18 else 3
        for index, (colour, name) in enumerate(entries):
            x_mm, row_mm = MARGIN_MM + index % across * TEXT_MM / across, y_mm + index // across * 4.3
            page.swatch(x_mm, row_mm, colour)
            page.text(x_mm + 6.5, row_mm, shortened(name, 6.5, TEXT_MM / across - 7), 6.5)
        y_mm += -(-len(entries) // across) * 4.3
        if rest := len(style.labels) - len(entries):
            page.text(
                MARGIN_MM + TEXT_MM / 2, y_mm, self.words("report.more_classes", count=rest), 6.5, color=GREY
            )
        return y_mm

    def sheet(self, layer: LayerInfo) -> Page:
        page, words, grid, style = Page(), self.words, self.output.grid, style_for(self.output, layer)
        page.text(MARGIN_MM, 16, shortened(self.output.run["name"], 9, TEXT_MM), 9, color=GREY)
        page.text(MARGIN_MM, 24, shortened(words.title(layer), 14, TEXT_MM), 14, color=ACCENT)
        for number, line in enumerate(wrapped(words.explanation(layer), 7.5, TEXT_MM)[:2]):
            page.text(MARGIN_MM, 29.5 + 3.6 * number, line, 7.5)
        mm_per_cell = min(TEXT_MM / grid.columns, _MAP_MM / grid.rows)
        across_mm, down_mm = grid.columns * mm_per_cell, grid.rows * mm_per_cell
        points = self.draw(
            page.axes(MARGIN_MM + (TEXT_MM - across_mm) / 2, 36, across_mm, down_mm), layer, style, across_mm
        )
        y_mm = 36 + down_mm + 9
        if style.kind == "classes":
            y_mm = self._class_legend(page, style, y_mm)
        else:
            self.scale(page.axes(MARGIN_MM, y_mm + 3, 140, 4.5), layer, style)
            y_mm += 5.5
        if style.gap:
            page.swatch(MARGIN_MM + 145, y_mm + 1, style.gap[0])
            page.text(MARGIN_MM + 151.5, y_mm + 1, style.gap[1], 7.5)
            y_mm += 7
        page.text(MARGIN_MM + TEXT_MM, y_mm, points, 7.5, ha="right")
        notes = [
            words("short_note"),
            self.output.run["settings"]["publish"]["credits"],
            f"{grid.cell_size_m:g} m · {crs_tools.crs_name(grid.crs)}",
        ]
        for number, line in enumerate(wrapped("  ".join(filter(None, notes)), 6, TEXT_MM)[:4]):
            page.text(MARGIN_MM, 275.5 + 3 * number, line, 6, color=GREY)
        return page


def draw_layer(output: OutputFolder, name: str) -> Figure:
    """A sheet's map and legend, at a size for a notebook."""
    layer, grid = output.layers[name], output.grid
    with house_style():
        sheets, style = Sheets(output), style_for(output, layer)
        figure = HouseFigure(
            figsize=(6.4, 1 + 5.6 * min(grid.rows / grid.columns, 1.3)), layout="constrained"
        )
        axes = figure.subplots()
        sheets.draw(axes, layer, style, 145)
        axes.set_title(sheets.words.title(layer), loc="left", fontsize=11)
        if style.kind == "classes":
            patches = [
                Patch(color=colour, label=label)
                for colour, label in zip(style.colours, style.labels, strict=True)
            ]
            figure.legend(
                handles=patches[:_MOST_LEGEND_CLASSES],
                loc="outside lower center",
                ncols=4,
                frameon=False,
                fontsize=7,
            )
        else:
            sheets.scale(axes.inset_axes((0, -0.13, 1, 0.03)), layer, style)
        return figure
