"""The blend that a stored site model of format 2 holds. Nothing fits one any more."""

from dataclasses import dataclass

from microzone.core.arrays import Floats, Ints
from microzone.core.stations import Places
from microzone.interpolation.blend import FittedBlend, Interpolated
from microzone.interpolation.trend import Trend


@dataclass(frozen=True, kw_only=True)
class BlendWithTrend(FittedBlend):
    """The trend is taken from the stations' ln values, and added at each place afterwards."""

    trend: Trend

    def _summed(self) -> Floats:
        return super()._summed() - self.trend.at(self.stations)

    def interpolate(
        self, places: Places, ln_prior: Floats | None = None, leave_out: Ints | None = None
    ) -> Interpolated:
        ln_value, weight = super().interpolate(places, ln_prior, leave_out)
        ln_value += self.trend.at(places)
        if ln_prior is None:
            lowest = (self.class_mean + self.trend.lowest)[:, :-1].min(axis=1, keepdims=True)
            highest = (self.class_mean + self.trend.highest)[:, :-1].max(axis=1, keepdims=True)
            ln_value.clip(lowest, highest, out=ln_value, casting="same_kind")
        return Interpolated(ln_value, weight)
