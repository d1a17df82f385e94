"""Coherence between the vertical sensors of an array."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from microzone.core.arrays import Floats, Ints
from microzone.measure.smoothing import smoother
from microzone.measure.windows import Windows

_RIGHT_ANGLE_WITHIN_DEG = 15
_LEVEL_BINS = 41


@dataclass(frozen=True)
class Pairs:
    """Pairs of sensors: the east and north offset of each, and its real coherence at every frequency."""

    offsets_m: Floats
    coherence: Floats

    @property
    def distance_m(self) -> Floats:
        return np.linalg.norm(self.offsets_m, axis=1)

    def imbalance(self, order: int, weights: Floats) -> float:
        """Measure how far the pairs' azimuths share this harmonic of the waves' directions.

        The result is 0 where they cancel it, and 1 where all share it.

        A line fails at order 2. An L passes there but fails at order 4.
        """
        azimuths = np.arctan2(*self.offsets_m.T)
        return float(abs(np.average(np.exp(1j * order * azimuths), weights=weights)))


def coherence_matrix(windows: Windows, dt_s: float, centres_hz: Floats, bandwidth_hz: float) -> Floats:
    """Return real coherence by sensor, sensor and frequency."""
    frequency_hz, spectra = windows.spectra(dt_s, taper_share=0.5)
    # Each frequency and each window counts alike. Otherwise one passing lorry sets the direction of the
    # waves, and a steep spectrum drags the smoothed coherence toward its louder side.
    spectra /= np.sqrt((np.abs(spectra) ** 2).mean(axis=1, keepdims=True)) + 1e-300
    # A window's level is averaged over many frequencies: dividing by that of each one would weight down
    # the moments when the sensors agree, and so lower the coherence of a small array.
    power = (np.abs(spectra) ** 2).mean(axis=0, keepdims=True)
    spectra /= np.sqrt(np.abs(ndimage.uniform_filter1d(power, _LEVEL_BINS))) + 1e-300
    cross = np.einsum("iwf,jwf->fij", spectra, spectra.conj(), optimize=True).real
    weights = smoother(frequency_hz, centres_hz, "parzen", bandwidth_hz)
    smooth = (weights @ cross.reshape(len(cross), -1)).T.reshape(*cross.shape[1:], -1)
    amplitude = np.sqrt(np.einsum("iif->if", smooth))
    return smooth / (amplitude[:, np.newaxis] * amplitude)


def chosen_pairs(positions_m: Floats) -> tuple[Ints, Ints]:
    """Return every pair, but of an L only its two arms: the third side would unbalance their azimuths."""
    first, second = np.triu_indices(len(positions_m), 1)
    if len(positions_m) == 3:
        sides = np.linalg.norm(positions_m[first] - positions_m[second], axis=1)
        arms = np.argsort(sides)[:2]
        short, long, across = np.sort(sides)
        cosine = (short**2 + long**2 - across**2) / (2 * short * long)
        if abs(cosine) < np.sin(np.radians(_RIGHT_ANGLE_WITHIN_DEG)):
            return first[arms], second[arms]
    return first, second
