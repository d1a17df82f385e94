"""An H/V curve that another program has computed."""

from dataclasses import dataclass

from microzone.core.arrays import Floats


@dataclass(frozen=True)
class HvCurve:
    source: str
    frequency_hz: Floats
    ln_mean: Floats
    ln_spread: Floats  # over the windows
    windows: int | None
    f0_hz: float | None  # the peak that Geopsy or its user picked
    f0_spread_hz: float  # over the windows; NaN if not stated
