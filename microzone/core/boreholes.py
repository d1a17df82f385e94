"""A boring log as it was written down, and the same cut into thin slices."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats

NAN = math.nan
UNREAD = -1.0  # the value of a test whose cell could not be read
USUAL_AREA_RATIO = 0.8  # of a cone
REFUSAL_N = 300.0  # the most that a test stopped short is scaled up to


class Stratum(NamedTuple):
    top_m: float
    bottom_m: float
    soil: str  # as the log names it


class Test(NamedTuple):
    """A value at a depth: an SPT's N, or a laboratory result."""

    depth_m: float
    value: float


class Cone(NamedTuple):
    """A cone test's readings, by rising depth. NaN where one is missing."""

    depth_m: Floats
    qc_mpa: Floats
    fs_mpa: Floats
    u2_mpa: Floats
    area_ratio: float = NAN
    predrilled_m: float = 0.0

    @property
    def valid(self) -> Bools:
        return (self.qc_mpa > 0) & ~np.isnan(self.fs_mpa) & (self.depth_m >= self.predrilled_m)


@dataclass
class Borehole:
    id: str
    source: str
    lon: float
    lat: float
    strata: list[Stratum]
    # By name: n_value, fines_pct, d50_mm, d10_mm, plasticity_index and unit_weight_knm3.
    tests: dict[str, list[Test]] = field(default_factory=dict)
    water_depth_m: float = NAN  # infinite where the hole was dry
    velocities: list[tuple[float, float, float]] = field(default_factory=list)  # top, bottom and Vs in m/s
    older_below_m: float = math.inf  # where deposits older than the Holocene start
    energy_ratio_pct: float = NAN
    inclination_deg: float = 0.0
    faults: list[str] = field(default_factory=list)  # the cells that could not be read
    cone: Cone | None = None  # it then has one stratum, without a name

    @property
    def has_water_below_its_end(self) -> bool:
        """Whether it states a water depth that it cannot have measured."""
        return self.strata[-1].bottom_m + 0.5 < self.water_depth_m < math.inf

    def add(self, name: str, depth_m: float, value: float) -> None:
        if (value >= 0 or value == UNREAD) and depth_m >= 0:  # NaN is neither
            self.tests.setdefault(name, []).append(Test(depth_m, value))


def n_value(blows: float, penetration_cm: float) -> float:
    """Return blows for 30 cm. A sampler that did not go in at all has met refusal.

    >>> n_value(50, 10), n_value(50, 0), n_value(2, 40), n_value(7, NAN)
    (150.0, 300.0, 1.5, 7)
    """
    if math.isnan(penetration_cm) or penetration_cm < 0:
        return blows
    if penetration_cm:
        return min(blows * 30 / penetration_cm, REFUSAL_N)
    if blows > 0:
        return REFUSAL_N
    return NAN


@dataclass(frozen=True)
class SoilColumn:
    """Arrays with an entry for each slice, from the top. NaN where the log does not tell."""

    depth_m: Floats  # of its middle
    thickness_m: Floats
    soil: np.ndarray  # its type
    group: np.ndarray  # cohesive, granular, rock, inert or unknown
    n_value: Floats
    logged_vs_mps: Floats
    fines_pct: Floats
    d50_mm: Floats
    d10_mm: Floats
    plasticity_index: Floats
    is_plastic: Bools  # by its type, for where the plasticity index is unknown
    is_unread: Bools  # where a laboratory result could not be read
    unit_weight_knm3: Floats
    total_stress_kpa: Floats
    effective_stress_kpa: Floats

    @property
    def bottom_m(self) -> float:
        return float(self.thickness_m.sum())
