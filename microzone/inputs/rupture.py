"""ShakeMap's rupture files: rupture.json, and the older text form."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from microzone import limits
from microzone.arrays import Floats
from microzone.errors import InputError
from microzone.inputs.text import decode

_METADATA = {"magnitude": "mag", "lon": "lon", "lat": "lat", "depth_km": "depth"}


@dataclass
class Rupture:
    quads: Floats  # (quadrilaterals, 4, 3) as lon, lat and depth in km; none for a point source
    stated: dict[str, float] = field(default_factory=dict)  # what the file says of the event


def _quads(ring: Any) -> list[Floats]:
    """A ring runs along the top edge and back along the bottom one."""
    points = np.array(ring, dtype=float)
    if points.ndim != 2 or points.shape[1] != 3:
        raise ValueError("each corner needs a longitude, a latitude and a depth")
    points = points[:-1] if len(points) % 2 and (points[0] == points[-1]).all() else points
    if len(points) < 4 or len(points) % 2:
        raise ValueError("each plane needs as many corners along its bottom edge as along its top")
    return [points[[index, index + 1, -index - 2, -index - 1]] for index in range(len(points) // 2 - 1)]


def _from_json(text: str) -> tuple[list[Any], dict[str, float]]:
    content = json.loads(text)
    metadata, rings = content.get("metadata", {}), []
    for geometry in (feature["geometry"] for feature in content["features"]):
        if geometry["type"] != "Point":
            polygons = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
            rings += [ring for polygon in polygons for ring in polygon]
    return rings, {ours: float(metadata[theirs]) for ours, theirs in _METADATA.items() if theirs in metadata}


def _from_text(text: str, near: tuple[float, float]) -> list[Any]:
    lines = [
        line.replace(",", " ").split()
        for line in text.splitlines()
        if line.strip() and not line.lstrip().startswith("#")
    ]
    rings: list[list[list[float]]] = [[]]
    for words in lines:
        if words[0].startswith(">"):
            rings.append([])
        else:
            rings[-1].append([float(word) for word in words])
    rings = [ring for ring in rings if ring]
    # ShakeMap 3 puts the latitude first and ShakeMap 4 the longitude; only one order is near the map.
    first, second, _ = rings[0][0]
    if np.hypot(second - near[0], first - near[1]) < np.hypot(first - near[0], second - near[1]):
        return [[[lon, lat, depth] for lat, lon, depth in ring] for ring in rings]
    return rings


def read_rupture(path: Path, near_lonlat: tuple[float, float]) -> Rupture:
    text = decode(limits.read_bytes(path, 16 << 20), path)[0]
    try:
        rings, stated = (
            _from_json(text) if text.lstrip().startswith("{") else (_from_text(text, near_lonlat), {})
        )
        quads = np.array([quad for ring in rings for quad in _quads(ring)]).reshape(-1, 4, 3)
        if not ((np.abs(quads) <= [360, 90, 800]).all() and (quads[..., 2] >= -10).all()):
            raise ValueError("its corners are not longitude, latitude and depth in km, positive downward")
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{path}: not a ShakeMap rupture file ({error}). Correct it, or give strike, dip and size."
        ) from error
    return Rupture(quads, stated)
