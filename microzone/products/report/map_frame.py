"""A map of one size: the area in its surroundings, with names, scale, north arrow and degrees."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core.colours import INK
from microzone.core.layers import LayerInfo
from microzone.inputs.gis.geometry import reproject
from microzone.products.backdrop import Source, rings_of
from microzone.products.holes import Holes, holes_on
from microzone.products.publication import Publication
from microzone.products.report.drawing import GREY, MM_PER_POINT, Svg, figure, label, text_mm
from microzone.products.styles import LAND, SEA, SHORE

_ROOM_MM = 3.0
_FINEST_MM = 0.08
_MOST_POINTS = 4000
_MM2_PER_NAME = {"district": 350, "town": 1500, "landmark": 600}
_NAME_SIZES = {"district": 6.5, "town": 6, "landmark": 5}


def _round_steps(low: float, high: float, most: int) -> np.ndarray:
    decade = 10 ** math.floor(math.log10((high - low) / most))
    step = next(digit * decade for digit in (1, 2, 5, 10) if (high - low) / (digit * decade) <= most)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step


class MapFrame:
    def __init__(self, publication: Publication, folder: Path, width_mm: float, height_mm: float) -> None:
        self._publication = publication
        self._folder = folder
        self._size = width_mm, height_mm
        self._view = publication.view
        west, south, east, north = self._view.bounds
        self._m_per_mm = max(
            (east - west) / (width_mm - 2 * _ROOM_MM), (north - south) / (height_mm - 2 * _ROOM_MM)
        )
        self._corner = (
            np.array([west + east - width_mm * self._m_per_mm, south + north + height_mm * self._m_per_mm])
            / 2
        )
        self._labels: list[dict[str, Any]] = []
        self._taken: list[Any] = []
        self._beneath, over = self._land_and_water(), self._outlines()
        self._scale_and_north(over)
        self._degrees(over)
        self._labels += self._names()
        self._over = over.save(folder)
        self._own: dict[object, tuple[dict[str, Any], list[dict[str, Any]]]] = {}

    def _mm(self, points: np.ndarray) -> np.ndarray:
        return (points - self._corner) / self._m_per_mm * [1, -1]

    def _on_paper(self, shapes: Any) -> np.ndarray:
        shapes = np.atleast_1d(np.asarray(shapes, dtype=object))
        return shapely.transform(
            reproject(shapes, self._publication.output.grid.crs, self._view.crs), self._mm
        )

    def _rings(self, shapes: Any) -> list[np.ndarray]:
        near = shapely.clip_by_rect(self._on_paper(shapes), -2, -2, self._size[0] + 2, self._size[1] + 2)
        return rings_of(shapely.orient_polygons(shapely.simplify(near, _FINEST_MM, preserve_topology=False)))

    def _points(self, shapes: Any) -> np.ndarray:
        points = shapely.get_coordinates(self._on_paper(shapes))
        return points[((points > 0) & (points < self._size)).all(axis=1)]

    def _land_and_water(self) -> dict[str, Any]:
        svg = Svg(*self._size)
        svg.path(rings_of(shapely.box(0, 0, *self._size)), fill=LAND)
        svg.path(self._rings(self._publication.backdrop.water), fill=SEA)
        return svg.save(self._folder)

    def _outlines(self) -> Svg:
        svg = Svg(*self._size)
        backdrop = self._publication.backdrop
        svg.path(self._rings(backdrop.veil), fill=SEA)
        svg.cased(self._rings(backdrop.shore), SHORE, 0.25)
        svg.cased(self._rings(backdrop.districts), INK, 0.12)
        svg.cased(self._rings(backdrop.boundary), INK, 0.3)
        for own in backdrop.landmarks:
            if own.dimensions:
                svg.cased(self._rings(own.shapes), own.colour, 0.35 / own.dimensions)
            else:
                svg.markers(
                    self._points(own.shapes),
                    own.marker,
                    0.9 if len(own.shapes) < 300 else 0.45,
                    own.colour,
                    "white",
                )
        return svg

    def _scale_and_north(self, svg: Svg) -> None:
        width_mm, height_mm = self._size
        view = self._view
        length_m = _round_steps(0, width_mm * self._m_per_mm / 1.6, 5)[1]
        right = width_mm - 4
        left = width_mm - 4 - length_m / self._m_per_mm
        y_mm = height_mm - 4
        self._taken += [
            shapely.box(left - 2, y_mm - 5, right + 2, y_mm + 2),
            shapely.box(width_mm - 10, 2, width_mm - 2, 16),
        ]
        svg.path(rings_of(self._taken), fill="white", fill_opacity=0.8)
        svg.path(
            [np.array([[left, y_mm - 1], [left, y_mm], [right, y_mm], [right, y_mm - 1]])],
            stroke=INK,
            stroke_width=0.35,
        )
        if length_m >= 1000:
            text = f"{length_m / 1000:g} km"
        else:
            text = f"{length_m:g} m"
        lon, lat = crs_tools.centre_lonlat(view.crs, view.bounds)
        step = np.diff(crs_tools.transform(crs_tools.LONLAT, view.crs, [lon, lon], [lat, lat + 0.01]))[:, 0]
        north = np.exp(1j * math.atan2(-step[1], step[0]))  # true north, which is not quite the grid's
        arrow = complex(width_mm - 6, 11) + north * np.array([4, -3.5 + 1.8j, -2, -3.5 - 1.8j])
        svg.path([np.column_stack([arrow.real, arrow.imag])], close=True, fill=INK)
        self._labels += [label((left + right) / 2, y_mm - 2.5, text, 7), label(width_mm - 6, 4.7, "N", 7.5)]

    def _degrees(self, svg: Svg) -> None:
        width_mm, height_mm = self._size
        along = np.linspace(0, 1, 50)
        for axis, edge in enumerate(
            (np.column_stack([along, along**0]), np.column_stack([0 * along, along]))
        ):
            points = edge * self._size * self._m_per_mm * [1, -1] + self._corner
            degrees = np.unwrap(
                crs_tools.transform(self._view.crs, crs_tools.LONLAT, *points.T)[axis], period=360
            )
            order = np.argsort(degrees)
            if np.isfinite(degrees).all():
                for tick in _round_steps(degrees.min(), degrees.max(), 6):
                    at = np.interp(tick, degrees[order], along[order])
                    shown = round(float(crs_tools.wrapped(tick)), 6)
                    text = f"{abs(shown):.10g}°{('WE', 'SN')[axis][shown >= 0]}"
                    x_mm, y_mm = (0, at * height_mm) if axis else (at * width_mm, height_mm)
                    if 0.04 < at < 0.96:
                        svg.path(
                            [np.array([[x_mm, y_mm], [x_mm + 1.5 * axis, y_mm - 1.5 * (1 - axis)]])],
                            stroke=INK,
                            stroke_width=0.2,
                        )
                        self._labels.append(
                            label(
                                x_mm - 1.8 * axis,
                                y_mm + 1.8 * (1 - axis),
                                text,
                                5.5,
                                colour=GREY,
                                turn=-90 * axis,
                            )
                        )

    def _names(self) -> Iterator[dict[str, Any]]:
        names = self._publication.backdrop.names
        inner = shapely.box(1, 1, self._size[0] - 1, self._size[1] - 1)
        left = {kind: math.prod(self._size) / area for kind, area in _MM2_PER_NAME.items()}
        for name, point in zip(names, self._on_paper([name.point for name in names]), strict=True):
            if left[name.kind] < 1 or not inner.contains(point):
                continue
            text = " ".join(name.text.split())
            size = _NAME_SIZES[name.kind]
            text = text if len(text) <= 28 else f"{text[:27]}…"
            y_mm = point.y - 2.2 * (name.kind == "landmark")
            half = text_mm(text, size) / 2 + 0.5, size * MM_PER_POINT * 0.7
            plate = shapely.box(point.x - half[0], y_mm - half[1], point.x + half[0], y_mm + half[1])
            if (
                inner.contains(plate)
                and not shapely.dwithin(plate, self._taken, 5 if name.kind == "town" else 0.5).any()
            ):
                self._taken.append(plate)
                left[name.kind] -= 1
                yield label(
                    point.x, y_mm, text, size, plate=True, colour="#39434e" if name.kind == "town" else INK
                )

    def _source(self, svg: Svg, source: Source) -> list[dict[str, Any]]:
        """An epicentre beyond the frame is pointed to from its edge."""
        svg.cased(self._rings(source.outline), INK, 0.35, stroke_dasharray="1.6 1")
        svg.cased(self._rings(source.trace), INK, 0.9)
        if len(inside := self._points(source.epicentre)):
            svg.markers(inside, "star", 3.2, "white", INK)
            return []
        middle = np.array(self._size) / 2
        away = shapely.get_coordinates(self._on_paper(source.epicentre))[0] - middle
        for inset_mm in (9, 24):  # clear of the scale and the north arrow
            at = middle + away / np.abs(away / (middle - inset_mm)).max()
            if not shapely.dwithin(shapely.Point(at), self._taken[:2], 7).any():
                break
        arrow = complex(*at) + complex(*away) / np.hypot(*away) * np.array([7.5, 3.8 + 1.5j, 3.8 - 1.5j])
        svg.path(
            [np.column_stack([arrow.real, arrow.imag])],
            close=True,
            fill=INK,
            stroke="white",
            stroke_width=0.2,
        )
        svg.markers(at[None], "star", 2.8, "white", INK)
        text = self._publication.words(
            "report.epicentre_away", km=round(np.hypot(*(middle + away - at)) * self._m_per_mm / 1000)
        )
        side = -1 if at[0] > middle[0] else 1
        return [label(at[0] + 3.5 * side, at[1], text, 6, plate=True, side=side)]

    def _measured(self, svg: Svg, kind: str, measured: np.ndarray) -> None:
        points = self._points(measured)
        if len(points) > _MOST_POINTS:  # one in each square, or they would bury the map
            points = points[np.unique(points // 3, axis=0, return_index=True)[1]]
        marker = "circle" if kind == "stations" else "triangle"
        svg.markers(points, marker, 0.6 if len(points) < 500 else 0.25, "white", INK)

    def _holes(self, svg: Svg, holes: Holes) -> None:
        shapes = holes.points(self._publication.output.grid.crs)
        radius_mm = 0.9 if len(shapes) < 500 else 0.5
        for step in np.unique(holes.steps):
            points = self._points(shapes[holes.steps == step])
            svg.markers(points, "circle", radius_mm, holes.style.colours[step], INK)

    def draw(self, layer: LayerInfo, picture_file: str, source: Source | None) -> dict[str, Any]:
        kind, measured = self._publication.measured_at(layer)
        holes = holes_on(self._publication.output, layer)
        # Sheets that show the same points share their drawing.
        of_site = len(measured) and layer.group == "site" and layer.quantity
        key = layer.event, kind, len(measured), of_site, holes and holes.style
        if key not in self._own:
            svg = Svg(*self._size)
            self._measured(svg, kind, measured)
            if len(faulty := self._publication.faulty_at(layer)):
                svg.markers(self._points(faulty), "triangle", 1.1, INK, "white")
            if holes:
                self._holes(svg, holes)
            labels = self._source(svg, source) if source else []
            self._own[key] = svg.save(self._folder), labels
        own, labels = self._own[key]
        west, south, east, north = self._view.bounds
        (left, top), (right, bottom) = self._mm(np.array([[west, north], [east, south]])).tolist()
        raster = {"file": picture_file, "x": left, "y": top, "width": right - left, "height": bottom - top}
        return figure(*self._size, [self._beneath, raster, self._over, own], self._labels + labels) | {
            "framed": True
        }
