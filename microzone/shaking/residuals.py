"""The field of observed-over-predicted ratios on bedrock, which bends a scenario to the observations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Measure
from microzone.core.stations import Places
from microzone.project import BlendSettings
from microzone.site.amplification import period_weights
from microzone.site.blend import Blend
from microzone.site.blend_fit import fit_blend
from microzone.site.tuning import Search, Tuned, Weights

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
_WITHIN_EVENT_SIGMA = 0.5
_EQUIVALENT_PERIOD_S = {"pga": 0.01, "pgv": 1.0}
_PGV_CORRELATION = 0.8  # the most that Sa at any period is taken to tell of PGV, and the reverse


def _one_class(places: Places) -> Places:
    return Places(places.easting, places.northing, np.zeros(len(places), dtype=np.int32))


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
            _period_correlation(period_s, periods_s[band]),
            _PGV_CORRELATION if "pgv" in (measure.kind, observed[band].kind) else 1,
        )
        for band in bands
    )
    return Inference(bands if len(bands) == 2 else dict.fromkeys(bands, correlation), correlation)


def _period_correlation(first_s: float, second_s: float) -> float:
    """Baker and Jayaram (2008)."""
    from pygmm.baker_jayaram_2008 import calc_correls

    return float(calc_correls(np.array([min(first_s, 10.0)]), min(second_s, 10.0))[0])


class Residuals(NamedTuple):
    """Arrays of (bands, places)."""

    ln_ratio: Floats
    distance_m: Floats  # to the observations, as the blend reckons it


@dataclass(frozen=True)
class ResidualField:
    """A blend of one class, whose mean is the event's bias: far from all stations only the bias is left."""

    measures: list[Measure]
    blend: Blend

    @classmethod
    def fit(
        cls,
        places: Places,
        residuals: Mapping[Measure, Floats],
        settings: BlendSettings,
        like: "ResidualField | None" = None,
    ) -> "ResidualField":
        """With `like`, the constants stay those that were tuned for it."""
        values = np.array(list(residuals.values()), dtype=float)
        has = ~np.isnan(values).all(axis=0)
        sigma = _WITHIN_EVENT_SIGMA * np.sqrt(1 + 1 / has.sum())  # the bias is uncertain too
        no_table = np.full((len(values), 1), np.nan)
        tuned = Tuned(like.blend.weights, like.blend.searched) if like else None
        blend = fit_blend(
            _one_class(places[has]),
            values[:, has],
            no_table,
            settings,
            fallback_sigma=sigma,
            search=_SEARCH,
            tuned=tuned,
        )
        return cls(list(residuals), replace(blend, class_mean=blend.class_mean[:, [0, 0]]))

    @property
    def bias(self) -> dict[Measure, float]:
        return dict(zip(self.measures, self.blend.class_mean[:, 0].tolist(), strict=True))

    def at(self, places: Places) -> Residuals:
        blend = self.blend
        values, weight = blend.interpolate(_one_class(places))
        return Residuals(values, blend.by_band(blend.distance_m(weight)))

    def variance(self, band: int, distance_m: Floats) -> Floats:
        return float(self.blend.class_variance[band, 0]) * self.blend.variogram.at(distance_m)
