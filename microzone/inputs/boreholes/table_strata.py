"""From a table's rows to strata: it may list samples, tops, bottoms, or tops and bottoms."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from microzone.core.boreholes import NAN, Stratum
from microzone.errors import InputError
from microzone.inputs.boreholes.log_fields import or_nan, strata_from_bases
from microzone.inputs.boreholes.soil_names import joined_names

_LONGEST_SAMPLE_M = 0.8
_WIDEST_GAP_M = 3.1
_OVERLAP_M = 0.011


class Row(NamedTuple):
    where: str
    values: dict[str, float | None]  # by field: NaN for no value, None for a cell that could not be read
    soil: str | None  # None in a table without soils

    def get(self, name: str) -> float:
        return or_nan(self.values.get(name, NAN))

    @property
    def is_empty(self) -> bool:
        return not self.soil and all(
            value is not None and math.isnan(value) for value in self.values.values()
        )


def _around_samples(samples: list[Stratum]) -> list[Stratum]:
    """Each sample stands for the ground halfway to the next, unless that is far."""
    gaps_m = [below.top_m - above.bottom_m for above, below in pairwise(samples)]
    halves_m = [min(gap_m, _WIDEST_GAP_M) / 2 for gap_m in gaps_m]
    if halves_m:
        usual_m = float(np.median(halves_m))
    else:
        usual_m = _LONGEST_SAMPLE_M / 2
    if samples[0].top_m <= _WIDEST_GAP_M:
        first_m = samples[0].top_m
    else:
        first_m = usual_m
    return [
        Stratum(one.top_m - up_m, one.bottom_m + down_m, one.soil)
        for one, up_m, down_m in zip(samples, [first_m, *halves_m], [*halves_m, usual_m], strict=True)
    ]


def _soils_by(name: str, rows: list[Row]) -> dict[float, str]:
    """Return the soil at each value of that depth column, from the top."""
    soils: dict[float, list[str]] = {}
    for row in rows:
        if row.get(name) >= 0:
            soils.setdefault(row.get(name), []).append(row.soil or "")
    return {depth_m: joined_names(soils[depth_m]) for depth_m in sorted(soils)}


def _strata_from_samples(rows: list[Row]) -> list[Stratum]:
    samples = [Stratum(depth_m, depth_m, soil) for depth_m, soil in _soils_by("depth_m", rows).items()]
    if not samples:
        return []
    return _around_samples(samples)


def _strata_from_tops(rows: list[Row]) -> list[Stratum]:
    """Each stratum ends where the next starts, and the last is a sample."""
    soils = _soils_by("top_m", rows)
    edges_m = [*soils, max(soils) + _LONGEST_SAMPLE_M / 2]
    return [Stratum(top_m, bottom_m, soils[top_m]) for top_m, bottom_m in pairwise(edges_m)]


def _strata_from_spans(rows: list[Row]) -> list[Stratum]:
    readable = [row for row in rows if None not in (row.values["top_m"], row.values["bottom_m"])]
    strata: list[Stratum] = []
    above_m = 0.0
    for row in sorted(readable, key=lambda row: row.get("bottom_m")):
        top_m = row.get("top_m")
        bottom_m = row.get("bottom_m")
        if strata and bottom_m == above_m and row.soil == strata[-1].soil:
            continue  # another test in the same stratum
        if math.isnan(top_m):
            top_m = above_m
        if not above_m - _OVERLAP_M <= top_m < bottom_m:
            raise InputError(
                f"{row.where}: its depths are missing, or overlap another row's."
                " Give depths below the surface."
            )
        strata.append(Stratum(top_m, bottom_m, row.soil or ""))
        above_m = bottom_m
    return strata


def _are_samples(spans: list[Stratum]) -> bool:
    """Short spans with gaps between them are samples, and not strata."""
    are_apart = any(below.top_m - above.bottom_m > _OVERLAP_M for above, below in pairwise(spans))
    return are_apart and bool(np.median([span.bottom_m - span.top_m for span in spans]) <= _LONGEST_SAMPLE_M)


def strata_of(rows: list[Row]) -> list[Stratum]:
    """Return the strata of a log that gives samples, tops, bottoms, or tops and bottoms."""
    rows = [row for row in rows if not row.is_empty]
    tops_m = np.array([row.get("top_m") for row in rows])
    bottoms_m = np.array([row.get("bottom_m") for row in rows])
    if not (tops_m >= 0).any() and not (bottoms_m > 0).any():
        return _strata_from_samples(rows)
    if "bottom_m" not in rows[0].values:
        return _strata_from_tops(rows)
    if not (tops_m > 0).any():
        return strata_from_bases((row.values["bottom_m"], row.soil or "") for row in rows)
    spans = _strata_from_spans(rows)
    if _are_samples(spans):
        return _around_samples(spans)
    return spans


def span_m(row: Row, strata: list[Stratum]) -> tuple[float, float, float]:
    """Return a row's top and bottom, and the depth of its tests."""
    top_m, bottom_m, depth_m = (row.get(name) for name in ("top_m", "bottom_m", "depth_m"))
    if math.isnan(top_m):
        top_m = next((one.top_m for one in strata if one.bottom_m == bottom_m), bottom_m)
    if math.isnan(bottom_m):
        bottom_m = top_m + _LONGEST_SAMPLE_M / 2
    if math.isnan(depth_m):
        depth_m = (top_m + bottom_m) / 2
    if math.isnan(top_m) or bottom_m - top_m <= _LONGEST_SAMPLE_M:
        around = (one[:2] for one in strata if row.soil is not None and one.top_m <= depth_m <= one.bottom_m)
        top_m, bottom_m = next(around, (top_m, bottom_m))
    return top_m, bottom_m, depth_m


def cone_velocities(rows: list[Row]) -> list[tuple[float, float, float]]:
    """Return the velocities with their tops and bottoms.

    One that has only a depth holds halfway to the next.
    """
    rows = [row for row in rows if row.get("vs_mps") > 0]
    at_m = {row.get("depth_m"): row.get("vs_mps") for row in rows if row.get("depth_m") >= 0}
    if at_m:
        spans = _around_samples([Stratum(depth_m, depth_m, "") for depth_m in sorted(at_m)])
    else:
        spans = []
    layers = [
        (row.get("top_m"), row.get("bottom_m"), row.get("vs_mps")) for row in rows if row.get("bottom_m") > 0
    ]
    return layers + [
        (span.top_m, span.bottom_m, at_m[depth_m]) for span, depth_m in zip(spans, sorted(at_m), strict=True)
    ]
