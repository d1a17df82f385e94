"""S-wave velocity logs: one profile to a file, or many with an id column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.crs import wrapped
from microzone.errors import InputError, collect_warnings, warn
from microzone.inputs.boreholes.log_fields import CONE, TESTS
from microzone.inputs.sources import Source
from microzone.inputs.tables import columns
from microzone.inputs.tables.table import Table, filled_down, read_table, read_table_parts
from microzone.inputs.tables.text import split_header

_BOREHOLE = re.compile(
    r"(profile|log|bore(hole)?|boring|(drill)?hole|bh|well|sounding|station|sta|site)(id|no\.?|number|name|code)?"
    r"|velname|(ボーリング|孔|観測点|地点)(名|番|番号|no\.?|id|コード)?"
)
_LOG_OR_LAYER = ("id", "code", "name", "location", "no", "名称", "番号")
_POSITIONS = (columns.NAMES["lon"] + " easting x", columns.NAMES["lat"] + " northing y")
_NAMES = {
    "thickness": "thickness_m thickness thk thick h h_m 層厚",
    "top": "top_m top depth_top_m depth_top top_depth from 上端深度 上面深度",
    "bottom": "bottom_m bottom depth_bottom_m depth_bottom bottom_depth base to 下端深度 下面深度",
    "depth": "depth_m depth z z_m 深度 深さ",
    "vs": "vs_mps vs vs_m/s vs_ms vs_km/s vs_kms s_velocity velocity s波速度",
    "density": "density density_gcm3 rho 密度",
}


@dataclass(frozen=True)
class Profile:
    """Layers from the top. A last thickness of infinity is a half-space."""

    id: str
    thickness_m: Floats
    vs_mps: Floats
    density: Floats | float
    position: tuple[float, float] | None
    rows: Bools  # the table's rows that are layers


def _in_metres(table: Table, name: str) -> Floats | None:
    header = table.find(*_NAMES[name].split())
    if header:
        return table.lengths(header)
    return None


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
                f"{table.source}, row {table.lines[odd[0]]}: its depth of {stated[odd[0]]:g} m does not"
                " agree with the thicknesses. Correct one, or remove one of the columns; several logs need"
                " an `id` column."
            )


def _thickness(table: Table, vs_mps: Floats) -> Floats:
    thickness, top, bottom, depth = (
        _in_metres(table, name) for name in ("thickness", "top", "bottom", "depth")
    )
    if thickness is not None:
        # Some files open with a row for the surface itself.
        if np.isnan(thickness[0]) and depth is not None and depth[0] == 0:
            thickness[0] = 0
        _check_depths(table, thickness, top, bottom, depth)
        return thickness
    if top is None and bottom is None and depth is not None:
        repeats_surface = len(depth) > 1 and vs_mps[0] == vs_mps[1]
        if depth[0] == 0 and not repeats_surface:
            top = depth
            bottom = None
        else:
            top = None
            bottom = depth
    if top is not None and (
        top[0] != 0 or (bottom is not None and not np.allclose(top[1:], bottom[:-1], atol=0.011))
    ):
        raise InputError(
            f"{table.source}, from row {table.lines[0]}: the layers are not continuous from depth 0. Fill the"
            " gap."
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


def as_profile(table: Table, name: str) -> Profile:
    table.require(*_NAMES["vs"].split(), remedy="Name the S-wave velocity so.")
    vs_mps = _in_metres(table, "vs")
    assert vs_mps is not None
    thickness_m = _thickness(table, vs_mps)
    if np.isnan(thickness_m[-1]) or (thickness_m[-1] == 0 and table.find(*_NAMES["thickness"].split())):
        thickness_m[-1] = np.inf
    kept = thickness_m != 0
    for row in np.flatnonzero(kept & np.isnan(thickness_m + vs_mps)).tolist():
        cells = ", ".join(table.text(header)[row] for header in table.headers if header in table.used)
        raise InputError(
            f"{table.source}, row {table.lines[row]}: the layer ({cells}) has no thickness or no velocity"
            " that can be read. Give both as numbers."
        )
    odd = np.flatnonzero(kept & ~((thickness_m > 0) & (vs_mps >= 10) & (vs_mps <= 6000)))
    if odd.size or not kept.any():
        row = odd[0] if odd.size else 0
        raise InputError(
            f"{table.source}, row {table.lines[row]}: a layer of {thickness_m[row]:g} m at {vs_mps[row]:g}"
            " m/s is implausible. Give the layers from the top, in m and m/s, or state the unit, as in"
            " 'vs (km/s)'."
        )
    header = table.find(*_NAMES["density"].split())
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


def _names_logs(table: Table, header: str, names: list[str]) -> bool:
    """Tell whether a column such as id or name tells logs apart, or only labels the layers of one."""
    if len(set(names)) == 1 or _BOREHOLE.fullmatch(split_header(header)[0]):
        return True
    places = _places(table)
    if len(set(places)) > 1:
        return len(set(zip(names, places, strict=True))) == len(set(places)) or _in_runs(names)
    for depths in (_in_metres(table, name) for name in ("top", "bottom", "depth")):
        if depths is not None:
            steps = np.diff(np.abs(depths))
            return bool((steps < 0).any() or not steps.any())
    if split_header(header)[0] in ("id", "code") and len(set(names)) < len(names):
        return True
    if len(set(names)) == len(names) and not names[0].isdigit():
        warn(
            f"{table.name}: {header!r} is taken to name the layers of one log. If it names logs, rename that"
            " column to `borehole`."
        )
    return _in_runs(names)


def _log_names(table: Table) -> list[str]:
    """Return each row's log. An empty id continues the log above."""
    headers = [header for header in table.headers if _BOREHOLE.fullmatch(split_header(header)[0])]
    named = [
        names
        for header in (*headers, *filter(None, map(table.find, _LOG_OR_LAYER)))
        if any(names := filled_down(table.text(header))) and _names_logs(table, header, names)
    ]
    if named:  # a site may have several boreholes
        return max(named, key=lambda names: len(set(names)))
    places = _places(table)
    if len(numbers := {place: number for number, place in enumerate(dict.fromkeys(places), 1)}) > 1:
        return [f"{Path(table.source).stem}-{numbers[place]}" for place in places]
    known = {table.find(*names.split()) for names in _NAMES.values()} | table.used
    for header in table.headers:
        if header not in known and _in_runs(filled_down(table.text(header))):
            warn(
                f"{table.name}: read as one log. If {header!r} names several logs, rename that column to"
                " `borehole`."
            )
    return [""] * len(table)


def profile_tables(source: Source) -> Iterator[tuple[Table, str]]:
    """Yield the rows and the id of each profile in a table."""
    table = read_table(source, known=[*" ".join(_NAMES.values()).split(), *_LOG_OR_LAYER])
    unnamed = source.stem if isinstance(source, Path) else "1"
    logs: dict[str, list[int]] = {}
    for row, name in enumerate(_log_names(table)):
        logs.setdefault(name or unnamed, []).append(row)
    return ((table.select(rows), name) for name, rows in logs.items())


def is_profile(source: Source) -> bool:
    """Tell whether a table gives velocities, and neither blow counts nor cone readings."""
    try:
        with collect_warnings():  # the real reading gives them
            if isinstance(source, Path):
                table = next(
                    read_table_parts(source, known=" ".join(_NAMES.values()).split(), rows_at_once=1)
                )
            else:
                table = read_table(source.head(1))
        is_log = any(
            kind.named_by(header) for kind in (TESTS["n_value"], CONE["qc_mpa"]) for header in table.headers
        )
        return not is_log and table.find(*_NAMES["vs"].split()) is not None
    except InputError:
        return False
