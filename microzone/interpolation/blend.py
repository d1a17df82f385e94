"""The blend of class means with station values, fitted once and predicting anywhere.

    y = (Σ w_i y_i + y_c / rg²) / (Σ w_i + 1 / rg²)

One blend may carry several bands, such as periods, which then share their weights.
"""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import Places
from microzone.interpolation.inverse_distance import Weighting, weighted_sums
from microzone.interpolation.trend import Trend
from microzone.interpolation.variogram import ErrorVariogram


@dataclass(frozen=True)
class Weights:
    """The four constants of the blend, and how they were chosen."""

    zeta: float
    rg_m: float
    radius_m: float
    smoothing_m: float
    reason: str = ""


@dataclass(frozen=True)
class Estimate:
    """Arrays of (bands, places)."""

    ln_value: Floats
    variance: Floats
    variance_without_nugget: Floats  # for a station's very spot, and not the cell around it
    station_share: Floats

    @cached_property
    def value(self) -> Floats:
        """The first band's values."""
        return np.exp(self.ln_value[0])

    @cached_property
    def with_sigmas(self) -> Floats:
        """The first band's values, then those one sigma above and one below."""
        ln_value = self.ln_value[0]
        sigma = np.sqrt(self.variance[0])
        return np.exp([ln_value, ln_value + sigma, ln_value - sigma])


class Interpolated(NamedTuple):
    ln_value: Floats  # (bands, places)
    weight: Floats  # Σ w, with a row for each distinct set of stations


class LeftOutErrors(NamedTuple):
    blend_rmse: float
    class_value_rmse: float  # which is the map's, far from stations


class _Columns(NamedTuple):
    """What the kernel sums: a column for each band, then one for each distinct set of stations."""

    table: Floats
    set_of_band: Ints


