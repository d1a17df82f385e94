"""project.qgz: every layer, grouped and styled, by relative paths, and a print layout for each main map."""

import zipfile
from typing import Any

import geopandas
import numpy as np
import shapely
from pyproj import CRS

from microzone.core.colours import INK
from microzone.core.layers import LayerInfo
from microzone.products import polygons
from microzone.products.backdrop import source_of
from microzone.products.choices import event_headlines, is_secondary, leading_layer, value_layers
from microzone.products.facilities import CHANCE_COLOURS, CHANCE_LABELS, chance_steps, ranked_facilities
from microzone.products.publication import Publication
from microzone.products.qgis.layout import print_layout
from microzone.products.qgis.qml import as_text, colour_stops, render
from microzone.products.styles import LAND, SEA, SHORE, style_for
from microzone.store.features import write_layer
from microzone.store.file_names import BACKDROP_FILE, QGIS_FILE, TABLES, ZONES_FILE
from microzone.store.output_folder import FEATURE_FILES, LANDMARKS
from microzone.store.run import EventRecord

_Node = dict[str, Any]


def _marker(name: str, size_mm: float, colour: str = "#ffffff", edge: str = INK) -> tuple[Any, ...]:
    return (
        "marker",
        "SimpleMarker",
        {"name": name, "size": size_mm, "color": colour, "outline_color": edge, "outline_width": 0.2},
    )


def _line(colour: str, width_mm: float) -> tuple[Any, ...]:
    return "line", "SimpleLine", {"line_color": colour, "line_width": width_mm, "line_style": "solid"}


def _outline(colour: str, width_mm: float, style: str = "solid") -> tuple[Any, ...]:
    return (
        "fill",
        "SimpleFill",
        {"style": "no", "outline_color": colour, "outline_width": width_mm, "outline_style": style},
    )


_WATER = "fill", "SimpleFill", {"color": SEA, "outline_style": "no"}


def _group(title: str, members: list[_Node], *, expanded: bool = False) -> list[_Node]:
    if members:
        return [{"title": as_text(title), "members": members, "expanded": expanded}]
    return []


