"""A design shape for a spectrum: its envelope, or the fit of Italy's rule. docs/microzones.md states both."""

import math
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import GAL_PER_G

# The periods must reach the shortest and the longest, and lie no further apart than the gap.
_SHORTEST_S = 0.2
_LONGEST_S = 2.0
_WIDEST_GAP = 2.5
_LEVEL_SLOPE = 0.1  # in ln over ln period: a curve that rises less has levelled off


class DesignShape(NamedTuple):
    pga_gal: float
    plateau_gal: float
    tb_s: float
    # Each is infinite where the spectrum ends before it.
    tc_s: float
    td_s: float

    def sa_gal(self, periods_s: Floats) -> Floats:
        rising = np.interp(periods_s, (0, self.tb_s), (self.pga_gal, self.plateau_gal))
        return rising / np.maximum(periods_s / self.tc_s, 1) / np.maximum(periods_s / self.td_s, 1)


def can_fit(periods_s: Floats) -> bool:
    gaps = periods_s[1:] / periods_s[:-1]
    return bool(
        len(gaps)
        and periods_s[0] <= _SHORTEST_S
        and periods_s[-1] >= _LONGEST_S
        and gaps.max() <= _WIDEST_GAP
    )


def _has_peaked(periods_s: Floats, values: Floats) -> bool:
    if len(periods_s) < 2:
        return False
    rise = math.log(values[-1] / values[:-1].max())
    return rise < _LEVEL_SLOPE * math.log(periods_s[-1] / periods_s[-2])


def envelope(
    periods_s: Floats, sa_gal: Floats, pga_gal: float, complete_until_s: float = math.inf
) -> DesignShape:
    """Return the least shape that is under the spectrum at none of its periods.

    TD is found only if T² Sa has stopped rising, both at the last period and by `complete_until_s`.
    """
    plateau_gal = max(float(sa_gal.max()), pga_gal)
    tc_s = float((periods_s * sa_gal).max()) / plateau_gal
    td_s = float((periods_s**2 * sa_gal).max()) / (plateau_gal * tc_s)
    rising = sa_gal > pga_gal
    reaching_s = periods_s[rising] * (plateau_gal - pga_gal) / (sa_gal[rising] - pga_gal)
    tb_s = float(reaching_s.min(initial=tc_s))

    displacement = periods_s**2 * sa_gal
    is_complete = periods_s <= complete_until_s
    has_td = _has_peaked(periods_s, displacement) and _has_peaked(
        periods_s[is_complete], displacement[is_complete]
    )
    if tc_s >= periods_s[-1] * (1 - 1e-6):
        return DesignShape(pga_gal, plateau_gal, tb_s, math.inf, math.inf)
    return DesignShape(pga_gal, plateau_gal, tb_s, tc_s, td_s if has_td else math.inf)


def italian_shape(periods_s: Floats, sa_gal: Floats, pga_gal: float) -> DesignShape:
    """Fit a shape by appendix 1 of Italy's Ordinanza 55 of 24 April 2018, as two secondary sources give it.

    Sa is straight in ln between the periods, and runs straight to PGA before the first.
    """

    def about_the_peak(values: Floats, reach: float) -> tuple[Floats, Floats]:
        peak_s = periods_s[values.argmax()]
        window_s = np.linspace((1 - reach) * peak_s, min((1 + reach) * peak_s, periods_s[-1]), 201)
        between = np.exp(np.interp(np.log(window_s), np.log(periods_s), np.log(sa_gal)))
        before = np.interp(window_s, (0, periods_s[0]), (pga_gal, sa_gal[0]))
        return window_s, np.where(window_s < periods_s[0], before, between)

    plateau_gal = float(about_the_peak(sa_gal, 0.5)[1].mean())
    window_s, window_gal = about_the_peak(sa_gal * periods_s, 0.2)
    sv_cms = float((window_gal * window_s / (2 * math.pi)).mean())
    tc_s = 2 * math.pi * sv_cms / plateau_gal
    return DesignShape(pga_gal, plateau_gal, tc_s / 3, tc_s, max(4 * pga_gal / GAL_PER_G + 1.6, tc_s))
