"""Which softening goes with which amplification.

A published pair of a linear and a nonlinear term is used whole. Any other amplification borrows Seyhan and
Stewart's softening, but only for the measures that records show to soften: docs/validation.md has the slopes.
"""

import math
from dataclasses import replace

import numpy as np

from microzone.amplification import parker, seyhan_stewart
from microzone.amplification.amplifiers import BANDS_S, Amplifier, FromPeak, FromVs30
from microzone.amplification.softening import (
    STIFF_MPS,
    ByVs30,
    Flattening,
    NeverReversed,
    Softening,
    TiedToPga,
)
from microzone.core.measures import PGA, PGV, Measure
from microzone.site.model import SiteModel

_BORROWED_UNTIL_S = (0.3, 1.0)
_TYPICAL_SOIL_MPS = 300.0


def _fading(measure: Measure, periods_s: tuple[float, float]) -> float:
    """Return 1 for PGA and up to the first period; 0 for PGV and from the second."""
    if measure.kind != "sa":
        return float(measure.kind == "pga")
    return float(np.interp(math.log(measure.period_s), np.log(periods_s), (1, 0)))


def softening_for(amplifier: Amplifier, site: SiteModel) -> Softening | None:
    measure = amplifier.measure
    reference_mps = amplifier.reference_vs30_mps or STIFF_MPS
    if amplifier.method == parker.JAPAN_NAME:
        term = parker.nonlinear_term(measure)
        if term.f4:
            return ByVs30(term, reference_mps)
        return None
    term = seyhan_stewart.nonlinear_term(measure)
    if amplifier.method == seyhan_stewart.NAME:
        if measure == PGV:
            return NeverReversed(term, reference_mps, linear=seyhan_stewart.linear_term(measure))
        if term.f4:
            return ByVs30(term, reference_mps)
        return None
    share = _fading(measure, _BORROWED_UNTIL_S)
    # The T1-Gp spectrum is 1 at short periods on soft ground already: by Vs30, it would soften twice there.
    if "vs30" in site.blends and not isinstance(amplifier, FromPeak):
        if share:
            return ByVs30(term, reference_mps, share)
        return None
    # Of typical soil's ln amplification, the part that Seyhan and Stewart's pair loses with unit strength.
    lost = float(term.slope(STIFF_MPS) - term.slope(_TYPICAL_SOIL_MPS))
    rate = share * lost / seyhan_stewart.ln_ground_change(measure, STIFF_MPS, _TYPICAL_SOIL_MPS)
    by_vs30 = site.amplifier(PGA)
    tie = _fading(measure, BANDS_S["pgv"])
    if measure != PGA and isinstance(by_vs30, FromVs30) and tie:
        pairs = (
            (pga, softening_for(pga, site)) for pga in (by_vs30, replace(amplifier, measure=PGA, basin=None))
        )
        return TiedToPga(term, rate, tie, *pairs)
    if share:
        return Flattening(term, rate)
    return None
