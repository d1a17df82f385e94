"""project.qgz: every layer, grouped and styled, by relative paths."""

import zipfile
from itertools import count
from typing import Any

from pyproj import CRS

from microzone.core.layers import LayerInfo
from microzone.output import FEATURE_FILES, OutputFolder
from microzone.publish import zones
from microzone.publish.qgis.qml import colour_stops, render
from microzone.publish.reading import headline_layer
from microzone.publish.styles import style_for
from microzone.publish.words import Words


def write_project(output: OutputFolder) -> None:
    words, first, numbers = Words(output), headline_layer(output), count()
    layers: list[dict[str, Any]] = []

    def add(kind: str, title: str, source: str, *, visible: bool = False, **more: Any) -> dict[str, Any]:
        layers.append(
            {
                "id": f"microzone_layer_{next(numbers):04}",
                "kind": kind,
                "title": title,
                "source": f"./{source}",
                "visible": visible,
                **more,
            }
        )
        return layers[-1]

    def raster(layer: LayerInfo) -> dict[str, Any]:
        style = style_for(output, layer)
        stops = colour_stops(style, words.unit(layer))
        return add(
            "raster",
            words.name(layer),
            layer.path,
            visible=layer == first,
            style=style,
            stops=stops,
            abstract=words.explanation(layer),
        )

    def group(title: str, members: list[dict[str, Any]], *, expanded: bool = False) -> list[dict[str, Any]]:
        return [{"title": title, "members": members, "expanded": expanded}] * bool(members)

    members = [
        add(name, words(name), f"{file}|layername={name}", visible=name != "observations")
        for name, file in FEATURE_FILES.items()
        if (found := output.features(name)) is not None and len(found)
    ]
    zoned = [
        add(
            "zones",
            words.title(layer),
            f"{zones.ZONES_FILE}|layername={zones.zone_name(layer)}",
            bands=zones.bands(output, layer),
        )
        for layer in zones.zoned_layers(output)
    ]
    members += group(words("zones"), zoned)
    grouped: dict[tuple[str, str | None], list[LayerInfo]] = {}
    for layer in sorted(
        output.layers.values(), key=lambda layer: ("event", "amplification", "site").index(layer.group)
    ):
        grouped.setdefault((layer.group, layer.event), []).append(layer)
    for own in grouped.values():
        values, others = (
            [raster(layer) for layer in own if (layer.role == "value") == wanted] for wanted in (True, False)
        )
        members += group(
            words.group(own[0]), values + group(words("role.sigma"), others), expanded=first in own
        )
    crs = output.grid.crs
    text = render(
        "project.xml",
        name=output.run["name"],
        members=members,
        layers=layers,
        bounds=output.grid.bounds,
        wkt=CRS(crs).to_wkt(),
        authid=crs * (len(crs) < 20),
    )
    with zipfile.ZipFile(output.folder / "project.qgz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("project.qgs", text)
