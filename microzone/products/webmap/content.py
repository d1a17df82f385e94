"""Everything that the page shows, other than the rasters, as plain values."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core.colours import INK
from microzone.core.grid import Grid
from microzone.core.layers import LayerInfo
from microzone.core.measures import Measure
from microzone.core.regions import region_of
from microzone.core.stations import COLUMNS
from microzone.inputs.gis.coast import frame_around
from microzone.products import findings
from microzone.products.backdrop import rings_of, source_of
from microzone.products.choices import count_layers, event_headlines, leading_layer, value_layers
from microzone.products.facilities import (
    CHANCE_COLOURS,
    CHANCE_LABELS,
    chance_steps,
    facilities_note,
    facility_cells,
    ranked_facilities,
)
from microzone.products.holes import holes_on
from microzone.products.publication import Publication
from microzone.products.styles import LAND, SEA, SHORE, scale_for, style_for
from microzone.products.webmap import packing
from microzone.products.words import Words
from microzone.store.file_names import OBSERVATIONS_FILE
from microzone.store.output_folder import OutputFolder
from microzone.store.run import EventRecord

_OF_NETWORKS = ("left_out", "facilities", "facility", "threshold", "chance_over")
_MOST_FACILITIES = 2000  # the highest ranked; more would bury the map
_LATTICE_M = 4000  # between nodes this close, a straight line is within a few tenths of a metre
_GSI = [("地理院タイル (GSI)", "https://maps.gsi.go.jp/development/ichiran.html")]
_OSM = [("© OpenStreetMap contributors", "https://www.openstreetmap.org/copyright")]
# Each one's address, its credits with their links, and its deepest zoom.
_BASEMAPS = {
    "gsi": ("https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png", _GSI, 18),
    "world": (
        "https://server.arcgisonline.com/ArcGIS/rest/services/Canvas/World_Light_Gray_Base/MapServer/tile/{z}/{y}/{x}",
        [("Powered by Esri", "https://www.esri.com"), ("Esri, HERE, Garmin", ""), *_OSM],
        16,
    ),
}


def _lonlat(grid: Grid, easting: Any, northing: Any) -> tuple[np.ndarray, np.ndarray]:
    """Longitudes run on past 180°, so that a map across the date line stays in one piece."""
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, easting, northing)
    centre = crs_tools.centre_lonlat(grid.crs, grid.bounds)[0]
    return crs_tools.wrapped(lon, centre), lat


def _lattice(grid: Grid) -> dict[str, Any]:
    """Return the grid's column and row on a lattice of degrees, from which the page warps every pixel."""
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


def _totals(publication: Publication, layer: LayerInfo) -> dict[str, list[str]]:
    """Return each count in each step, and last where there is no value."""
    counted = count_layers(publication.output)
    if not (counted and layer.role == "value" and layer.kind.steps):
        return {}
    totals = publication.by_class.of[layer.name].counts_by_step
    return {
        publication.words.kind(one): [publication.words.number(round(total)) for total in own]
        for one, own in zip(counted, totals, strict=True)
    }


def _layer(publication: Publication, layer: LayerInfo) -> dict[str, Any]:
    output = publication.output
    words = publication.words
    step, in_ln = packing.step_of(layer)
    return {
        **{key: getattr(layer, key) for key in ("name", "role", "period_s", "event")},
        "quantity": layer.name if layer.kind.form == "count" else layer.quantity,
        "mark": packing.mark_of(output, layer),
        "group": layer.name.rpartition("/")[0],
        "groupTitle": words.group(layer),
        "kindTitle": words.kind(layer),
        "label": words.quantity(layer),
        "title": words.title(layer),
        "explanation": publication.captions.explanation(layer),
        "cautions": publication.captions.cautions(layer),
        "extremes": words.extremes(layer),
        "unit": words.unit(layer),
        "factor": words.factor(layer),
        "style": asdict(style_for(output, layer)),
        "scale": asdict(scale_for(output, layer)),
        "step": step,
        "inLn": in_ln,
        "form": layer.kind.form,
        "isLiquefaction": layer.kind.topic == "liquefaction",
        "isExplained": layer.kind.explained,
        "stepNames": [one.name for one in layer.kind.steps] if layer.role == "value" else [],
        "totals": _totals(publication, layer),
    }


