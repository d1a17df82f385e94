"""Ground as a response analysis takes it: layers, and how each one softens with strain."""

from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias

import numpy as np

from microzone.core.arrays import Floats

WATER_KNM3 = 9.81  # also the unit weight of 1 t/m³
ATMOSPHERE_KPA = 101.325
ROCK_DAMPING_PCT = 1.0
# All curves are held at these strains, and are constant beyond them.
STRAINS_PCT = np.geomspace(1e-5, 10, 121)
# By name: G/Gmax and damping in %, as (2, strains).
NamedCurves: TypeAlias = dict[str, Floats]


@dataclass(frozen=True)
class Layers:
    """From the top. A last thickness of infinity is the half-space."""

    thickness_m: Floats
    vs_mps: Floats
    unit_weight_knm3: Floats
    curve: np.ndarray  # a name among the curves; any other name takes Darendeli's
    plasticity_index: Floats
    damping_pct: Floats  # of a linear layer; else NaN

    def __getitem__(self, rows: Any) -> "Layers":
        return Layers(*(getattr(self, one.name)[rows] for one in fields(self)))

    def __len__(self) -> int:
        return len(self.vs_mps)

    def over(self, below: "Layers") -> "Layers":
        return Layers(
            *(np.concatenate([getattr(self, one.name), getattr(below, one.name)]) for one in fields(self))
        )


@dataclass(frozen=True)
class SoilProfile:
    id: str
    layers: Layers
    water_depth_m: float  # NaN is taken as at the surface

    def with_water(self, depth_m: float) -> "SoilProfile":
        """Return the profile with this water table, unless it has its own."""
        if np.isnan(self.water_depth_m):
            return replace(self, water_depth_m=depth_m)
        return self


def usual_weight_knm3(vs_mps: Floats) -> Floats:
    """Return the unit weight that we assume where none is given."""
    return np.interp(vs_mps, (150, 400, 800), (17, 20, 22))
