"""The field of observed-over-predicted ratios on bedrock, which bends a scenario to the observations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from microzone.amplification.amplifiers import period_weights
from microzone.core.arrays import Bools, Floats
from microzone.core.measures import Measure
from microzone.core.stations import Places
from microzone.interpolation.blend import FittedBlend, Weights
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.gaussian_process import GaussianProcess, Posterior, Prediction
from microzone.interpolation.kernels import Exponential, Inputs, Linear
from microzone.interpolation.lattice import predict_on_lattice
from microzone.interpolation.options import BlendOptions
from microzone.interpolation.sample import Sample
from microzone.interpolation.tuning import Search
from microzone.interpolation.variogram import ErrorVariogram
from microzone.shaking.period_correlation import period_correlation

# Without smoothing, so that the map returns each observation at its station.
_SEARCH = Search(
    Weights(1, 2000, 10_000, 0, "the defaults"),
    {
        "zeta": (1,),
        "rg_m": (100, 300, 1000, 2000, 5000, 10_000, 20_000),
        "radius_m": (5000, 10_000, 20_000, 50_000),
        "smoothing_m": (0,),
    },
)
# For what the regional part leaves, which is mostly the station's own.
_OWN_SEARCH = Search(
    Weights(1, 200, 2000, 0, "the defaults"),
    {"zeta": (1,), "rg_m": (200, 500, 1000), "radius_m": (2000,), "smoothing_m": (0,)},
)
# A bias that may be anything, a regional and a local part, and each station's own.
_EXPECTED = GaussianProcess(
    Linear("level", 100) + Exponential(60_000, 0.35**2) + Exponential(6000, 0.3**2), 0.35**2
)
_EXPECTED_WORTH = 2.0
_FINEST_STEP_M = 500.0
_WITHIN_EVENT_SIGMA = 0.5
_NEAR_A_STATION = ErrorVariogram(range_m=100.0)
_SCALE_WORTH = 10  # stations
_EQUIVALENT_PERIOD_S = {"pga": 0.01, "pgv": 1.0}
_PGV_CORRELATION = 0.8  # the most that Sa at any period is taken to tell of PGV, and the reverse


def _one_class(places: Places) -> Places:
    return Places(places.easting, places.northing, np.zeros(len(places), dtype=np.int32))


def _kriged(regional: Posterior, places: Places, *, with_variance: bool = False) -> Prediction:
    return predict_on_lattice(
        regional, _one_class(places), Inputs.of, _FINEST_STEP_M, with_variance=with_variance
    )


@dataclass(frozen=True)
class Inference:
    """How a measure draws on the observed ones: their bands' weights, and how well they tell of it."""

    bands: dict[int, float]
    correlation: float

    @property
    def main_band(self) -> int:
        return max(self.bands, key=self.bands.__getitem__)

    def residual(self, by_band: Floats) -> Floats:
        parts = [
            by_band[band] if weight == 1 else weight * by_band[band] for band, weight in self.bands.items()
        ]
        return sum(parts[1:], parts[0])


def inference_for(measure: Measure, observed: list[Measure]) -> Inference:
    """An unobserved measure takes the residuals of the observed ones nearest in period."""
    if measure in observed:
        return Inference({observed.index(measure): 1.0}, 1.0)
    spectral = [other for other in observed if other.kind != "pgv"]
    has_sa = any(other.kind == "sa" for other in observed)
    periods_s = {
        band: _EQUIVALENT_PERIOD_S.get(other.kind, other.period_s)
        for band, other in enumerate(observed)
        if other in spectral or not has_sa
    }
    period_s = _EQUIVALENT_PERIOD_S.get(measure.kind, measure.period_s)
    bands = period_weights(period_s, periods_s)
    correlation = max(
        min(
            period_correlation(period_s, periods_s[band]),
            _PGV_CORRELATION if "pgv" in (measure.kind, observed[band].kind) else 1,
        )
        for band in bands
    )
    return Inference(bands if len(bands) == 2 else dict.fromkeys(bands, correlation), correlation)


class Residuals(NamedTuple):
    """Arrays of (bands, places)."""

    ln_ratio: Floats
    distance_m: Floats  # to the observations, as the blend reckons it
    regional_variance: Floats | None


