"""Boring logs as a plain table, with a row for each stratum."""

import math
import re
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.boreholes import NAN, Borehole, Stratum, n_value
from microzone.errors import InputError, collect_warnings, listing, warn
from microzone.inputs import columns
from microzone.inputs.numbers import parse_number
from microzone.inputs.points import table_positions
from microzone.inputs.tables import Table, read_table
from microzone.inputs.text import fold_width
from microzone.project import TableSettings

_NAMES = {
    "id": "id borehole borehole_id boring hole hole_id bh name ボーリング名 孔名 孔番",
    "top_m": "top_m top from depth_top 上端深度",
    "bottom_m": "bottom_m bottom base to depth_bottom 下端深度",
    "soil": "soil soil_name soil_type lithology description 土質 土質名 土質区分",
    "n_value": "n_value n spt spt_n n値",
    "water_depth_m": "water_depth_m water_depth water_table groundwater gwl 地下水位 孔内水位",
    "vs_mps": "vs_mps vs s波速度",
    "fines_pct": "fines_pct fines fc 細粒分含有率",
    "unit_weight_knm3": "unit_weight_knm3 unit_weight 単位体積重量",
    "d50_mm": "d50_mm d50",
    "d10_mm": "d10_mm d10",
    "plasticity_index": "plasticity_index pi ip 塑性指数",
}
_PLAUSIBLE = {
    "n_value": (0, 1000),
    "fines_pct": (0, 100),
    "unit_weight_knm3": (9, 30),
    "d50_mm": (1e-4, 500),
    "d10_mm": (0, 500),
    "plasticity_index": (0, 500),
    "vs_mps": (10, 6000),
}


def _header(table: Table, name: str) -> str | None:
    return table.find(*_NAMES[name].split())


def open_table(data: bytes, source: str) -> Table | None:
    """None for a table of something else."""
    known = " ".join([*_NAMES.values(), columns.NAMES["lon"], columns.NAMES["lat"]]).split()
    with collect_warnings() as warnings:
        table = read_table(Path(source), known=known, data=data)
    if sum(bool(_header(table, name)) for name in ("bottom_m", "soil", "n_value")) < 2:
        return None
    for warning in warnings:
        warn(str(warning))
    return table


def _blows(table: Table, header: str) -> Floats:
    """50/12 is 50 blows for 12 cm, and >50 counts as 50."""
    values = []
    for line, cell in zip(table.lines, map(fold_width, table.text(header)), strict=True):
        stopped = re.fullmatch(r"([0-9]+) */ *([0-9]+) *(cm|mm)?", cell)
        try:
            penetration_cm = (
                int(stopped[2]) / (10 if stopped[3] == "mm" or int(stopped[2]) > 60 else 1)
                if stopped
                else NAN
            )
            values.append(
                n_value(int(stopped[1]), penetration_cm)
                if stopped
                else parse_number(cell.strip(">≥+以上 "), "," if "," in cell else ".")
            )
        except ValueError:
            raise InputError(
                f"{table.source}, row {line}, column {header!r}: {cell[:40]!r} is no N value. Correct it."
            ) from None
    return np.array(values, dtype=float)


def _column(table: Table, name: str) -> Floats:
    if (header := _header(table, name)) is None:
        return np.full(len(table), np.nan)
    values = (
        _blows(table, header)
        if name == "n_value"
        else table.metres(header)
        if name.endswith(("_m", "_mps"))
        else table.numbers(header)
    )
    return np.where((values < -9) | np.isin(values, (999, 999.99, 9999, 9999.99)), np.nan, values)


