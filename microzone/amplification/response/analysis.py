"""Linear and equivalent-linear analysis, as in SHAKE."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from microzone.amplification.response import darendeli
from microzone.amplification.response.motions import RandomVibration, TimeSeries
from microzone.amplification.response.waves import propagate, soften
from microzone.core.arrays import Floats
from microzone.core.soil_profile import STRAINS_PCT, WATER_KNM3, NamedCurves, SoilProfile

STRAIN_RATIO = 0.65
LARGEST_STRAIN_PCT = 1.0  # beyond it, the method is not trusted
THINNEST_S = 1 / 125  # the travel time through a layer: a fifth of a wave of 25 Hz
_MOST_LAYERS = 400
_MOST_ROUNDS = 100
_SETTLED = 0.003
_K0 = 0.5
_LEAST_STRESS_KPA = 5.0
_LN_STEP = math.log(STRAINS_PCT[1] / STRAINS_PCT[0])


class Response(NamedTuple):
    transfer: np.ndarray  # surface over outcrop, at the motion's frequencies
    strain_pct: Floats  # the peak in the middle of each layer
    converged: bool

    @property
    def max_strain_pct(self) -> float:
        return float(self.strain_pct.max(initial=0))

    @property
    def doubts(self) -> list[str]:
        if self.converged:
            found = []
        else:
            found = [f"did not converge in {_MOST_ROUNDS} rounds"]
        if self.max_strain_pct > LARGEST_STRAIN_PCT:
            found.append(f"strains over {LARGEST_STRAIN_PCT:g}% are beyond the method's range")
        return found


@dataclass(frozen=True)
class Column:
    """Layers that are thin enough, with their curves as (layers, 2, strains). The last is the half-space."""

    thickness_m: Floats
    vs_mps: Floats
    unit_weight_knm3: Floats
    curves: Floats

    @classmethod
    def of(cls, ground: SoilProfile, named: NamedCurves) -> "Column":
        layers = ground.layers
        time_s = layers.thickness_m[:-1] / layers.vs_mps[:-1]
        parts = np.r_[
            np.ceil(time_s / max(THINNEST_S, time_s.sum() / _MOST_LAYERS) - 1e-6).clip(1), 1
        ].astype(int)
        layers = replace(layers, thickness_m=np.r_[layers.thickness_m[:-1], 0] / parts)[
            np.repeat(np.arange(len(parts)), parts)
        ]
        load_kpa, depth_m = (
            np.cumsum(one) - one / 2
            for one in (layers.thickness_m * layers.unit_weight_knm3, layers.thickness_m)
        )
        if math.isnan(ground.water_depth_m):
            water_m = 0.0
        else:
            water_m = ground.water_depth_m
        effective_kpa = load_kpa - WATER_KNM3 * np.maximum(depth_m - water_m, 0)
        curves = darendeli.curves(
            layers.plasticity_index, np.maximum(effective_kpa * (1 + 2 * _K0) / 3, _LEAST_STRESS_KPA)
        )
        for name in named.keys() & set(layers.curve):
            curves[layers.curve == name] = named[name]
        is_linear = ~np.isnan(layers.damping_pct)
        curves[is_linear, 0], curves[is_linear, 1] = 1, layers.damping_pct[is_linear, None]
        return cls(layers.thickness_m, layers.vs_mps, layers.unit_weight_knm3, curves)

    @property
    def depth_m(self) -> Floats:
        """The depth of each layer's middle."""
        return (np.cumsum(self.thickness_m) - self.thickness_m / 2)[:-1]

    def _propagate(self, omega: Floats, state: Floats, strain: np.ndarray) -> np.ndarray:
        vs_mps = self.vs_mps * np.sqrt(state[0])
        damping = state[1] / 100
        return propagate(omega, self.thickness_m, self.unit_weight_knm3, vs_mps, damping, strain)

    def weak_transfer(self, frequency_hz: Floats) -> Floats:
        strain = np.empty((len(self.vs_mps) - 1, len(frequency_hz)), complex)
        return np.abs(self._propagate(2 * np.pi * frequency_hz, self.curves[:, :, 0].T, strain))

    def respond(
        self,
        motion: RandomVibration | TimeSeries,
        *,
        linear: bool = False,
        strain_ratio: float = STRAIN_RATIO,
    ) -> Response:
        """Each layer's modulus and damping are set by its strain, again and again until they settle."""
        state = self.curves[:, :, 0].T.copy()
        strain = np.empty((len(self.vs_mps) - 1, len(motion.omega)), complex)
        for _ in range(_MOST_ROUNDS):
            transfer = self._propagate(motion.omega, state, strain)
            strain_pct = motion.peak_strains_pct(strain)  # a motion in gal gives a strain in %
            position = np.log(strain_ratio / STRAINS_PCT[0] * strain_pct + 1e-30) / _LN_STEP
            if linear or soften(self.curves, position, state) < _SETTLED:
                return Response(transfer, strain_pct, True)
        return Response(transfer, strain_pct, False)
