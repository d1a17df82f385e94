"""PL on the map: each hole's curve of PL against PGA is blended, and each place reads its own at its PGA."""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints, of_each_place
from microzone.core.choices import LiquefactionMethod
from microzone.core.scales import CANNOT_TELL, LIQUEFACTION_CLASSES, LOW_CHANCE, PL_CLASSES, PL_LIMITS
from microzone.core.stations import Places
from microzone.interpolation.blend import FittedBlend
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.options import BlendOptions
from microzone.interpolation.sample import Sample
from microzone.liquefaction.potential import Liquefiable, Shock

LEAST_PL = 0.05  # any less is only the blend's tail, and counts as 0
LEVELS_GAL = 50 * 2 ** (np.arange(19) / 3)
_FALLBACK_SIGMA = 1.5  # of √PL; an assumption, for where holes are too few to tell
_FEWEST_TO_CLEAR = 3
# Equally likely PGAs, in sigmas from the median.
_NODES = np.array([NormalDist().inv_cdf((number + 0.5) / 15) for number in range(15)], dtype=np.float32)


@dataclass(frozen=True)
class AssessedHoles:
    """The assessed holes, and the classes that cannot liquefy. It does not depend on the earthquake."""

    method: LiquefactionMethod
    ids: list[str]
    places: Places
    slices: Liquefiable
    cannot_liquefy: Bools  # by class
    is_cone: Bools | None = None  # by hole
    inert: list[str] | None = None  # by hole; models that were stored before release 1.3 lack it
    # Those stored before release 1.4 lack these. NaN where a log, or the class table, gives none.
    vs30_mps: Floats | None = None  # by hole
    class_vs30_mps: Floats | None = None

    @property
    def cones(self) -> int:
        if self.is_cone is None:
            return 0
        return int(self.is_cone.sum())

    def is_cleared(self, shock: Shock, rows: Bools | slice = slice(None)) -> Bools:
        """Tell which classes have enough holes, none of which liquefies under the strongest shaking."""
        classes = self.places.class_index[rows]
        liquefies = self.pl(shock, LEVELS_GAL[-1:, None])[0, rows] > 0
        holes, liquefying = (
            np.bincount(classes, weights, len(self.cannot_liquefy)) for weights in (None, liquefies)
        )
        return (holes >= _FEWEST_TO_CLEAR) & (liquefying == 0)

    def pl(self, shock: Shock, pga_gal: Floats) -> Floats:
        """Return a row of PL for each row of PGAs, which has one for each hole."""
        critical_gal = self.slices.critical_gal(self.method, shock)
        return np.array(
            [self.slices.pl(critical_gal, np.broadcast_to(row, len(self.ids))) for row in pga_gal]
        )


class Potential(NamedTuple):
    """NaN where the ground is not assessed."""

    pl: Floats
    variance: Floats
    chances: Floats  # (PL_LIMITS, places)

    @classmethod
    def highest(cls, several: list["Potential"]) -> "Potential":
        """Return the highest estimate, with the variance of the one that governs."""
        pl, variance, chances = map(np.array, zip(*several, strict=True))
        governing = np.nan_to_num(pl + 1e-6 * variance).argmax(axis=0)
        return cls(pl.max(axis=0), of_each_place(list(variance), governing), chances.max(axis=0))

    def take(self, rows: Ints) -> "Potential":
        return Potential(self.pl[rows], self.variance[rows], self.chances[:, rows])

    def classes(self) -> Floats:
        """Return each place's number among LIQUEFACTION_CLASSES, and NaN where it is not assessed."""
        names = [step.name for step in LIQUEFACTION_CLASSES]
        number_of_pl_class = np.array([1 + names.index(step.name) for step in PL_CLASSES])
        by_pl = number_of_pl_class[np.digitize(self.pl, [step.lowest for step in PL_CLASSES[1:]])]
        is_doubtful = (self.pl < PL_LIMITS[0]) & (self.chances[0] >= LOW_CHANCE)
        numbers = np.where(is_doubtful, 1 + names.index(CANNOT_TELL), by_pl)
        return np.where(np.isnan(self.pl), np.nan, numbers)


