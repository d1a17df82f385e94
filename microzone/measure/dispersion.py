"""Rayleigh-wave phase velocity from coherence (SPAC), and its value at one wavelength."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize, special

from microzone.core.arrays import Floats
from microzone.errors import InputError
from microzone.measure.coherence import Pairs

SHORTEST_IN_RADII = 2.0
LONGEST_IN_RADII = 4.0
_SMALL_ARRAY_IN_RADII = 10.0
_SMALL_ARRAY_UP_TO_M = 60.0
COHERENT = 0.6  # what sensors that record the same waves must reach at some frequency
_J0_TROUGH = 3.8317
_WAVENUMBERS = 600
_WORST_MISFIT = 0.3
_WORST_SCATTER = 0.1
_NEAR_IN_LN = 0.1


@dataclass(frozen=True)
class Dispersion:
    """The fit along the first descent of coherence. `valid` marks what the array can be trusted for."""

    frequency_hz: Floats
    wavelength_m: Floats
    misfit: Floats
    limits_m: tuple[float, float]

    @property
    def velocity_mps(self) -> Floats:
        return self.frequency_hz * self.wavelength_m

    @property
    def valid(self) -> np.ndarray:
        inside = (self.wavelength_m >= self.limits_m[0]) & (self.wavelength_m <= self.limits_m[1])
        return inside & (self.misfit < _WORST_MISFIT)


def pair_weights(distance_m: Floats, wavelength_m: Floats | float) -> Floats:
    """Pairs fade out beyond J0's first trough, where higher modes and uneven sources take over."""
    return 1 / (1 + (2 * np.pi * distance_m / (_J0_TROUGH * wavelength_m)) ** 4)


def steady(coherence: Floats) -> Floats:
    """Return the curves without the narrow lines that machines put in them."""
    return ndimage.median_filter(coherence, size=9, mode="nearest", axes=(-1,))


def _first_descent(pairs: Pairs) -> slice:
    """J0 turns back up after its trough, and would then give false, ever faster velocities."""
    distance_m = pairs.distance_m
    curve = steady(pairs.coherence[distance_m < 1.3 * distance_m.min()].mean(axis=0))
    if curve.max() < COHERENT:
        raise InputError(
            f"the nearest sensors are never coherent (at most {curve.max():.2f}). "
            "Check their clocks, polarity and coordinates."
        )
    start = int(np.argmax(curve >= 0.9 * curve.max()))
    onward = curve[start:]
    lowest = np.minimum.accumulate(onward)
    turned = np.flatnonzero((lowest < 0) & (onward > lowest + 0.1))
    if len(turned):
        onward = onward[: turned[0]]
    return slice(start, start + int(onward.argmin()) + 1)


def fit_dispersion(frequency_hz: Floats, pairs: Pairs) -> Dispersion:
    """Fit J0(2π r / wavelength) to the pairs. For equal radii this inverts their mean coherence."""
    descent = _first_descent(pairs)
    distance_m = pairs.distance_m
    observed = pairs.coherence[:, descent]
    trials_m = np.geomspace(2 * np.pi * distance_m.min() / _J0_TROUGH, 100 * distance_m.max(), _WAVENUMBERS)
    model = special.j0(2 * np.pi * distance_m / trials_m[:, np.newaxis])
    wavelength_m, misfit = np.empty((2, observed.shape[1]))
    for index, coherence in enumerate(observed.T):
        squares = (model - coherence) ** 2
        rough_m = trials_m[squares.sum(axis=1).argmin()]
        weights = pair_weights(distance_m, rough_m)
        wavelength_m[index] = trials_m[best := (squares @ weights).argmin()]
        # Like pairs are averaged first: their differences show the waves' directions, not a poor fit.
        alike = np.abs(np.log(distance_m[:, np.newaxis] / distance_m)) < 0.2
        residuals = alike @ (model[best] - coherence) / alike.sum(axis=1)
        misfit[index] = np.sqrt(np.average(residuals**2, weights=weights))
    # Noise makes long waves seem slow. It is worst at low frequencies, which a small array does not reach.
    widest_m = float(distance_m.max())
    longest_m = max(LONGEST_IN_RADII * widest_m, min(_SMALL_ARRAY_IN_RADII * widest_m, _SMALL_ARRAY_UP_TO_M))
    limits_m = SHORTEST_IN_RADII * float(distance_m.min()), longest_m
    return Dispersion(frequency_hz[descent], wavelength_m, misfit, limits_m)


def velocity_at(curve: Dispersion, wavelength_m: float) -> float:
    """Return where the curve crosses the wavelength. It is never extrapolated."""
    low_m, high_m = curve.limits_m
    if not low_m <= wavelength_m <= high_m:
        raise InputError(
            f"{wavelength_m:g} m is not resolved:"
            f" this spacing covers wavelengths of {low_m:.3g} to {high_m:.3g} m."
            f" Add sensors about {wavelength_m / 4:g} m apart, and check that the coordinates are in metres."
        )
    ln_frequency = np.log(curve.frequency_hz)
    excess = np.log(curve.wavelength_m / wavelength_m)
    # Wavelength only falls with frequency; fitting that rides over dips where vertical motion is weak.
    falling = optimize.isotonic_regression(excess, increasing=False).x
    if falling[0] > 0 > falling[-1]:
        crossing = np.interp(0, -falling, ln_frequency)
        near = (np.abs(ln_frequency - crossing) < _NEAR_IN_LN) & (curve.misfit < _WORST_MISFIT)
        if near.sum() >= 5 and excess[near].min() < 0 < excess[near].max():
            line = np.polynomial.Polynomial.fit(ln_frequency[near], excess[near], 1)
            if np.std(excess[near] - line(ln_frequency[near])) < _WORST_SCATTER:
                return float(np.exp(crossing) * wavelength_m)
    raise InputError(
        f"{wavelength_m:g} m is not resolved: the dispersion curve does not cross it cleanly. "
        "Check the coordinates and clocks, or record for longer."
    )
