"""Darendeli (2001): modulus and damping of normally consolidated soil, at 1 Hz and ten cycles.

The coefficients were checked against pystrata, and not against the thesis.
"""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.soil_profile import ATMOSPHERE_KPA, STRAINS_PCT

_CURVATURE = 0.919
_CYCLES = 10


def curves(plasticity_index: Floats, mean_stress_kpa: Floats) -> Floats:
    """Return G/Gmax and damping in %, as (layers, 2, strains)."""
    index = plasticity_index[:, None]
    stress = mean_stress_kpa[:, None] / ATMOSPHERE_KPA
    strain = STRAINS_PCT / ((0.0352 + 0.0010 * index) * stress**0.3483)
    a = _CURVATURE
    g_ratio = 1 / (1 + strain**a)
    hyperbolic = 100 / np.pi * (4 * (strain - np.log1p(strain)) * (1 + strain) / strain**2 - 2)
    first = -1.1143 * a**2 + 1.8618 * a + 0.2523
    second = 0.0805 * a**2 - 0.0710 * a - 0.0095
    third = -0.0005 * a**2 + 0.0002 * a + 0.0003
    masing = hyperbolic * (first + hyperbolic * (second + hyperbolic * third))
    added = (0.6329 - 0.00566 * np.log(_CYCLES)) * g_ratio**0.1 * masing
    least = (0.8005 + 0.0129 * index) * stress**-0.2889
    # The formula turns down at very large strains, which no soil does.
    return np.stack([g_ratio, least + np.maximum.accumulate(added, axis=1)], axis=1)
