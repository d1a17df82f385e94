"""The ways from blended ground values to the amplification of one measure."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from microzone.amplification.campbell_bozorgnia import BasinTerm
from microzone.amplification.psi import PEAK_SIGMA_LOG10, psi_regression
from microzone.amplification.relations import LN10, UNSTATED_SIGMA_LOG10, Relation
from microzone.amplification.seyhan_stewart import ln_ground_change
from microzone.amplification.spectrum import peak_shape
from microzone.core.arrays import Floats
from microzone.core.measures import Component, Measure
from microzone.interpolation.blend import Estimate

# Without Vs30, a peak value takes the geometric mean of the spectrum over the periods that drive it.
BANDS_S = {"pga": (0.05, 1.0), "pgv": (0.5, 2.0)}
_BAND_POINTS = 9
_Kept = TypeVar("_Kept")


class Amplification(NamedTuple):
    ln_factor: Floats
    variance: Floats


class SiteValues:
    """The site model at one set of places. Each part is computed once, however many layers use it."""

    def __init__(
        self, estimate: Callable[[str], Estimate], z2p5_km: Callable[[], Floats], *, has_vs30: bool
    ) -> None:
        self._has_vs30 = has_vs30
        self._estimate = cache(estimate)
        self.z2p5_km = cache(z2p5_km)  # NaN where it is not known
        self._kept: dict[Hashable, Any] = {}

    def __call__(self, quantity: str) -> Estimate:
        """Return the blended "t1", "gp", "vs30", "f1", "gmax" or "terms"."""
        return self._estimate(quantity)

    def vs30_mps(self) -> Floats | None:
        """Return the blended Vs30, or None for a site model without it."""
        return self("vs30").value if self._has_vs30 else None

    def without_nugget(self) -> "SiteValues":
        """Return the values for the stations' very spots, where the scatter within a cell does not apply."""
        return SiteValues(
            lambda name: replace(self(name), variance=self(name).variance_without_nugget),
            self.z2p5_km,
            has_vs30=self._has_vs30,
        )

    def once(self, key: Hashable, compute: Callable[[], _Kept]) -> _Kept:
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    def amplification(self, amplifier: "Amplifier") -> Amplification:
        return self.once((amplifier.measure, amplifier.method, amplifier.basin), lambda: amplifier.at(self))


@dataclass(frozen=True)
class Amplifier(ABC):
    measure: Measure
    method: str
    description: str
    reference_vs30_mps: float | None  # None where the reference has no known Vs30
    component: Component | None
    basin: BasinTerm | None = field(default=None, kw_only=True)  # None where it takes no basin term

    @abstractmethod
    def without_basin(self, ground: SiteValues) -> Amplification:
        """Return the amplification by the ground near the surface."""

    def ln_basin(self, ground: SiteValues, ln_without: Floats) -> Floats:
        """Return what the depth of the basin adds to the ln amplification."""
        if self.basin is None:
            return np.zeros_like(ln_without)
        return self.basin.ln_factor(self.measure, ground.z2p5_km(), ground("vs30").value)

    def at(self, ground: SiteValues) -> Amplification:
        """Return the amplification in weak motion."""
        ln_factor, variance = self.without_basin(ground)
        if self.basin:
            ln_factor = ln_factor + self.ln_basin(ground, ln_factor)
        return Amplification(ln_factor, variance)

    @property
    def scatter(self) -> float:
        """The part of its sigma that is the scatter between like sites, and not doubt about their values."""
        return UNSTATED_SIGMA_LOG10 * LN10

    def ln_to_reference(self, ground_vs30_mps: float) -> float:
        """Return what to add to a ln motion on the given stiff ground, to have it on our reference."""
        return ln_ground_change(self.measure, ground_vs30_mps, self.reference_vs30_mps or ground_vs30_mps)


