"""Median ratios between definitions of the horizontal component.

From Boore and Kishida (2017), at Mw 5.5 and 50 km, as the USGS ShakeMap library tabulates them.
The peak of the vector sum is their RotD100.
"""

from collections.abc import Iterable

import numpy as np

from microzone.core.measures import Component, Measure

_PERIODS_S = (0.01, 0.1, 0.2, 0.5, 1, 2, 5, 10)
# ln of the ratio to RotD50: for PGV, then at each period; PGA is the first period's.
_LN_OVER_ROTD50 = {
    "rotd50": (0, (0,) * 8),
    "geometric-mean": (-0.022, (-0.013, -0.016, -0.026, -0.034, -0.036, -0.039, -0.053, -0.065)),
    "larger": (0.125, (0.113, 0.112, 0.123, 0.134, 0.137, 0.137, 0.149, 0.156)),
    "vector-sum": (0.205, (0.186, 0.185, 0.199, 0.214, 0.217, 0.220, 0.232, 0.243)),
}


def largest_component(components: Iterable[Component]) -> Component:
    """Return the one that gives the highest values. The order is the same in every measure."""
    return max(components, key=lambda component: _LN_OVER_ROTD50[component][0])


def ln_component_change(measure: Measure, given: Component, wanted: Component) -> float:
    """Return what to add to a ln motion of one definition to have it in another. SI goes as PGV does."""

    def over_rotd50(component: Component) -> float:
        velocity, spectrum = _LN_OVER_ROTD50[component]
        if measure.kind not in ("pga", "sa"):
            return velocity
        return float(np.interp(np.log(max(measure.period_s, _PERIODS_S[0])), np.log(_PERIODS_S), spectrum))

    return over_rotd50(wanted) - over_rotd50(given)
