"""The depths of the basin that are usual for a Vs30."""

import numpy as np

from microzone.core.arrays import Floats


def usual_depths(vs30_mps: Floats, *, in_japan: bool) -> tuple[Floats, Floats]:
    """Return Z1.0 in m by Chiou and Youngs (2014), and Z2.5 in km by Campbell and Bozorgnia (2014)."""
    if in_japan:
        z1p0_m = ((vs30_mps**2 + 412.0**2) / (1360.0**2 + 412.0**2)) ** (-5.23 / 2)
        z2p5_km = np.exp(5.359 - 1.102 * np.log(vs30_mps))
    else:
        z1p0_m = ((vs30_mps**4 + 571.0**4) / (1360.0**4 + 571.0**4)) ** (-7.15 / 4)
        z2p5_km = np.exp(7.089 - 1.144 * np.log(vs30_mps))
    return z1p0_m, z2p5_km