def _observations(output: OutputFolder, event: EventRecord) -> Any:
    if not event.observations:
        return None
    return output.event_table(f"events/{event.folder}", OBSERVATIONS_FILE)


def _holes(output: OutputFolder) -> Iterator[dict[str, Any]]:
    """Yield each event's holes, with their own PL."""
    centre = crs_tools.centre_lonlat(output.grid.crs, output.grid.bounds)[0]
    for layer in value_layers(output):
        if layer.quantity == "pl" and (holes := holes_on(output, layer)):
            yield {
                "event": layer.event,
                "ids": holes.ids,
                "lon": crs_tools.wrapped(holes.lon, centre).round(6),
                "lat": holes.lat.round(6),
                "pl": holes.pl.round(3),
            }


def _points(output: OutputFolder) -> Iterator[dict[str, Any]]:
    """Yield the stations, and each event's observations.

    Each comes as columns, with their own and the mapped values by layer.
    """
    frames = {event.name: _observations(output, event) for event in output.run.events}
    for event, frame in ({None: output.features("stations")} | frames).items():
        if frame is None or frame.empty:
            continue
        values = {}
        for layer in (layer for layer in value_layers(output) if layer.event == event):
            stem = layer.name.rpartition("/")[2]
            if layer.group == "amplification":
                stem = f"af_{stem}"
            if f"{stem}_mapped" in frame:
                values[layer.name] = [
                    [float(f"{value:.4g}") for value in frame[name].astype(float)]
                    for name in (
                        Measure.parse(stem).column if event else COLUMNS.get(stem, stem),
                        f"{stem}_mapped",
                    )
                ]
        centre = crs_tools.centre_lonlat(output.grid.crs, output.grid.bounds)[0]
        yield {
            "event": event,
            "ids": frame["id"].tolist(),
            "lon": crs_tools.wrapped(frame["lon"].to_numpy(), centre).round(6),
            "lat": frame["lat"].to_numpy().round(6),
            "outlier": frame["outlier"].tolist(),
            "leftOut": frame["left_out"].tolist() if "left_out" in frame else [],
            "fromLog": frame.filter(like="_from_log").any(axis=1).tolist(),
            "values": values,
        }


def _facilities(output: OutputFolder, words: Words) -> Iterator[dict[str, Any]]:
    centre = crs_tools.centre_lonlat(output.grid.crs, output.grid.bounds)[0]
    for event in output.run.events:
        if (table := ranked_facilities(output, event)) is not None:
            shown = table.dropna(subset="chance")[:_MOST_FACILITIES]
            yield {
                "event": event.name,
                "note": facilities_note(table, words),
                "rows": facility_cells(shown, words),
                "colours": [CHANCE_COLOURS[step] for step in chance_steps(shown)],
                "key": list(zip(CHANCE_COLOURS, CHANCE_LABELS, strict=True)),
                "lon": crs_tools.wrapped(shown["worst_lon"].to_numpy(), centre).round(6),
                "lat": shown["worst_lat"].to_numpy(),
            }


def _latlon(grid: Grid, points: np.ndarray) -> list[list[float]]:
    return np.column_stack(_lonlat(grid, *points.T)[::-1]).round(5).tolist()


def _lines(grid: Grid, shapes: Any) -> list[list[list[float]]]:
    # An edge of many kilometres would not stay straight in the page's projection.
    simple = shapely.segmentize(shapely.simplify(shapes, grid.cell_size_m / 5), _LATTICE_M)
    rings = rings_of(shapely.orient_polygons(simple))
    points = iter(_latlon(grid, np.concatenate(rings)) if rings else ())
    return [list(islice(points, len(ring))) for ring in rings]


