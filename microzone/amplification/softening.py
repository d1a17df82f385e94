"""How amplification falls in strong motion."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from microzone.amplification.amplifiers import Amplifier, SiteValues
from microzone.amplification.relations import ROCK_VS30_MPS, SOFTEST_MPS, NonlinearTerm, Relation
from microzone.core.arrays import Floats

STIFF_MPS = 600.0


@dataclass(frozen=True)
class Softening(ABC):
    term: NonlinearTerm

    @abstractmethod
    def ln_factor(self, ground: SiteValues, ln_weak: Floats, rock_pga_gal: Floats) -> Floats:
        """Return what strong shaking adds to the weak-motion ln amplification `ln_weak`."""


@dataclass(frozen=True)
class ByVs30(Softening):
    reference_mps: float
    share: float = 1.0

    def ln_factor(self, ground: SiteValues, ln_weak: Floats, rock_pga_gal: Floats) -> Floats:
        return self.ln_factor_on(ground("vs30").value, rock_pga_gal)

    def ln_factor_on(self, vs30_mps: Floats | float, rock_pga_gal: Floats) -> Floats:
        slope = self.term.slope(vs30_mps) - float(self.term.slope(self.reference_mps))
        return self.share * slope * self.term.strength(rock_pga_gal)


@dataclass(frozen=True)
class NeverReversed(ByVs30):
    """Ground softer than that which a pair amplifies most takes that ground's amplification.

    Past that peak the published curve falls, but on few records, and it would map soft ground as the safer.
    """

    linear: Relation | None = None

    def ln_factor_on(self, vs30_mps: Floats | float, rock_pga_gal: Floats) -> Floats:
        assert self.linear is not None
        term = self.term
        candidates_mps = np.geomspace(SOFTEST_MPS, ROCK_VS30_MPS, 200)
        # The strength at which the sum of both terms is level in ln Vs30, at each candidate.
        level_at = -self.linear.a / (candidates_mps * term.f5 * (term.slope(candidates_mps) + term.offset))
        held_mps = np.maximum(vs30_mps, np.interp(term.strength(rock_pga_gal), level_at, candidates_mps))
        stiffer = self.linear.ln_amplification(np.log(held_mps)) - self.linear.ln_amplification(
            np.log(vs30_mps)
        )
        return stiffer + super().ln_factor_on(held_mps, rock_pga_gal)


@dataclass(frozen=True)
class Flattening(Softening):
    """Without Vs30, ln amplification is scaled by exp(−rate · strength), so no two grounds change places."""

    rate: float

    def ln_factor(self, ground: SiteValues, ln_weak: Floats, rock_pga_gal: Floats) -> Floats:
        return np.maximum(ln_weak, 0) * (np.exp(-self.rate * self.term.strength(rock_pga_gal)) - 1)


@dataclass(frozen=True)
class TiedToPga(Flattening):
    """Where PGA comes from Vs30 and Sa from T1 and Gp, strong shaking moves Sa to the level of that PGA.

    Left apart, the two give spectra far more peaked than any record's.
    """

    share: float
    pga_by_vs30: tuple[Amplifier, Softening | None]
    pga_by_peak: tuple[Amplifier, Softening | None]

    def ln_factor(self, ground: SiteValues, ln_weak: Floats, rock_pga_gal: Floats) -> Floats:
        def ln_pga(amplifier: Amplifier, softening: Softening | None) -> Floats:
            weak = ground.amplification(amplifier).ln_factor
            on_600_mps = weak + amplifier.ln_to_reference(STIFF_MPS)
            if softening:
                return on_600_mps + softening.ln_factor(ground, weak, rock_pga_gal)
            return on_600_mps

        strong = self.share * rock_pga_gal / (rock_pga_gal + self.term.f3_gal)
        apart = ground.once(  # it is the same at every period
            (self.pga_by_vs30, self.pga_by_peak, np.asarray(rock_pga_gal).tobytes()),
            lambda: ln_pga(*self.pga_by_vs30) - ln_pga(*self.pga_by_peak),
        )
        return super().ln_factor(ground, ln_weak, rock_pga_gal) + strong * apart
