"""The Tokyo paper's amplification spectrum from T1 and Gp (its eq. 2), and its inverse."""

from collections.abc import Callable

import numpy as np

from microzone.core.arrays import Floats

LONGEST_TRUSTED_S = 5.0
CLEAR_GP = 1.3  # below this a curve has no peak to name a period by
_T1_GRID_S = np.geomspace(0.05, LONGEST_TRUSTED_S, 201)
_GP_GRID = np.geomspace(1, 20, 151)


def peak_shape(t1_s: Floats, t2_ratio: float | Floats) -> Callable[[float | Floats], Floats]:
    """Return (G − 1) / (Gp − 1) by period: 0 at short periods, 1 around T1, and back to 0 at 10 s."""
    rise_per_s = 1 / (0.8 * (1 - t2_ratio) * t1_s)
    corner = (1 / 1.2) / t1_s - 0.1
    # Both ends of the fall are kept from zero, so T1 past 8.33 s needs no case of its own.
    fall_rate = 1 / np.maximum(corner, 1e-9)

    def at(period_s: float | Floats) -> Floats:
        shape = np.asarray(period_s * rise_per_s)
        remaining = 1 / period_s - 0.1
        shape -= t2_ratio / (1 - t2_ratio)  # in place, since a map does this for every cell and period
        if np.all(remaining > 1e-6):
            fall = remaining * fall_rate
        else:
            fall = np.where(remaining >= corner, 1, np.maximum(remaining, 0) * fall_rate)
        return np.minimum(shape, fall, out=shape).clip(0, 1, out=shape)

    return at


def spectral_amplification(
    period_s: float | Floats, t1_s: Floats, gp: Floats, t2_ratio: float | Floats
) -> Floats:
    shape = peak_shape(t1_s, t2_ratio)(period_s)
    return 1 + (gp - 1) * shape


def fit_peak(
    periods_s: Floats, ln_terms: Floats, known_t1_s: Floats, t2_ratio: float
) -> tuple[Floats, Floats, Floats]:
    """Return T1, Gp and the ln RMS misfit that suit each row of `ln_terms` (stations, periods) best.

    Least squares over the whole curve, since its highest point alone is too noisy. A known T1 is kept.
    """
    t1_s, gp = (axis.ravel() for axis in np.meshgrid(_T1_GRID_S, _GP_GRID, indexing="ij"))
    curves = np.log(spectral_amplification(periods_s[:, None], t1_s, gp, t2_ratio)).astype(np.float32)
    basis = np.vstack([curves**2, -2 * curves])
    present = ~np.isnan(ln_terms) & (periods_s <= LONGEST_TRUSTED_S) & (periods_s >= _T1_GRID_S[0])
    terms = np.where(present, ln_terms, 0)
    rows = np.hstack([present, terms]).astype(np.float32)
    best = np.zeros(len(terms), dtype=int)
    free = np.flatnonzero(np.isnan(known_t1_s))
    for part in np.array_split(free, len(free) // 256 + 1):
        best[part] = (rows[part] @ basis).argmin(axis=1)
    for row in np.flatnonzero(~np.isnan(known_t1_s)):
        start = np.abs(np.log(_T1_GRID_S / known_t1_s[row])).argmin() * len(_GP_GRID)
        best[row] = start + (rows[row] @ basis[:, start : start + len(_GP_GRID)]).argmin()
    counts = present.sum(axis=1)
    misfit = np.sqrt((present * (terms - curves[:, best].T) ** 2).sum(axis=1) / np.maximum(counts, 1))
    enough = np.where(counts >= 4, 1, np.nan)
    return np.where(gp[best] >= CLEAR_GP, t1_s[best], np.nan) * enough, gp[best] * enough, misfit * enough