def _backdrop(publication: Publication) -> dict[str, Any]:
    backdrop = publication.backdrop
    grid = publication.output.grid
    near = partial(
        shapely.clip_by_rect, **dict(zip(("xmin", "ymin", "xmax", "ymax"), frame_around(grid), strict=True))
    )
    on_map = shapely.envelope(shapely.intersection(backdrop.districts, shapely.box(*grid.bounds)))
    if len(on_map):
        boxes = dict(zip(publication.districts["name"], on_map, strict=True))
    else:
        boxes = {}
    places = _latlon(grid, shapely.get_coordinates([name.point for name in backdrop.names]))
    return {
        **{name: _lines(grid, getattr(backdrop, name)) for name in ("water", "veil", "shore")},
        **{
            name: _lines(grid, near(shapely.boundary(shapely.get_parts(getattr(backdrop, name)))))
            for name in ("districts", "boundary")
        },
        "frame": _lines(grid, shapely.box(*frame_around(grid)))[0],
        "names": [
            {"name": name.text, "at": at, "kind": name.kind}
            | ({"box": _lines(grid, boxes[name.text])[0]} if name.kind == "district" else {})
            for name, at in zip(backdrop.names, places, strict=True)
        ],
        "landmarks": [
            {"title": own.title, "colour": own.colour}
            | (
                {"lines": _lines(grid, own.shapes)}
                if own.dimensions
                else {"points": _latlon(grid, shapely.get_coordinates(own.shapes))}
            )
            for own in backdrop.landmarks
        ],
        "credits": backdrop.credits(publication.words),
    }


def _sources(output: OutputFolder) -> Iterator[dict[str, Any]]:
    for event in output.run.events:
        if source := source_of(event, output.grid):
            lines = {name: _lines(output.grid, getattr(source, name)) for name in ("outline", "trace")}
            at = _latlon(output.grid, shapely.get_coordinates(source.epicentre))[0]
            yield {"event": event.name, "at": at, **lines}


def _basemap(output: OutputFolder) -> dict[str, Any] | None:
    """Unless the project names one, the base map waits to be asked for, so the page sends no request."""
    settings = output.run.settings["publish"]
    chosen = settings["basemap"]
    if chosen == "auto":
        chosen = "gsi" if region_of(output.grid) == "japan" else "world"
    if ".gsi.go.jp/" in chosen:
        known = _GSI
    else:
        known = _OSM if ".openstreetmap." in chosen else []
    if settings["basemap_credit"]:
        own = [(settings["basemap_credit"], "")]
    else:
        own = []
    url, credits, zoom = _BASEMAPS.get(chosen, (chosen, own + known, 18))
    if chosen == "none":
        return None
    return {"url": url, "credits": credits, "zoom": zoom, "on": settings["basemap"] != "auto"}


def page_content(
    publication: Publication, event: str | None, backdrop: dict[str, Any] | None
) -> dict[str, Any]:
    """The page opens on the `event`, if one is given. An earlier page may lend its `backdrop`."""
    output = publication.output
    words = publication.words
    grid = publication.output.grid
    headlines = event_headlines(output)
    return {
        "words": words.texts["page"]
        | {key: words(key) for key in ("epicentre", "fault", "observations", "holes", *_OF_NETWORKS)}
        | {
            "finer": words("caption.finer"),
            "sentence": words("mark.sentence"),
            "thousands": words("mark.thousands"),
        },
        "wideRange": findings.WIDE_RANGE,
        "plain": {key: words.texts[key] for key in ("intensity", "mmi", "meaning")},
        "roles": words.texts["role"],
        "colours": {"land": LAND, "sea": SEA, "shore": SHORE, "ink": INK},
        "grid": {
            "rows": grid.rows,
            "columns": grid.columns,
            "cellM": grid.cell_size_m,
            "chunk": packing.CHUNK,
            "levels": packing.levels(grid),
        },
        "lattice": _lattice(grid),
        "layers": [_layer(publication, layer) for layer in output.layers.values()],
        "first": next((layer for layer in headlines if layer.event == event), leading_layer(output)).name,
        "headlines": [layer.name for layer in headlines],
        "spectra": bool(publication.spectrum_layers),
        "totals": list(findings.of_counts(publication)),
        "points": list(_points(output)),
        "holes": list(_holes(output)),
        "facilities": list(_facilities(output, publication.words)),
        "backdrop": backdrop or _backdrop(publication),
        "sources": list(_sources(output)),
        "basemap": _basemap(output),
    }