def _hole(table: Table, name: str, rows: list[int], values: dict[str, Floats], soils: list[str]) -> Borehole:
    def fault(row: int, cause: str) -> InputError:
        return InputError(f"{table.source}, row {table.lines[row]}, hole {name}: {cause}")

    places = [
        (values["lon"][row], values["lat"][row])
        for row in rows
        if np.isfinite(values["lon"][row] + values["lat"][row])
    ]
    if not places or np.ptp(places, axis=0).max() > 2e-4:
        raise fault(rows[0], "has no position, or several. Give each hole one position and its own id.")
    rows = sorted(rows, key=values["bottom_m"].__getitem__)
    bottoms_m, stated_m = values["bottom_m"][rows], values["top_m"][rows]
    tops_m = np.where(np.isnan(stated_m), np.r_[0, bottoms_m[:-1]], stated_m)
    if (
        odd := np.flatnonzero(
            ~((tops_m >= np.r_[0, bottoms_m[:-1]] - 0.011) & (bottoms_m > tops_m) & (bottoms_m < 5000))
        )
    ).size:
        raise fault(
            rows[odd[0]],
            "its depths are missing, or overlap another row's. Give depths below the surface, in m.",
        )
    water_m = values["water_depth_m"][rows]
    water_m = np.unique(water_m[~np.isnan(water_m)])
    if len(water_m) > 1:
        raise fault(rows[0], f"has the water depths {listing(water_m)}. Give one for each hole.")
    strata = list(map(Stratum, tops_m.tolist(), bottoms_m.tolist(), (soils[row] for row in rows)))
    hole = Borehole(
        name,
        table.source,
        float(places[0][0]),
        float(places[0][1]),
        strata,
        water_depth_m=max(float(water_m[0]), 0) if len(water_m) else NAN,
    )
    for row, stratum in zip(rows, strata, strict=True):
        for key, (low, high) in _PLAUSIBLE.items():
            if not (math.isnan(value := float(values[key][row])) or low <= value <= high):
                raise fault(
                    row,
                    f"{key} of {value:g} is implausible (expected {low:g} to {high:g}). Correct it, or its"
                    " unit.",
                )
            if key == "vs_mps":
                hole.velocities.append((stratum.top_m, stratum.bottom_m, value))
            else:
                hole.add(key, (stratum.top_m + stratum.bottom_m) / 2, value)
    return hole


def read_holes(table: Table, crs: str | None, problems: list[str]) -> list[Borehole]:
    """An empty id continues the hole above."""
    for name in ("id", "bottom_m", "soil"):
        table.require(*_NAMES[name].split(), remedy="Rename your column so.")
    in_degrees = (
        table.find(*columns.NAMES["lon"].split())
        and crs
        and not crs_tools.is_geographic(crs_tools.parse_crs(crs, table.source))
    )
    east, north, own_crs = table_positions(table, TableSettings(crs=None if in_degrees else crs), None)
    if crs_tools.x_is_northing(own_crs) and table.find("x", "x座標") in table.used:
        raise InputError(
            f"{table.source}: in this CRS, surveyors call the northing X. Name the columns easting and"
            " northing."
        )
    lon, lat = crs_tools.transform(own_crs, crs_tools.LONLAT, east, north)
    values = {name: _column(table, name) for name in _NAMES.keys() - {"id", "soil"}} | {
        "lon": crs_tools.wrapped(lon),
        "lat": lat,
    }
    if header := _header(table, "water_depth_m"):
        values["water_depth_m"][[cell.lower() in ("dry", "なし", "無し") for cell in table.text(header)]] = (
            np.inf
        )
    by_hole: dict[str, list[int]] = {}
    name = Path(table.source).stem
    for row, cell in enumerate(table.text(table.require(*_NAMES["id"].split()))):
        by_hole.setdefault(name := cell or name, []).append(row)
    holes, soils = [], table.text(table.require(*_NAMES["soil"].split()))
    for name, rows in by_hole.items():
        try:
            holes.append(_hole(table, name, rows, values, soils))
        except InputError as error:
            problems.append(str(error))
    if unused := [header for header in table.headers if header and header not in table.used]:
        warn(f"{table.name}: the columns {listing(unused, 20)} are unused.")
    return holes
