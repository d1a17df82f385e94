"""Everything that the page shows, other than the rasters, as plain values."""

from dataclasses import asdict
from typing import Any

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.core.layers import LayerInfo, titles
from microzone.core.measures import Measure
from microzone.core.regions import region_of
from microzone.core.stations import COLUMNS
from microzone.output import OutputFolder
from microzone.publish.reading import headline_layer, value_layers
from microzone.publish.styles import style_for
from microzone.publish.webmap import packing
from microzone.publish.words import Words

_LATTICE_M = 4000  # between nodes this close, a straight line is within a few tenths of a metre
_BASEMAPS = {
    "gsi": ("https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png", "地理院タイル (GSI)", 18),
    "world": (
        "https://server.arcgisonline.com/ArcGIS/rest/services/Canvas/World_Light_Gray_Base/MapServer/tile/{z}/{y}/{x}",
        "Esri, HERE, Garmin, © OpenStreetMap contributors",
        16,
    ),
}


def _lonlat(grid: Grid, easting: Any, northing: Any) -> tuple[np.ndarray, np.ndarray]:
    """Longitudes run on past 180°, so that a map across the date line stays in one piece."""
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, easting, northing)
    centre = crs_tools.centre_lonlat(grid.crs, grid.bounds)[0]
    return crs_tools.wrapped(lon, centre), lat


def _lattice(grid: Grid) -> dict[str, Any]:
    """The grid's column and row on a lattice of degrees, from which the page warps every pixel."""
    lon, lat = _lonlat(grid, *crs_tools.outline(crs_tools.padded(grid.bounds, grid.cell_size_m)))
    nodes = int(np.clip(max(grid.rows, grid.columns) * grid.cell_size_m / _LATTICE_M + 2, 9, 200))
    lons, lats = np.meshgrid(
        np.linspace(lon.min(), lon.max(), nodes), np.linspace(lat.min(), lat.max(), nodes)
    )
    easting, northing = crs_tools.transform(crs_tools.LONLAT, grid.crs, lons.ravel(), lats.ravel())
    columns, rows = ~grid.transform @ (easting, northing)
    return {
        "bounds": [lon.min(), lat.min(), lon.max(), lat.max()],
        "nodes": nodes,
        "columns": columns.round(3),
        "rows": rows.round(3),
    }


def _layer(output: OutputFolder, words: Words, layer: LayerInfo) -> dict[str, Any]:
    step, in_ln = packing.step_of(layer)
    return {
        **{key: getattr(layer, key) for key in ("name", "quantity", "role", "period_s", "event")},
        "group": layer.name.rpartition("/")[0],
        "groupTitle": words.group(layer),
        "label": words.quantity(layer),
        "title": words.title(layer),
        "explanation": words.explanation(layer),
        "extremes": words.extremes(layer),
        "unit": words.unit(layer),
        "style": asdict(style_for(output, layer)),
        "step": step,
        "inLn": in_ln,
        "isChance": layer.kind.is_chance,
    }


def _points(output: OutputFolder) -> list[dict[str, Any]]:
    """Stations, and each event's observations, as columns with the measured and mapped values by layer."""
    sets = []
    for event in (None, *(event["name"] for event in output.run["events"])):
        frame = output.features("observations" if event else "stations")
        frame = frame[frame["event"] == event] if frame is not None and event else frame
        if frame is None or frame.empty:
            continue
        values = {}
        for layer in (
            layer for layer in value_layers(output) if layer.event == event and not layer.kind.has_gaps
        ):
            stem = layer.name.rpartition("/")[2]
            stem = f"af_{stem}" if layer.group == "amplification" else stem
            column = Measure.parse(stem).column if event else COLUMNS.get(stem, stem)
            if column in frame:
                values[layer.name] = [
                    [float(f"{value:.4g}") for value in frame[name].astype(float)]
                    for name in (column, f"{stem}_mapped")
                ]
        lon, lat = _lonlat(output.grid, frame.geometry.x, frame.geometry.y)
        sets.append(
            {
                "event": event,
                "ids": frame["id"].tolist(),
                "lon": lon.round(6),
                "lat": lat.round(6),
                "outlier": frame["outlier"].tolist(),
                "values": values,
            }
        )
    return sets


def _outlines(output: OutputFolder, name: str) -> list[dict[str, Any]]:
    frame, grid, outlines = output.features(name), output.grid, []

    def latlon(shape: Any) -> list[list[float]]:
        return np.column_stack(_lonlat(grid, *shapely.get_coordinates(shape).T)[::-1]).round(5).tolist()

    for _, row in frame.iterrows() if frame is not None else ():
        shape = row.geometry.simplify(grid.cell_size_m / 5)
        inside = shape.intersection(shapely.box(*grid.bounds))
        if inside.area:
            lines = shapely.get_parts(
                shapely.clip_by_rect(
                    shapely.multilinestrings(shapely.get_rings(shapely.get_parts(shape))), *grid.bounds
                )
            )
            place = {
                "at": latlon(inside.representative_point())[0],
                "box": latlon(inside.envelope),
                "area": inside.area,
            }
            outlines.append({"name": row.get("name", ""), "lines": [latlon(line) for line in lines], **place})
    return sorted(outlines, key=lambda outline: -outline["area"])


def _basemap(output: OutputFolder) -> dict[str, Any] | None:
    """Unless the project names one, the base map waits to be asked for, so the page sends no request."""
    settings = output.run["settings"]["publish"]
    chosen = settings["basemap"]
    if chosen == "auto":
        chosen = "gsi" if region_of(output.grid) == "japan" else "world"
    url, credit, zoom = _BASEMAPS.get(chosen, (chosen, settings["basemap_credit"], 18))
    return (
        None
        if chosen == "none"
        else {"url": url, "credit": credit, "zoom": zoom, "on": settings["basemap"] != "auto"}
    )


def page_content(output: OutputFolder, words: Words) -> dict[str, Any]:
    grid = output.grid
    return {
        "words": words.texts["page"],
        "quantities": titles(words.language),
        "roles": words.texts["role"],
        "grid": {
            "rows": grid.rows,
            "columns": grid.columns,
            "cellM": grid.cell_size_m,
            "chunk": packing.CHUNK,
            "levels": packing.levels(grid),
        },
        "lattice": _lattice(grid),
        "layers": [_layer(output, words, layer) for layer in output.layers.values()],
        "first": headline_layer(output).name,
        "points": _points(output),
        "districts": _outlines(output, "districts"),
        "boundary": _outlines(output, "boundary"),
        "basemap": _basemap(output),
    }
