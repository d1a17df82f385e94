"""The engineer's own microzones: polygons with a name, and perhaps a number and a colour."""

import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from microzone.core.grid import Grid
from microzone.core.readings import note_reading
from microzone.errors import InputError, LimitError, listing, warn
from microzone.inputs.gis.geometry import read_polygons, shapes_on_map
from microzone.inputs.tables.table import Table
from microzone.project import ZoneSettings

_NAME_HEADERS = ("name", "zone", "nombre", "zona", "nome", "名称")
_NUMBER_HEADERS = ("number", "número", "numero", "番号")
_LIKELY_NUMBER_HEADERS = ("id", "no", "num", "zone_id", "zone_no", "code", "codigo", "código")
_WHOLE_NUMBER = re.compile(r"\d{1,4}(\.0*)?")
_COLOUR_HEADERS = ("colour", "color", "colore", "色")
_OUR_LAYER = "site_zone"
_MOST_ZONES = 250


class OwnZone(NamedTuple):
    name: str
    number: int | None
    colour: str | None


class OwnZones(NamedTuple):
    source: str
    zones: list[OwnZone]
    polygons: list[tuple[Any, int]]  # each with its zone's position, and the smallest last
    notes: list[str]


def _cells(table: Table, field: str, headers: tuple[str, ...]) -> list[str]:
    header = table.find(*headers)
    if header is None:
        return [""] * len(table)
    note_reading(table.source, field, header)
    return list(table.text(header))


def _number(cell: str, source: str) -> int | None:
    if not cell:
        return None
    if not _WHOLE_NUMBER.fullmatch(cell):
        raise InputError(
            f"{source}: the zone's number {cell!r} is not a whole number from 0 to 9999."
            " Correct it, or put it in the name."
        )
    return int(float(cell))


def _colour(cell: str, source: str) -> str | None:
    from PIL import ImageColor

    if not cell:
        return None
    text = re.sub(r"^(\d+, ?\d+, ?\d+)(,.*)?$", r"rgb(\1)", cell)  # as QGIS writes it
    try:
        return "#" + bytes(ImageColor.getrgb(text)[:3]).hex()
    except ValueError:
        raise InputError(f'{source}: the colour {cell!r} is not understood. Write it as "#rrggbb".') from None


def _numbered(rows: list[OwnZone], source: str) -> list[OwnZone]:
    """A polygon that lacks its name or its number takes it from the others of its zone."""
    whole = {(row.name, row.number) for row in rows if row.name and row.number is not None}
    if twice := [
        str(number) for number, count in Counter(number for _, number in whole).items() if count > 1
    ]:
        raise InputError(
            f"{source}: the numbers {listing(sorted(twice))} have several names. Give each number one name."
        )
    name_of = {number: name for name, number in whole}
    numbers_of: dict[str, list[int | None]] = {}
    for name, number in whole:
        numbers_of.setdefault(name, []).append(number)
    if shared := sorted(name for name, numbers in numbers_of.items() if len(numbers) > 1):
        warn(
            f"{Path(source).name}: the names {listing(shared)} each have several numbers,"
            " which stay separate zones. Give each its own name or, to merge them, one number."
        )
    has_numbers = any(row.number is not None for row in rows)
    completed = []
    for row in rows:
        numbers = numbers_of.get(row.name, [])
        if row.number is not None:
            completed.append(row._replace(name=name_of.get(row.number, str(row.number))))
        elif len(numbers) == 1:
            completed.append(row._replace(number=numbers[0]))
        elif not row.name:
            raise InputError(
                f"{source}: a polygon has neither name nor number. Give it its zone's, or delete it."
            )
        elif has_numbers:
            raise InputError(
                f"{source}: the zone {row.name!r} has no number, though others have. Give it one."
            )
        else:
            completed.append(row)
    return completed


