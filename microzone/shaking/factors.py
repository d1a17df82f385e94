"""Italy's amplification factors FA: the integral of the surface spectrum over that of the input."""

import numpy as np

from microzone.amplification.amplifiers import period_weights
from microzone.core.arrays import Floats
from microzone.core.measures import Measure

_WIDEST_GAP = 2.0  # the ratio of two neighbouring periods


def spanning(measures: list[Measure], band_s: tuple[float, float]) -> list[Measure]:
    """Return the Sa that describe a band: none, unless they reach both its ends and lie close enough."""
    spectrum = sorted(measure for measure in measures if measure.kind == "sa")
    below = [measure for measure in spectrum if measure.period_s <= band_s[0]][-1:]
    above = [measure for measure in spectrum if measure.period_s >= band_s[1]][:1]
    used = below + [measure for measure in spectrum if band_s[0] < measure.period_s < band_s[1]] + above
    gaps = np.exp(np.diff(np.log([measure.period_s for measure in used])))
    if below and above and gaps.max() <= _WIDEST_GAP * 1.001:
        return used
    return []


def ln_sa_at(ln_values: dict[Measure, Floats], period_s: float) -> Floats:
    """Interpolate straight in ln Sa and ln period, and hold the value at either end."""
    rows = list(ln_values.values())
    weights = period_weights(period_s, {number: measure.period_s for number, measure in enumerate(ln_values)})
    return np.sum([weight * rows[number] for number, weight in weights.items()], axis=0)


def integral(ln_values: dict[Measure, Floats], band_s: tuple[float, float]) -> Floats:
    """Integrate over the band by trapezoids. Its ends are interpolated in ln."""
    nodes_s = np.unique(np.clip([measure.period_s for measure in ln_values], *band_s))
    heights = np.exp([ln_sa_at(ln_values, node_s) for node_s in nodes_s])
    return (np.diff(nodes_s)[:, None] * (heights[1:] + heights[:-1]) / 2).sum(axis=0)
