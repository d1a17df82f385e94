"""Baker and Jayaram (2008). It is written out here, since to import pygmm takes half a second."""

import math


def period_correlation(first_s: float, second_s: float) -> float:
    """Return the correlation between the residuals of Sa at two periods."""
    short_s, long_s = sorted([min(first_s, 10.0), min(second_s, 10.0)])
    c1 = 1 - math.cos(math.pi / 2 - 0.366 * math.log(long_s / max(short_s, 0.109)))
    if short_s > 0.109:
        return c1
    c4 = 1.0
    if long_s >= 0.109:
        c4 = c1 + 0.5 * (math.sqrt(c1) - c1) * (1 + math.cos(math.pi * short_s / 0.109))
    if long_s >= 0.2:
        return c4
    c2 = 1 - 0.105 * (1 - 1 / (1 + math.exp(100 * long_s - 5))) * (long_s - short_s) / (long_s - 0.0099)
    return min(c2, c4)