def _numbers(table: Table, settings: ZoneSettings) -> list[str]:
    if settings.number_column:
        header = table.require(settings.number_column, remedy="Correct `number_column` under [zones].")
        note_reading(table.source, "number", header, basis="set")
        return list(table.text(header))
    cells = _cells(table, "number", _NUMBER_HEADERS)
    likely = table.find(*_LIKELY_NUMBER_HEADERS)
    if likely and not any(cells) and all(map(_WHOLE_NUMBER.fullmatch, table.text(likely))):
        warn(
            f"{table.name}: its zones are numbered from the firmest, and not by {likely!r}."
            f' To keep those numbers, set number_column = "{likely}" under [zones].'
        )
    return cells


def _rows(table: Table, settings: ZoneSettings) -> list[OwnZone]:
    source = table.source
    headers = (settings.name_column,) if settings.name_column else _NAME_HEADERS
    header = table.require(*headers, remedy="Set `name_column` under [zones].")
    note_reading(source, "name", header, basis="set" if settings.name_column else "stated")
    rows = []
    for name, number, colour in zip(
        table.text(header),
        _numbers(table, settings),
        _cells(table, "colour", _COLOUR_HEADERS),
        strict=True,
    ):
        row = OwnZone(" ".join(name.split()), _number(number, source), _colour(colour, source))
        rows.append(row._replace(name=row.name.removeprefix(f"{row.number}. ")))  # as our own labels start
    return _numbered(rows, source)


def _zones(rows: list[OwnZone], table: Table) -> list[OwnZone]:
    colours: dict[OwnZone, Counter[str]] = {}
    for row in rows:
        colours.setdefault(row._replace(colour=None), Counter()).update(filter(None, [row.colour]))
    if len(colours) > _MOST_ZONES:
        raise LimitError(
            f"{table.source}: has {len(colours):,} zones, and the limit is {_MOST_ZONES}."
            " Check `name_column`."
        )
    if mixed := [zone.name for zone, own in colours.items() if len(own) > 1]:
        warn(
            f"{table.name}: the polygons of {listing(sorted(mixed))} differ in colour. The commonest is used."
        )
    zones = [
        zone._replace(colour=max(sorted(own), key=own.__getitem__, default=None))
        for zone, own in colours.items()
    ]
    return sorted(zones, key=lambda zone: (zone.number or 0, zone.name))


def _warn_of_overlaps(name: str, shapes: np.ndarray, positions: np.ndarray, grid: Grid) -> None:
    by_zone = [shapely.union_all(shapes[positions == position]) for position in np.unique(positions)]
    overlap_m2 = shapely.area(by_zone).sum() - shapely.union_all(by_zone).area
    if overlap_m2 > grid.cell_size_m**2:
        warn(f"{name}: its zones overlap on {overlap_m2 / 1e4:,.1f} ha. There, the smaller polygon counts.")


def _with_our_layer(settings: ZoneSettings) -> ZoneSettings:
    """A copy of our zones.gpkg needs no `layer`."""
    from pyogrio import list_layers
    from pyogrio.errors import DataSourceError

    path = settings.path
    if settings.layer or not isinstance(path, Path) or path.suffix.lower() != ".gpkg" or not path.is_file():
        return settings
    with path.open("rb") as file:
        is_database = file.read(6) == b"SQLite"
    try:
        if is_database and _OUR_LAYER in list_layers(path)[:, 0]:
            return settings.model_copy(update={"layer": _OUR_LAYER})
    except DataSourceError:
        pass  # the reader says what is wrong
    return settings


def read_zones(settings: ZoneSettings, grid: Grid) -> OwnZones:
    features = read_polygons(settings.path, _with_our_layer(settings))
    table = features.table
    rows = _rows(table, settings)
    zones = _zones(rows, table)
    shapes, _ = shapes_on_map(features, grid)
    position_of = {(zone.name, zone.number): position for position, zone in enumerate(zones)}
    positions = np.array([position_of[row.name, row.number] for row in rows])
    _warn_of_overlaps(table.name, shapes, positions, grid)
    order = np.lexsort((positions, -shapely.area(shapes)))
    polygons = [(shapes[row], int(positions[row])) for row in order]
    notes = [*table.notes, f"{len(zones)} zones: {listing((zone.name for zone in zones), 30)}"]
    return OwnZones(table.name, zones, polygons, notes)