@dataclass(frozen=True)
class FromVs30(Amplifier):
    relation: Relation

    def without_basin(self, ground: SiteValues) -> Amplification:
        vs30 = ground("vs30")
        relation = self.relation
        variance = relation.a**2 * vs30.variance[0] + self.scatter**2
        return Amplification(relation.ln_amplification(vs30.ln_value[0]), variance)

    @property
    def scatter(self) -> float:
        return self.relation.sigma_log10 * LN10

    def ln_to_reference(self, ground_vs30_mps: float) -> float:
        # By the relation itself, so that a site on that very ground gets that very motion.
        return -float(self.relation.ln_unclamped(np.log(ground_vs30_mps)))


@dataclass(frozen=True)
class FromPeak(Amplifier):
    t2_ratio: float
    shape_sigma: float  # how far real spectra lie from the two-parameter shape

    def ln_basin(self, ground: SiteValues, ln_without: Floats) -> Floats:
        """A long T1 tells of the same deep sediment, so the greater of the two counts, and not their sum."""
        if self.basin is None or self.reference_vs30_mps is None:
            return np.zeros_like(ln_without)
        ln_term = self.basin.ln_factor(self.measure, ground.z2p5_km(), self.reference_vs30_mps)
        return np.maximum(ln_term - np.maximum(ln_without, 0), 0)

    def without_basin(self, ground: SiteValues) -> Amplification:
        kind = self.measure.kind
        t1_s = ground("t1").with_sigmas
        gp = ground("gp")
        if kind == "sa":
            periods_s = [self.measure.period_s]
        else:
            periods_s = np.geomspace(*BANDS_S[kind], _BAND_POINTS).tolist()
        shape = ground.once((peak_shape, self.t2_ratio), lambda: peak_shape(t1_s, self.t2_ratio))
        height = gp.value - 1
        product = np.ones_like(t1_s)
        slack = np.zeros_like(height)
        for period_s in periods_s:
            factors = shape(period_s)
            unreached = 1 - factors[0]
            factors *= height
            factors += 1
            product *= factors
            slack += unreached / factors[0]
        ln_factors = np.log(product, out=product)
        ln_factors /= len(periods_s)
        # The curve has corners, so T1's doubt is carried by trying ± one sigma and not by a derivative.
        from_t1 = ((ln_factors[1] - ln_factors[0]) ** 2 + (ln_factors[2] - ln_factors[0]) ** 2) / 2
        from_gp = (1 - slack / len(periods_s)) ** 2 * gp.variance[0]
        return Amplification(ln_factors[0].copy(), from_t1 + from_gp + self.shape_sigma**2)

    @property
    def scatter(self) -> float:
        return self.shape_sigma


@dataclass(frozen=True)
class FromTerms(Amplifier):
    bands: dict[int, float]  # the blend's bands and their weights

    def without_basin(self, ground: SiteValues) -> Amplification:
        terms = ground("terms")
        ln_value, variance = (
            np.sum([weight * part[band] for band, weight in self.bands.items()], axis=0)
            for part in (terms.ln_value, terms.variance)
        )
        return Amplification(ln_value, variance)


@dataclass(frozen=True)
class PsiFromPeak(Amplifier):
    def without_basin(self, ground: SiteValues) -> Amplification:
        f1_hz = ground("f1").with_sigmas
        gmax = ground("gmax").with_sigmas
        ln_psi = np.log(psi_regression(f1_hz[[0, 1, 0]], gmax[[0, 0, 1]]))
        from_inputs = ((ln_psi[1:] - ln_psi[0]) ** 2).sum(axis=0)
        return Amplification(ln_psi[0], from_inputs + (PEAK_SIGMA_LOG10 * LN10) ** 2)


def period_weights(period_s: float, periods_s: dict[int, float]) -> dict[int, float]:
    """Return weights that interpolate in ln period between the two nearest keys, or hold at either end."""
    below = max(
        (key for key in periods_s if periods_s[key] <= period_s), key=periods_s.__getitem__, default=None
    )
    above = min(
        (key for key in periods_s if periods_s[key] >= period_s), key=periods_s.__getitem__, default=None
    )
    if below is None or above is None or periods_s[below] == periods_s[above]:
        return {key: 1.0 for key in [below if above is None else above] if key is not None}
    share = math.log(period_s / periods_s[below]) / math.log(periods_s[above] / periods_s[below])
    return {below: 1 - share, above: share}