@dataclass(frozen=True)
class ResidualField:
    """A kriged regional part about the residuals' mean, and a blend that returns the rest at each station.

    Where the user gives the blend's constants there is only the blend, whose mean is then the event's bias.
    """

    measures: list[Measure]
    blend: FittedBlend
    regional: Posterior | None = None
    variance_scales: Floats | None = None  # for each band, over what the kriging expects
    cell_size_m: float | None = None

    @classmethod
    def fit(
        cls,
        places: Places,
        residuals: Mapping[Measure, Floats],
        settings: BlendOptions,
        cell_size_m: float | None,
        like: "ResidualField | None" = None,
    ) -> "ResidualField":
        """With `like`, the constants stay those that were tuned for it."""
        values = np.array(list(residuals.values()), dtype=float)
        has = ~np.isnan(values).all(axis=0)
        places = _one_class(places[has])
        values = values[:, has]
        tuned = like.blend if like else None
        settings = replace(settings, class_value="mean")
        if (settings.rg_m, settings.radius_m) != ("auto", "auto"):
            sigma = _WITHIN_EVENT_SIGMA * np.sqrt(1 + 1 / has.sum())  # the bias is uncertain too
            sample = Sample(places, values, np.full((len(values), 1), np.nan), sigma)
            blend = fit_blend(sample, settings, _SEARCH, tuned)
            return cls(list(residuals), replace(blend, class_mean=blend.class_mean[:, [0, 0]]))
        mean = np.nanmean(values, axis=1, keepdims=True)
        if like and like.regional:
            regional = like.regional.with_values(values - mean)
        else:
            inputs = Inputs.of(places)
            process = _EXPECTED.with_likeliest_variances(inputs, values - mean, _EXPECTED_WORTH)
            regional = process.fit(inputs, values - mean)
        own = Sample(places, values - _kriged(regional, places).mean, mean, regional.process.nugget**0.5)
        blend = replace(fit_blend(own, settings, _OWN_SEARCH, tuned), class_mean=mean[:, [0, 0]])
        field = cls(list(residuals), blend, regional)
        return replace(field, variance_scales=field._variance_scales(), cell_size_m=cell_size_m)

    def _variance_scales(self) -> Floats:
        """The bands share one covariance, but some scatter more than others."""
        assert self.regional is not None
        squares = self.left_out(np.zeros(len(self.blend.stations), dtype=bool)) ** 2
        expected = self.regional.leave_one_out().variance
        ratios = np.where(np.isfinite(squares).sum(axis=1, keepdims=True) > 1, squares / expected, np.nan)
        return (np.nansum(ratios, axis=1) + _SCALE_WORTH) / (np.isfinite(ratios).sum(axis=1) + _SCALE_WORTH)

    @property
    def bias(self) -> dict[Measure, float]:
        bias = self.blend.class_mean[:, 0] + (
            self.regional.coefficients("level")[:, 0] if self.regional else 0
        )
        return dict(zip(self.measures, bias.tolist(), strict=True))

    @property
    def sigmas(self) -> dict[str, float] | None:
        if self.regional is None:
            return None
        variances = [*self.regional.process.kernel.variances[1:], self.regional.process.nugget]
        return dict(zip(("regional", "local", "own"), np.sqrt(variances).tolist(), strict=True))

    def left_out(self, ignored: Bools) -> Floats:
        """Return each residual less what the other stations predict.

        The result is (bands, stations), without the ignored stations.
        """
        if self.regional is None:
            return self.blend.left_out_errors(None, ignored)
        regional = self.regional.without(ignored)
        own = self.blend
        if ignored.any():
            rest = self.regional.values - _kriged(regional, own.stations).mean
            own = replace(own, ln_values=rest + own.class_mean[:, :1])
        return own.left_out_errors(None, ignored) + regional.own_pull(regional.leave_one_out().mean)

    @cached_property
    def _mapping_blend(self) -> FittedBlend:
        """Each station stands at its cell's centre too, so that even a coarse raster shows its value."""
        blend = self.blend
        size_m = self.cell_size_m
        if size_m is None:
            return blend
        own = blend.stations.easting + 1j * blend.stations.northing
        centres = (np.floor(own.real / size_m) + 0.5 + 1j * (np.ceil(own.imag / size_m) - 0.5)) * size_m
        rows = np.r_[np.arange(len(own)), np.flatnonzero(~np.isin(centres, own))]
        both = np.r_[own, centres[rows[len(own) :]]]
        return replace(
            blend,
            stations=_one_class(Places.unclassified(both.real.copy(), both.imag.copy())),
            ln_values=blend.ln_values[:, rows],
            decluster_weights=(blend.decluster_weights / np.bincount(rows))[rows],
            own_smoothing_m2=np.zeros(len(rows)),
        )

    def at(self, places: Places) -> Residuals:
        blend = self._mapping_blend
        variance = None
        values, weight = blend.interpolate(_one_class(places))
        if self.regional:
            shared, variance = _kriged(self.regional, places, with_variance=True)
            values += shared
        return Residuals(values, blend.by_band(blend.distance_m(weight)), variance)

    def variance(self, band: int, residuals: Residuals) -> Floats:
        distance_m = residuals.distance_m[band]
        if self.regional is None or residuals.regional_variance is None or self.variance_scales is None:
            return float(self.blend.class_variance[band, 0]) * self.blend.variogram.at(distance_m)
        scale = float(self.variance_scales[band])
        return residuals.regional_variance[band] * scale * _NEAR_A_STATION.at(distance_m)
