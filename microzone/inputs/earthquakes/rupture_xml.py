"""OpenQuake's ruptures: one plane, several planes, a simple fault or a complex one."""

import math
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.crs import GEOD

_CORNERS = ("topLeft", "topRight", "bottomRight", "bottomLeft")


def _child(parent: Element, tag: str) -> Element:
    found = next(parent.iter(tag), None)
    if found is None:
        raise ValueError(f"it has no <{tag}>")
    return found


def _number(parent: Element, tag: str) -> float:
    return float(_child(parent, tag).text or "")


def _point(element: Element) -> list[float]:
    return [float(element.attrib[key]) for key in ("lon", "lat", "depth")]


def _line(parent: Element, width: int) -> Floats:
    return np.array((_child(parent, "posList").text or "").split(), dtype=float).reshape(-1, width)


def _between(top: Floats, bottom: Floats) -> list[Floats]:
    return [np.array([top[at], top[at + 1], bottom[at + 1], bottom[at]]) for at in range(len(top) - 1)]


def _simple_fault(geometry: Element) -> list[Floats]:
    """The trace is at the surface, and the fault dips to the right of its mean strike."""
    trace = _line(geometry, 2)
    dip = math.radians(_number(geometry, "dip"))
    azimuths_deg, _, lengths_m = GEOD.inv(*trace[:-1].T.tolist(), *trace[1:].T.tolist())
    strike_deg = np.angle(np.sum(lengths_m * np.exp(1j * np.radians(azimuths_deg))), deg=True)
    edges = []
    for tag in ("upperSeismoDepth", "lowerSeismoDepth"):
        depth_km = _number(geometry, tag)
        across_m = 1000 * depth_km / math.tan(dip)
        edges.append(
            np.array([[*GEOD.fwd(lon, lat, strike_deg + 90, across_m)[:2], depth_km] for lon, lat in trace])
        )
    return _between(*edges)


def _evenly(edge: Floats, count: int) -> Floats:
    _, _, lengths_m = GEOD.inv(*edge[:-1, :2].T.tolist(), *edge[1:, :2].T.tolist())
    along_m = np.r_[0, np.cumsum(lengths_m)]
    wanted_m = np.linspace(0, along_m[-1], count)
    return np.column_stack([np.interp(wanted_m, along_m, values) for values in edge.T])


def _complex_fault(geometry: Element) -> list[Floats]:
    tags = ("faultTopEdge", "intermediateEdge", "faultBottomEdge")
    edges = [_line(edge, 3) for tag in tags for edge in geometry.iter(tag)]
    if len(set(map(len, edges))) > 1:
        count = 2 * max(map(len, edges))
        edges = [_evenly(edge, count) for edge in edges]
    return [quad for top, bottom in pairwise(edges) for quad in _between(top, bottom)]


def is_openquake_rupture(root: Element) -> bool:
    return any(element.tag.endswith("Rupture") for element in root.iter())


def openquake_rupture(root: Element) -> tuple[list[Floats], dict[str, float]]:
    """Return the quadrilaterals, and what the file says of the event."""
    if sum(element.tag.endswith("Rupture") for element in root.iter()) > 1:
        raise ValueError("it holds several ruptures, and an event takes one")
    quads = [
        np.array([_point(_child(plane, tag)) for tag in _CORNERS]) for plane in root.iter("planarSurface")
    ]
    for geometry in root.iter("simpleFaultGeometry"):
        quads += _simple_fault(geometry)
    for geometry in root.iter("complexFaultGeometry"):
        quads += _complex_fault(geometry)
    if not quads:
        raise ValueError("it is a gridded or kite rupture of OpenQuake's, which we do not read")
    lon, lat, depth_km = _point(_child(root, "hypocenter"))
    stated = {"magnitude": _number(root, "magnitude"), "rake_deg": _number(root, "rake")}
    return quads, stated | {"lon": lon, "lat": lat, "depth_km": depth_km}
