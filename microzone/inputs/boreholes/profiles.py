"""S-wave velocity logs: one profile to a file, or many with an id column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.crs import wrapped
from microzone.core.readings import note_reading
from microzone.errors import InputError, collect_warnings, warn
from microzone.inputs.boreholes.facts import add_facts
from microzone.inputs.boreholes.log_fields import CONE, CORRECTED_QC, TESTS
from microzone.inputs.sources import Source
from microzone.inputs.tables import columns
from microzone.inputs.tables.choosing import (
    Choice,
    ColumnNames,
    candidates,
    choose,
    refuse_unit,
    setting,
    with_unit,
)
from microzone.inputs.tables.fields import LENGTHS_M, SPEEDS_MPS, Field
from microzone.inputs.tables.table import UNIT_REMEDY, Table, filled_down, read_table, read_table_parts
from microzone.inputs.tables.text import split_header

_BOREHOLE = re.compile(
    r"(profile|log|bore(hole)?|boring|(drill)?hole|bh|well|sounding|station|sta|site)(id|no\.?|number|name|code)?"
    r"|velname|(ボーリング|孔|観測点|地点)(名|番|番号|no\.?|id|コード)?"
)
_LOG_OR_LAYER = ("id", "code", "name", "location", "no", "名称", "番号")
_POSITIONS = (columns.NAMES["lon"] + " easting x", columns.NAMES["lat"] + " northing y")
_LENGTH = Field("", {unit: LENGTHS_M[unit] for unit in ("m", "cm", "mm", "km", "ft", "in")}, (-2e4, 2e4))
_LAYERING = {
    "thickness_m": replace(
        _LENGTH, names="(layer)?thickness thk thick h 層厚", other_meanings={"h": "the damping"}
    ),
    "top_m": replace(_LENGTH, names="top depthtop topdepth from 上[端面]深度"),
    "bottom_m": replace(_LENGTH, names="bottom depthbottom bottomdepth base to 下[端面]深度"),
    "depth_m": replace(_LENGTH, names="depth z 深度 深さ"),
}
_VS = Field(
    "vs s(wave)?velocity shear(wave)?velocity s波速度 velocity",
    SPEEDS_MPS,
    (0, 1e5),  # a layer's own check gives the better message
    other_meanings={"velocity": "that of P waves"},
)
PROFILE_FIELDS = _LAYERING | {"vs_mps": _VS}
PROFILE_NAMES = ("id", "density", "soil", "curve", "lon", "lat")
_DENSITY_NAMES = ("density", "density_gcm3", "rho", "密度")


@dataclass(frozen=True)
class Profile:
    """Layers from the top. A last thickness of infinity is a half-space."""

    id: str
    thickness_m: Floats
    vs_mps: Floats
    density: Floats | float
    position: tuple[float, float] | None
    rows: Bools  # the table's rows that are layers


class ProfileTable(NamedTuple):
    """The rows of one profile, with the column of each field of the whole table."""

    table: Table
    id: str
    chosen: dict[str, Choice]

    def values(self, name: str) -> Floats | None:
        if name not in self.chosen:
            return None
        choice = self.chosen[name]
        return self.table.numbers(choice.header) * PROFILE_FIELDS[name].factor(choice.unit)


def _chosen_columns(table: Table) -> dict[str, Choice]:
    chosen = {name: choice for name, kind in PROFILE_FIELDS.items() if (choice := choose(table, name, kind))}
    if "vs_mps" not in chosen:
        table.require("vs_mps", remedy="Name the S-wave velocity so, or name it in `columns`.")
    for name, choice in chosen.items():
        if choice.unit.strip("-") and choice.unit not in PROFILE_FIELDS[name].units:
            raise InputError(
                f"{table.source}, column {choice.header!r}:"
                f" the unit {choice.unit!r} is not known. {UNIT_REMEDY}"
            )
    length_unit = next((chosen[name].unit for name in _LAYERING if name in chosen and chosen[name].unit), "")
    in_feet = [choice for choice in chosen.values() if choice.unit in ("ft", "ft/s", "fps")]
    settled = {}
    for name, choice in chosen.items():
        kind = PROFILE_FIELDS[name]
        likely_unit = length_unit if name in _LAYERING else ""
        if in_feet and not (choice.unit or likely_unit):
            evidence = f"{in_feet[0].header!r} is in {in_feet[0].unit}"
            refuse_unit(table, name, kind, choice.header, evidence, "ft" if name in _LAYERING else "ft/s")
        settled[name] = with_unit(table, name, kind, choice, likely_unit)
    return settled


def _check_depths(
    table: Table, thickness: Floats, top: Floats | None, bottom: Floats | None, depth: Floats | None
) -> None:
    """Thicknesses must add up to any depths. A plain depth may be a layer's top, middle or bottom."""
    below = np.cumsum(np.nan_to_num(thickness))
    above = np.r_[0, below[:-1]]
    below[-1] = below[-1] if thickness[-1] > 0 else np.nan  # a half-space
    for stated, readings in ((top, [above]), (bottom, [below]), (depth, [above, below, (above + below) / 2])):
        if stated is None:
            continue
        odd = min(
            (np.flatnonzero(np.abs(np.abs(stated) - one) > 0.11 + 0.01 * one) for one in readings), key=len
        )
        if odd.size:
            raise InputError(
                f"{table.source}, row {table.lines[odd[0]]}:"
                f" its depth of {stated[odd[0]]:g} m does not agree with the thicknesses."
                " Correct one, or remove one of the columns; several logs need an `id` column."
            )