class _Tree:
    def __init__(self, publication: Publication) -> None:
        self._publication = publication
        self._output = publication.output
        self._words = publication.words
        self.first = leading_layer(publication.output)
        self.layers: list[_Node] = []

    def _add(self, kind: str, title: str, source: str, *, visible: bool = False, **more: Any) -> _Node:
        own = {"kind": kind, "title": as_text(title), "source": f"./{source}", "visible": visible}
        self.layers.append({"id": f"microzone_layer_{len(self.layers):04}", **own, **more})
        return self.layers[-1]

    def _stored(
        self, name: str, title: str, symbol: Any, only: tuple[str, str] | None = None, **more: Any
    ) -> _Node:
        if only:
            subset = "|subset={} = '{}'".format(only[0], only[1].replace("'", "''"))
        else:
            subset = ""
        return self._add(
            "vector", title, f"{FEATURE_FILES[name]}|layername={name}{subset}", symbol=symbol, **more
        )

    def _drawn(
        self, name: str, title: str, shapes: Any, symbol: Any, names: Any = None, **more: Any
    ) -> list[_Node]:
        """Return a layer of backdrop.gpkg."""
        shapes = np.atleast_1d(np.asarray(shapes, dtype=object))
        if shapely.is_empty(shapes).all():
            return []
        frame = geopandas.GeoDataFrame(
            {"name": names or [title] * len(shapes)}, geometry=shapes, crs=self._output.grid.crs
        )
        write_layer(self._output.folder / BACKDROP_FILE, name, frame)
        return [self._add("vector", title, f"{BACKDROP_FILE}|layername={name}", symbol=symbol, **more)]

    def _of_facilities(self, number: int, event: EventRecord, visible: bool) -> list[_Node]:
        """Return a layer for each step of the chance, with a point at each facility's worst cell."""
        table = ranked_facilities(self._output, event)
        if table is None:
            return []
        table = table.dropna(subset="chance")
        points = geopandas.points_from_xy(table["worst_lon"], table["worst_lat"], crs=4326)
        frame = geopandas.GeoDataFrame(table, geometry=points).to_crs(self._output.grid.crs)
        nodes = []
        for step in np.unique(chance_steps(table))[::-1]:
            name = f"facilities_{number}_{step}"
            write_layer(self._output.folder / BACKDROP_FILE, name, frame[chance_steps(table) == step])
            title = f"{self._words('facilities')}: {CHANCE_LABELS[step]}"
            symbol = _marker("square", 2.2, CHANCE_COLOURS[step], "#ffffff")
            nodes.append(
                self._add(
                    "vector", title, f"{BACKDROP_FILE}|layername={name}", symbol=symbol, visible=visible
                )
            )
        return nodes

    def of_event(self, number: int, event: EventRecord) -> list[_Node]:
        words = self._words
        visible = event.name == self.first.event
        members = []
        if source := source_of(event, self._output.grid):
            members += self._drawn(
                f"epicentre_{number}",
                words("epicentre"),
                source.epicentre,
                _marker("star", 6),
                visible=visible,
            )
            members += self._drawn(
                f"trace_{number}", words("trace"), source.trace, _line(INK, 0.9), visible=visible
            )
            members += self._drawn(
                f"fault_{number}",
                words("plane"),
                source.outline,
                _outline(INK, 0.35, "dash"),
                visible=visible,
            )
        members += self._of_facilities(number, event, visible)
        if event.faulty:
            faulty = self._publication.faulty_at(
                next(one for one in self._output.layers.values() if one.event == event.name)
            )
            symbol = _marker("triangle", 2.6, INK, "#ffffff")
            members += self._drawn(
                f"left_out_{number}", words("left_out"), faulty, symbol, event.faulty, visible=visible
            )
        if event.observations:
            only = "event", event.name
            members.append(
                self._stored(
                    "observations", words("observations"), _marker("triangle", 2.2), only, visible=visible
                )
            )
        for node in members:
            node["with_event"] = event.name
        return members

    def over_the_maps(self) -> list[_Node]:
        words = self._words
        backdrop = self._publication.backdrop
        members = []
        for number, event in enumerate(self._output.run.events, 1):
            members += _group(
                f"{words.event(event.name)}: {words('source_and_observations')}",
                self.of_event(number, event),
            )
        if len(self._publication.measured_at(self._output.layers["site/geology"])[1]):
            members.append(
                self._stored(
                    "stations",
                    words("stations"),
                    _marker("circle", 1.6),
                    visible=not self.first.event,
                    with_event=None,
                )
            )
        for own in backdrop.landmarks[::-1]:
            symbol = (
                _marker(own.marker, 2, own.colour, "#ffffff"),
                _line(own.colour, 0.4),
                _outline(own.colour, 0.25),
            )[own.dimensions]
            members.append(
                self._stored(
                    LANDMARKS[own.dimensions],
                    own.title,
                    symbol,
                    ("kind", own.title),
                    visible=True,
                    labels=(6, 2 * (own.dimensions == 1)),
                )
            )
        towns = [name for name in backdrop.names if name.kind == "town"][:60]
        if towns:
            texts, points, _ = map(list, zip(*towns, strict=True))
            members += self._drawn(
                "towns",
                words("towns"),
                points,
                _marker("circle", 0.6, INK),
                texts,
                visible=True,
                labels=(7, 0),
                in_legend=False,
            )
        for name, width_mm in (("districts", 0.2), ("boundary", 0.5)):
            if len(getattr(backdrop, name)):
                members.append(
                    self._stored(
                        name,
                        words(name),
                        _outline(INK, width_mm),
                        visible=True,
                        labels=(8, 4) if name == "districts" else None,
                    )
                )
        members += self._drawn("shore", words("shore"), backdrop.shore, _line(SHORE, 0.25), visible=True)
        return members + self._drawn(
            "sea_in_map", words("water"), backdrop.veil, _WATER, visible=True, in_legend=False
        )

    def _raster(self, layer: LayerInfo) -> _Node:
        style = style_for(self._output, layer)
        words = self._words
        stops = colour_stops(style, words.unit(layer))
        abstract = self._publication.captions.explanation(layer)
        return self._add(
            "raster",
            words.name(layer),
            layer.path,
            visible=layer == self.first,
            style=style,
            stops=stops,
            abstract=abstract,
        )

    def maps(self) -> list[_Node]:
        output = self._output
        words = self._words
        zoned = [
            self._add(
                "zones",
                words.title(layer),
                f"{ZONES_FILE}|layername={polygons.zone_name(layer)}",
                bands=[band | {"label": as_text(band["zone"])} for band in polygons.bands(output, layer)],
            )
            for layer in polygons.zoned_layers(output)
        ]
        members = _group(words("zones"), zoned)
        grouped = dict[tuple[str, str | None], list[LayerInfo]]()
        for layer in sorted(
            output.layers.values(), key=lambda layer: ("event", "amplification", "site").index(layer.group)
        ):
            grouped.setdefault((layer.group, layer.event), []).append(layer)
        for own in grouped.values():
            values, others = (
                [self._raster(layer) for layer in own if (layer.role == "value") == wanted]
                for wanted in (True, False)
            )
            members += _group(
                words.group(own[0]), values + _group(words("role.sigma"), others), expanded=self.first in own
            )
        return members

    def shown_with(self, layer: LayerInfo) -> list[_Node]:
        """Return what a print of that raster holds, from the top."""

        def is_shown(node: _Node) -> bool:
            if node["kind"] == "raster":
                return bool(node["source"] == f"./{layer.path}")
            if "under" in node:
                return layer.name in node["under"]
            return bool(node["with_event"] == layer.event if "with_event" in node else node["visible"])

        return list(filter(is_shown, self.layers))

    def _under_gaps(self) -> list[_Node]:
        """Return the land, to show through a map that lacks values there.

        Else it could be taken for water.
        """
        gaps: dict[tuple[str, str], list[str]] = {}
        for layer in value_layers(self._output):
            if layer.kind.without_value and (gap := style_for(self._output, layer).gap):
                gaps.setdefault(gap, []).append(layer.name)
        zoned = polygons.zoned_layers(self._output)
        lands = [layer for layer in zoned if not layer.event and not layer.kind.without_value][:1]
        return [
            self._add(
                "vector",
                title,
                f"{ZONES_FILE}|layername={polygons.zone_name(land)}",
                visible=self.first.name in names,
                symbol=("fill", "SimpleFill", {"color": colour, "outline_style": "no"}),
                under=names,
            )
            for (colour, title), names in gaps.items()
            for land in lands
        ]

    def beneath_the_maps(self) -> list[_Node]:
        land = self._under_gaps()
        water = self._drawn(
            "water", self._words("water"), self._publication.backdrop.water, _WATER, visible=True
        )
        written = [self._add("table", name, name) for name in TABLES if (self._output.folder / name).exists()]
        return land + water + _group(self._words("tables"), written)


def write_project(publication: Publication) -> None:
    output = publication.output
    tree = _Tree(publication)
    view = publication.view
    members = [*tree.over_the_maps(), *tree.maps(), *tree.beneath_the_maps()]
    own_crs, view_crs = (
        {"wkt": CRS(crs).to_wkt(), "authid": crs if len(crs) < 20 else ""}
        for crs in (output.grid.crs, view.crs)
    )
    mains = [one for one in value_layers(output) if one.kind.printed and not is_secondary(output, one)]
    printed = {publication.words.title(one): one for one in (tree.first, *event_headlines(output), *mains)}
    text = render(
        "project.xml",
        name=output.run.name,
        members=members,
        layers=tree.layers,
        bounds=view.bounds,
        own_crs=own_crs,
        view_crs=view_crs,
        land=bytes.fromhex(LAND[1:]),
        layouts=[
            print_layout(publication, one, view) | {"layers": tree.shown_with(one)}
            for one in printed.values()
        ],
    )
    with zipfile.ZipFile(output.folder / QGIS_FILE, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("project.qgs", text)
