"""S-wave velocity logs: one profile to a file, or many with an id column."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from microzone.core.arrays import Floats
from microzone.errors import InputError
from microzone.inputs import columns
from microzone.inputs.tables import Table, read_table

_NAMES = {
    "id": "profile profile_id VelName borehole 孔名 観測点 地点 地点名 "
    + columns.NAMES["id"].split(" name ")[0],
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


def _in_metres(table: Table, name: str) -> Floats | None:
    header = table.find(*_NAMES[name].split())
    return table.metres(header) if header else None


def _thickness(table: Table, vs_mps: Floats) -> Floats:
    thickness, top, bottom, depth = (
        _in_metres(table, name) for name in ("thickness", "top", "bottom", "depth")
    )
    if thickness is not None:
        # Some files open with a row for the surface itself.
        return (
            np.r_[0, thickness[1:]]
            if np.isnan(thickness[0]) and depth is not None and depth[0] == 0
            else thickness
        )
    if top is None and bottom is None and depth is not None:
        repeats_surface = len(depth) > 1 and vs_mps[0] == vs_mps[1]
        top, bottom = (depth, None) if depth[0] == 0 and not repeats_surface else (None, depth)
    if top is not None and (
        top[0] != 0 or (bottom is not None and not np.allclose(top[1:], bottom[:-1], atol=0.011))
    ):
        raise InputError(
            f"{table.source}, from row {table.lines[0]}: the layers do not follow on from depth 0. Fill the"
            " gap."
        )
    if bottom is not None:
        return np.diff(np.r_[0, bottom])
    if top is None:
        raise InputError(
            f"{table.source}: no column of thickness_m, top_m, bottom_m or depth_m. Name one so."
        )
    return np.r_[np.diff(top), np.inf]


def as_profile(table: Table, name: str) -> Profile:
    table.require(*_NAMES["vs"].split(), remedy="Name the S-wave velocity so.")
    vs_mps = _in_metres(table, "vs")
    assert vs_mps is not None
    thickness_m = _thickness(table, vs_mps)
    if np.isnan(thickness_m[-1]) or (thickness_m[-1] == 0 and table.find(*_NAMES["thickness"].split())):
        thickness_m[-1] = np.inf
    kept = thickness_m != 0
    if (
        odd := np.flatnonzero(kept & ~((thickness_m > 0) & (vs_mps >= 10) & (vs_mps <= 6000)))
    ).size or not kept.any():
        row = odd[0] if odd.size else 0
        raise InputError(
            f"{table.source}, row {table.lines[row]}: a layer of {thickness_m[row]:g} m at {vs_mps[row]:g}"
            " m/s is implausible. Give the layers from the top, in m and m/s, or state the unit, as in 'vs"
            " (km/s)'."
        )
    header = table.find(*_NAMES["density"].split())
    density = table.numbers(header)[kept] if header else np.ones(1)
    lon, lat = (table.find(*columns.NAMES[axis].split()) for axis in ("lon", "lat"))
    position = (float(table.degrees(lon)[0]), float(table.degrees(lat)[0])) if lon and lat else None
    return Profile(name, thickness_m[kept], vs_mps[kept], density if (density > 0).all() else 1.0, position)


def profile_tables(path: Path) -> Iterator[tuple[Table, str]]:
    """The rows and the id of each profile in a file. An empty id continues the profile above."""
    table = read_table(path, known=" ".join(_NAMES.values()).split())
    header = table.find(*_NAMES["id"].split())
    names = table.text(header) if header else [""] * len(table)
    for row, name in enumerate(names):
        names[row] = name or (names[row - 1] if row else path.stem)
    runs = [(name, list(rows)) for name, rows in groupby(range(len(table)), names.__getitem__)]
    if len(runs) == len(table) > 1:  # that column numbers the layers
        runs = [(path.stem, list(range(len(table))))]
    return ((table.select(rows), name) for name, rows in runs)