def _tops_or_bottoms(rows: ProfileTable, depth_m: Floats, vs_mps: Floats) -> str:
    """Tell what a plain depth is of. Where both fit, take the one that gives the softer ground, and warn."""
    if depth_m[0] == 0 and (len(depth_m) == 1 or vs_mps[0] != vs_mps[1]):
        return "top_m"
    if (np.diff(depth_m) == 0).any():  # the corners of a stepped line
        return "bottom_m"
    taken, other = "bottom_m", "top_m"
    steps_m = np.diff(depth_m.clip(max=30))
    if (
        depth_m[0] == 0
        and np.nansum(steps_m * (vs_mps[1:] - vs_mps[:-1]) / (vs_mps[1:] * vs_mps[:-1] + 1e-9)) > 0
    ):
        taken, other = other, taken
    header = rows.chosen["depth_m"].header
    note_reading(rows.table.source, taken, header, rows.chosen["depth_m"].unit, "assumed")
    warn(
        f"{rows.table.name}: {header!r} is taken as each layer's {taken.removesuffix('_m')}."
        f" If it is its {other.removesuffix('_m')}, set {setting(other, header)}."
        f" If not, name it as {taken} there."
    )
    return taken


def _thickness(rows: ProfileTable, vs_mps: Floats) -> Floats:
    table = rows.table
    thickness, top, bottom, depth = map(rows.values, _LAYERING)
    if thickness is not None:
        # Some files open with a row for the surface itself.
        if np.isnan(thickness[0]) and depth is not None and depth[0] == 0:
            thickness[0] = 0
        _check_depths(table, thickness, top, bottom, depth)
        return thickness
    if top is None and bottom is None and depth is not None:
        if _tops_or_bottoms(rows, depth, vs_mps) == "top_m":
            top = depth
        else:
            bottom = depth
    if top is not None and (
        top[0] != 0 or (bottom is not None and not np.allclose(top[1:], bottom[:-1], atol=0.011))
    ):
        raise InputError(
            f"{table.source}, from row {table.lines[0]}:"
            " the layers are not continuous from depth 0. Fill the gap."
        )
    if bottom is not None:
        return np.diff(np.r_[0, bottom])
    if top is None:
        raise InputError(
            f"{table.source}: no column of thickness_m, top_m, bottom_m or depth_m. Name one so."
        )
    return np.r_[np.diff(top), np.inf]


def _places(table: Table) -> list[str]:
    east, north = (table.find(*names.split()) for names in _POSITIONS)
    if not (east and north):
        return [""] * len(table)
    pairs = zip(table.degrees(east).tolist(), table.degrees(north).tolist(), strict=True)
    return filled_down(["" if np.isnan(pair).any() else "{:.5f},{:.5f}".format(*pair) for pair in pairs])


def as_profile(rows: ProfileTable) -> Profile:
    table = rows.table
    name = rows.id
    vs_mps = rows.values("vs_mps")
    assert vs_mps is not None
    thickness_m = _thickness(rows, vs_mps)
    if np.isnan(thickness_m[-1]) or (thickness_m[-1] == 0 and "thickness_m" in rows.chosen):
        thickness_m[-1] = np.inf
    kept = thickness_m != 0
    for row in np.flatnonzero(kept & np.isnan(thickness_m + vs_mps)).tolist():
        cells = ", ".join(table.text(header)[row] for header in table.headers if header in table.used)
        raise InputError(
            f"{table.source}, row {table.lines[row]}:"
            f" the layer ({cells}) has no thickness or no velocity that can be read. Give both as numbers."
        )
    odd = np.flatnonzero(kept & ~((thickness_m > 0) & (vs_mps >= 10) & (vs_mps <= 6000)))
    if odd.size or not kept.any():
        row = odd[0] if odd.size else 0
        raise InputError(
            f"{table.source}, row {table.lines[row]}:"
            f" a layer of {thickness_m[row]:g} m at {vs_mps[row]:g} m/s is implausible."
            " Give the layers from the top, in m and m/s, or state the unit, as in 'vs (km/s)'."
        )
    header = table.find(*_DENSITY_NAMES)
    density = table.numbers(header)[kept] if header else np.ones(1)
    lon, lat = (table.find(*columns.NAMES[axis].split()) for axis in ("lon", "lat"))
    position = None
    if lon and lat:
        pairs = zip(wrapped(table.degrees(lon)).tolist(), table.degrees(lat).tolist(), strict=True)
        position = next((pair for pair in pairs if not np.isnan(pair).any()), None)
    if len(set(_places(table)) - {""}) > 1:
        raise InputError(
            f"{table.source}: the position changes within the log {name}. Give each log its own id."
        )
    return Profile(
        name, thickness_m[kept], vs_mps[kept], density if (density > 0).all() else 1.0, position, kept
    )