def potential_at_holes(
    ground: AssessedHoles, shock: Shock, ln_pga: Floats, ln_pga_variance: Floats
) -> Potential:
    """Return each hole's own PL. Its ground is known, so only the shaking is uncertain."""
    from scipy.special import ndtr

    sigma = np.sqrt(ln_pga_variance) + 1e-6
    pl = ground.pl(shock, np.exp(ln_pga + sigma * _NODES[:, None]))
    middle = pl[len(_NODES) // 2]
    curves = ground.pl(shock, LEVELS_GAL[:, None]).T
    chances = np.zeros((len(PL_LIMITS), len(middle)))
    for row, limit in enumerate(PL_LIMITS):
        ln_limit_gal = [np.interp(limit, curve, np.log(LEVELS_GAL), right=np.inf) for curve in curves]
        # The curve is only a table, so the exact PL settles on which side of a half the chance lies.
        chance = ndtr((ln_pga - ln_limit_gal) / sigma)
        chances[row] = np.where(middle > limit, np.maximum(chance, 0.5), np.minimum(chance, 0.5))
    return Potential(np.where(middle < LEAST_PL, 0, middle), ((pl - middle) ** 2).mean(axis=0), chances)


@dataclass(frozen=True)
class PlMap:
    """The blend is of √PL, which is far less skewed than PL and, unlike its logarithm, may be 0."""

    blend: FittedBlend | None  # with a band for each of LEVELS_GAL
    is_none: Bools  # by class, and last for no class
    is_assessed: Bools
    sigma_scales: Floats

    @classmethod
    def fit(
        cls, ground: AssessedHoles, shock: Shock, settings: BlendOptions, rows: Bools | None = None
    ) -> "PlMap":
        """Fit the map to all holes, or to those of `rows`."""
        places = ground.places
        count = len(ground.cannot_liquefy)
        cannot = np.append(ground.cannot_liquefy, False)
        rows = (places.class_index >= 0) & ~cannot[places.class_index] & (True if rows is None else rows)
        roots = np.sqrt(ground.pl(shock, LEVELS_GAL[:, None])[:, rows])
        places = places[rows]
        holes = np.bincount(places.class_index, minlength=count + 1)
        is_none = cannot | np.append(ground.is_cleared(shock, rows), False)
        if not rows.any():
            return cls(None, is_none, is_none, np.ones(len(LEVELS_GAL)))
        no_table = np.full((len(LEVELS_GAL), count), np.nan)
        sample = Sample(places, roots, no_table, _FALLBACK_SIGMA)
        blend = fit_blend(sample, replace(settings, averaging="log"))
        # Shaking that is too weak for every hole leaves little doubt, however few they are.
        scales = (
            np.maximum(roots.max(axis=1) / max(roots.max(), 1e-9), (LEVELS_GAL / 400) ** 2).clip(max=0.5) * 2
        )
        return cls(blend, is_none, is_none | (holes > 0), scales)

    def with_blend(self, blend: FittedBlend) -> "PlMap":
        return replace(self, blend=blend)

    def at(self, places: Places, ln_pga: Floats, ln_pga_variance: Floats) -> Potential:
        from scipy.special import ndtr

        found = np.zeros((2 + len(PL_LIMITS), len(places)), dtype=np.float32)
        found[:, ~self.is_assessed[places.class_index]] = np.nan
        rows = (self.is_assessed & ~self.is_none)[places.class_index]
        if self.blend is None or not rows.any():
            return Potential(found[0], found[1], found[2:])
        curves = self.blend.predict(places[rows])
        pgas = ln_pga[rows] + np.sqrt(ln_pga_variance[rows]) * _NODES[:, None]
        level = ((pgas - np.log(LEVELS_GAL[0])) / np.log(LEVELS_GAL[1] / LEVELS_GAL[0])).clip(
            -1, len(LEVELS_GAL) - 1.001
        )
        below = level.clip(0).astype(int)
        share = (level - below).clip(0).astype(np.float32)
        fading = (1 + level).clip(max=1).astype(np.float32)

        def read(bands: Floats) -> Floats:
            low, high = (np.take_along_axis(bands, below + step, axis=0) for step in (0, 1))
            return (low + (high - low) * share) * fading

        pl = read(curves.ln_value.clip(0) ** 2)
        root = np.sqrt(pl)
        sigma = read(np.sqrt(curves.variance) * self.sigma_scales[:, None].astype(np.float32)) + 1e-6
        middle = pl[len(_NODES) // 2]
        found[0, rows] = np.where(middle < LEAST_PL, 0, middle)
        found[1, rows] = ((pl - middle) ** 2 + 4 * pl * sigma**2 + sigma**4).mean(axis=0)
        found[2:, rows] = [ndtr((root - limit**0.5) / sigma).mean(axis=0) for limit in PL_LIMITS]
        return Potential(found[0], found[1], found[2:].clip(0, 1))
