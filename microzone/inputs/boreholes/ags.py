"""AGS4 files: groups of quoted, comma-separated rows."""

import csv
import io
import math

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.boreholes import NAN, Borehole, Stratum, n_value
from microzone.errors import InputError
from microzone.inputs.numbers import parse_degrees
from microzone.inputs.text import decode

Row = dict[str, str]
_NATIONAL_GRIDS = {"OSGB": "EPSG:27700", "OSGB36": "EPSG:27700", "ITM": "EPSG:2157"}
_SEATING_MM = 150
_DEPTHS = ("GEOL_TOP", "GEOL_BASE", "ISPT_TOP", "WSTG_DPTH", "WSTD_POST", "SAMP_TOP")
_LABORATORY = {"fines_pct": ("GRAG", "GRAG_FINE"), "plasticity_index": ("LLPL", "LLPL_PI")}


def _groups(text: str, source: str) -> dict[str, dict[str, list[Row]]]:
    """Each group's rows, by hole."""
    groups: dict[str, dict[str, list[Row]]] = {}
    group: dict[str, list[Row]] = {}
    headings: list[str] = []
    reader = csv.reader(io.StringIO(text, newline=""))
    try:
        for kind, *cells in filter(None, reader):
            if kind == "GROUP":
                group = groups.setdefault("".join(cells[:1]), {})
            elif kind == "HEADING":
                headings = cells
            elif kind in ("UNIT", "DATA"):
                row = dict(zip(headings, cells, strict=True))
                if kind == "DATA":
                    group.setdefault(row.get("LOCA_ID", ""), []).append(row)
                elif other := [name for name in _DEPTHS if row.get(name, "m") not in ("m", "")]:
                    raise InputError(f"{source}: {other[0]} is in {row[other[0]]}. Export it in metres.")
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{source}, row {reader.line_num}: does not fit its group's headings. Export the file again."
        ) from error
    return groups


def _number(row: Row, heading: str) -> float:
    try:
        value = float(row.get(heading, "").replace("NP", "0"))
    except ValueError:
        return NAN
    return value if math.isfinite(value) else NAN


def _position(row: Row, crs: str | None, source: str) -> tuple[float, float]:
    grid = crs or _NATIONAL_GRIDS.get(row.get("LOCA_GREF", "").upper())
    east, north = _number(row, "LOCA_NATE"), _number(row, "LOCA_NATN")
    if grid and not math.isnan(east + north):
        lon, lat = crs_tools.transform(crs_tools.parse_crs(grid, source), crs_tools.LONLAT, east, north)
        return float(lon), float(lat)
    try:
        return parse_degrees(row.get("LOCA_LON", "").replace(":", " ")), parse_degrees(
            row.get("LOCA_LAT", "").replace(":", " ")
        )
    except ValueError:
        return NAN, NAN


def _blows(row: Row) -> float:
    """A test that stopped short has no N, or only the blows so far."""
    main_cm, stated = (_number(row, "ISPT_NPEN") - _SEATING_MM) / 10, _number(row, "ISPT_NVAL")
    blows = _number(row, "ISPT_MAIN") if math.isnan(stated) else stated
    if main_cm <= 0 and not math.isnan(_number(row, "ISPT_SEAT")) and not blows > 0:
        return n_value(_number(row, "ISPT_SEAT"), 0)
    return n_value(blows, max(main_cm, 0)) if main_cm < 30 and (math.isnan(stated) or stated >= 50) else blows


def _hole(
    name: str, place: tuple[float, float], groups: dict[str, dict[str, list[Row]]], source: str
) -> Borehole:
    def rows(group: str) -> list[Row]:
        return groups.get(group, {}).get(name, [])

    strata = (
        Stratum(_number(row, "GEOL_TOP"), _number(row, "GEOL_BASE"), row.get("GEOL_DESC", ""))
        for row in rows("GEOL")
    )
    hole = Borehole(
        name, source, *place, sorted(one for one in strata if 0 <= one.top_m < one.bottom_m < 5000)
    )
    if not hole.strata or not (abs(place[0]) <= 360 and abs(place[1]) <= 90):
        raise InputError(
            f"{source}, hole {name}: has no {'position' if hole.strata else 'GEOL rows'}. Add them, or"
            " leave the hole out."
        )
    for row in rows("ISPT"):
        hole.add("n_value", _number(row, "ISPT_TOP") + 0.3, _blows(row))
    for key, (group, heading) in _LABORATORY.items():
        for row in rows(group):
            hole.add(key, _number(row, "SAMP_TOP"), _number(row, heading))
    levels_m = [_number(row, "WSTG_DPTH") for row in rows("WSTG")] + [
        _number(row, "WSTD_POST") for row in rows("WSTD")
    ]
    hole.water_depth_m = min((max(level_m, 0) for level_m in levels_m if level_m > -10), default=NAN)
    ratios = [ratio for row in rows("ISPT") if 20 <= (ratio := _number(row, "ISPT_ERAT")) <= 100]
    hole.energy_ratio_pct = float(np.median(ratios)) if ratios else NAN
    hole.inclination_deg = max(
        (abs(90 - dip) for row in rows("HORN") if 0 < (dip := _number(row, "HORN_INCL")) <= 90), default=0.0
    )
    return hole


def read_ags(data: bytes, source: str, crs: str | None, problems: list[str]) -> list[Borehole]:
    text = decode(data, source)[0]
    if text.lstrip().startswith('"**'):
        raise InputError(f"{source}: AGS3, which we do not read. Convert it to AGS4.")
    groups, holes = _groups(text, source), []
    places = {name: _position(rows[0], crs, source) for name, rows in groups.get("LOCA", {}).items()}
    if all(math.isnan(lon) for lon, _ in places.values()):
        raise InputError(
            f'{source}: no hole in LOCA has a position in a known CRS. Set `crs`, such as "EPSG:27700" for'
            " the British National Grid."
        )
    for name, place in places.items():
        try:
            holes.append(_hole(name, place, groups, source))
        except InputError as error:
            problems.append(str(error))
    return holes