def _in_runs(names: list[str]) -> bool:
    """Tell whether each name comes in one run of several rows, as the names of logs do."""
    lengths = [len(list(rows)) for _, rows in groupby(names)]
    return len(lengths) == len(set(names)) > 1 and min(lengths) > 1


def _names_logs(rows: ProfileTable, header: str, names: list[str]) -> bool:
    """Tell whether a column such as id or name tells logs apart, or only labels the layers of one."""
    table = rows.table
    if len(set(names)) == 1 or _BOREHOLE.fullmatch(split_header(header)[0]):
        return True
    places = _places(table)
    if len(set(places)) > 1:
        return len(set(zip(names, places, strict=True))) == len(set(places)) or _in_runs(names)
    for depths in map(rows.values, ("top_m", "bottom_m", "depth_m")):
        if depths is not None:
            steps = np.diff(np.abs(depths))
            return bool((steps < 0).any() or not steps.any())
    if split_header(header)[0] in ("id", "code") and len(set(names)) < len(names):
        return True
    if len(set(names)) == len(names) and not names[0].isdigit():
        warn(
            f"{table.name}: {header!r} is taken to name the layers of one log."
            " If it names logs, rename that column to `borehole`."
        )
    return _in_runs(names)


def _log_names(rows: ProfileTable) -> list[str]:
    """Return each row's log. An empty id continues the log above."""
    table = rows.table
    if "id" in table.given:
        return filled_down(table.ids(table.given["id"]))
    headers = [header for header in table.headers if _BOREHOLE.fullmatch(split_header(header)[0])]
    named = [
        names
        for header in (*headers, *filter(None, map(table.find, _LOG_OR_LAYER)))
        if any(names := filled_down(table.ids(header))) and _names_logs(rows, header, names)
    ]
    if named:  # a site may have several boreholes
        return max(named, key=lambda names: len(set(names)))
    places = _places(table)
    if len(numbers := {place: number for number, place in enumerate(dict.fromkeys(places), 1)}) > 1:
        return [f"{Path(table.source).stem}-{numbers[place]}" for place in places]
    known = {table.find(*_DENSITY_NAMES), *(choice.header for choice in rows.chosen.values()), *table.used}
    for header in table.headers:
        if header not in known and _in_runs(filled_down(table.text(header))):
            warn(
                f"{table.name}: read as one log."
                f" If {header!r} names several logs, rename that column to `borehole`."
            )
    return [""] * len(table)


def _is_known(header: str) -> bool:
    is_field = any(kind.named_by(header) for kind in PROFILE_FIELDS.values())
    return is_field or split_header(header)[0] in (*_LOG_OR_LAYER, "density", "rho", "密度")


def profile_tables(source: Source, names: ColumnNames) -> Iterator[ProfileTable]:
    """Yield the rows of each profile in a table."""
    table = names.applied(read_table(source, known=lambda header: names.names(header) or _is_known(header)))
    add_facts(table, table.above)
    unnamed = source.stem if isinstance(source, Path) else "1"
    whole = ProfileTable(table, unnamed, _chosen_columns(table))
    logs: dict[str, list[int]] = {}
    for row, name in enumerate(_log_names(whole)):
        logs.setdefault(name or unnamed, []).append(row)
    for name, rows in logs.items():
        yield ProfileTable(table.select(rows), name, whole.chosen)


def is_profile(source: Source, names: ColumnNames) -> bool:
    """Tell whether a table gives velocities, and neither blow counts nor cone readings."""
    try:
        with collect_warnings():  # the real reading gives them
            if isinstance(source, Path):
                table = next(read_table_parts(source, known=_is_known, rows_at_once=1))
            else:
                table = read_table(source.head(1))
            names.applied(table)
            of_logs = {"n_value": TESTS["n_value"], "qc_mpa": CONE["qc_mpa"], "qt_mpa": CORRECTED_QC}
            is_log = any(candidates(table, name, kind) for name, kind in of_logs.items())
            return not is_log and bool(candidates(table, "vs_mps", _VS))
    except InputError:
        return False
