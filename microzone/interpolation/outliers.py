"""Stations that their neighbours do not bear out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.interpolation.blend import FittedBlend

_OUTLIER_SIGMAS = 3.5
_OUTLIER_ROUNDS = 8
_FEWEST_TO_JUDGE = 6


class LeftOutResiduals(NamedTuple):
    ln_residual: Floats  # (bands, stations)
    outlying: Bools


def left_out_errors(blend: FittedBlend, errors_without: Callable[[Bools], Floats]) -> LeftOutResiduals:
    """Return each station's ln value less what the others predict, and whether it is an outlier.

    An outlier spoils its neighbours' predictions too, so the worst are set aside first and the rest judged
    again.
    """
    count = len(blend.stations)
    outlying = np.zeros(count, dtype=bool)
    errors = np.full(blend.ln_values.shape, np.nan)
    for _ in range(_OUTLIER_ROUNDS if count > 1 else 0):
        errors = errors_without(outlying)
        if count < _FEWEST_TO_JUDGE:
            break
        deviation = np.abs(errors - np.nanmedian(errors, axis=1, keepdims=True))
        limit = np.maximum(
            _OUTLIER_SIGMAS * 1.4826 * np.nanmedian(deviation, axis=1, keepdims=True), np.log(2)
        )
        excess = np.nan_to_num(deviation / limit).max(axis=0) * ~outlying
        worst = excess > max(1.0, 0.8 * excess.max())
        if not worst.any():
            break
        outlying |= worst
    return LeftOutResiduals(errors, outlying)
