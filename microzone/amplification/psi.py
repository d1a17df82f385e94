"""Amplification of velocity PSI from the Fourier site amplification's first peak (Chugoku paper, eq. 24)."""

from microzone.core.arrays import Floats

PEAK_SIGMA_LOG10 = 0.112


def psi_regression(f1_hz: Floats, gmax: Floats) -> Floats:
    return 10**0.201 * gmax**0.523 * f1_hz**-0.407