@dataclass(frozen=True)
class FittedBlend:
    stations: Places
    ln_values: Floats  # (bands, stations), NaN where a station lacks a band
    decluster_weights: Floats
    own_smoothing_m2: Floats  # from each station's uncertainty
    class_mean: Floats  # (bands, classes + 1), in ln or, when linear, as values
    class_variance: Floats
    left_out_class_mean: Floats  # (bands, stations): the class mean without that station
    linear: bool
    weights: Weights
    variogram: ErrorVariogram
    searched: int = 0  # how many of the weights were tuned
    trend: Trend | None = None  # how a subclass's class value varies with the surroundings
    trials: dict[str, LeftOutErrors] = field(default_factory=dict)  # by the name of the class value

    @property
    def class_value_name(self) -> str:
        return "class mean"

    @cached_property
    def _centre(self) -> Floats:
        """Return the value that is taken off before summing.

        Single precision is then spent on the differences.
        """
        return np.nan_to_num(self.class_mean[:, -1:])

    def plain(self) -> "FittedBlend":
        """The same blend with the class means alone as class values."""
        return FittedBlend(**self.shared_fields(trend=None))

    def shared_fields(self, **changed: Any) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(FittedBlend)} | changed

    def _summed(self) -> Floats:
        return (np.exp(self.ln_values) if self.linear else self.ln_values) - self._centre

    @cached_property
    def _columns(self) -> _Columns:
        values = self._summed()
        patterns: dict[bytes, int] = {}
        sets = np.array([patterns.setdefault(np.isnan(band).tobytes(), len(patterns)) for band in values])
        present = [~np.frombuffer(pattern, dtype=bool) for pattern in patterns]
        table = np.vstack([np.nan_to_num(values), *present]) * self.decluster_weights
        return _Columns(table.T.astype(np.float32), sets)

    @cached_property
    def without_data(self) -> Bools:
        """The classes that have no station and no table row, and so take the regional mean."""
        bare = (self.class_mean == self.class_mean[:, -1:]).all(axis=0)
        bare[self.stations.class_index] = bare[-1] = False
        return bare

    def station_sums(
        self, places: Places, weighting: Weighting, smoothing_m: float, leave_out: Ints | None
    ) -> list[Floats]:
        """Return Σ w y for each band, about the centre, and Σ w for each set of stations."""
        columns = self._columns.table
        sums = weighted_sums(
            places, self.stations, smoothing_m**2 + self.own_smoothing_m2, columns, weighting, leave_out
        )
        return np.split(sums, [len(self._columns.set_of_band)])

    def class_value(self, places: Places, ln_prior: Floats | None, leave_out: Ints | None) -> Floats:
        """Return y_c at each place, about the centre."""
        prior = (self.class_mean - self._centre).astype(np.float32)[:, places.class_index]
        if leave_out is not None and (own := leave_out >= 0).any():
            prior[:, own] = self.left_out_class_mean[:, leave_out[own]] - self._centre
        if ln_prior is not None:
            given = (np.exp(ln_prior) if self.linear else ln_prior) - self._centre
            np.copyto(prior, given, where=~np.isnan(given), casting="same_kind")
        return prior

    def as_ln(self, centred: Floats) -> Floats:
        """Return blended values as ln values. They come relative to the centre, and are overwritten."""
        centred += self._centre.astype(centred.dtype)
        if self.linear:
            return np.log(np.maximum(centred, 1e-30))
        return centred

    def interpolate(
        self, places: Places, ln_prior: Floats | None = None, leave_out: Ints | None = None
    ) -> Interpolated:
        chosen = self.weights
        sets = self._columns.set_of_band
        values, weight = self.station_sums(
            places, Weighting(chosen.zeta, 1, chosen.radius_m), chosen.smoothing_m, leave_out
        )
        inverse = 1 / (weight + self._class_weight)
        if ln_prior is not None or leave_out is not None or (self.class_mean != self._centre).any():
            prior = self.class_value(places, ln_prior, leave_out)
            prior *= self._class_weight
            values += prior
        values *= inverse if len(inverse) == 1 else inverse[sets]
        return Interpolated(self.as_ln(values), weight)

    @property
    def _class_weight(self) -> np.float32:
        return np.float32(max(self.weights.rg_m**-2, 1e-30))

    def by_band(self, by_set: Floats) -> Floats:
        """Return an array with a row for each distinct set of stations, as one with a row for each band."""
        sets = self._columns.set_of_band
        if len(by_set) == 1:
            return np.broadcast_to(by_set, (len(sets), by_set.shape[1]))
        return by_set[sets]

    def distance_m(self, weight: Floats) -> Floats:
        """Return how far one station of the same class would be to have this weight."""
        return np.sqrt(np.float32(self.weights.zeta) / (weight + np.float32(1e-20)))

    def left_out_errors(self, ln_prior: Floats | None, ignored: Bools) -> Floats:
        """Return each value less what the other stations predict, as (bands, stations).

        Ignored ones do not count.
        """
        rest = replace(self, decluster_weights=self.decluster_weights * ~ignored)
        return self.ln_values - rest.interpolate(self.stations, ln_prior, np.arange(len(ignored))).ln_value

    def predict(
        self, places: Places, ln_prior: Floats | None = None, leave_out: Ints | None = None
    ) -> Estimate:
        """Predict at the places. `ln_prior` stands in for the class mean where it is not NaN."""
        ln_value, weight = self.interpolate(places, ln_prior, leave_out)
        variance = self.class_variance.astype(np.float32)[:, places.class_index]
        distance_m = self.distance_m(weight)
        if self.without_data.any():  # other classes' stations, however near, do not make such ground known
            distance_m[:, self.without_data[places.class_index]] = np.inf
        with_nugget, without = (
            variance * self.by_band(one.at(distance_m))
            for one in (self.variogram, replace(self.variogram, nugget_share=0))
        )
        return Estimate(ln_value, with_nugget, without, self.by_band(weight / (weight + self._class_weight)))
