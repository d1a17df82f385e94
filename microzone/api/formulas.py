"""The methods themselves, on plain arrays."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from microzone.amplification import parker, seyhan_stewart, spectrum
from microzone.amplification.japanese_relations import RELATIONS
from microzone.core.arrays import Floats
from microzone.core.measures import Measure
from microzone.core.stations import NO_CLASS, Places, Stations
from microzone.errors import InputError, RangeWarning, listing, warn
from microzone.inputs.project_file import validated
from microzone.interpolation.blend import Estimate
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.sample import Sample
from microzone.project import BlendSettings, EventSettings
from microzone.shaking.distances import Distances
from microzone.shaking.faults import PointSource
from microzone.shaking.models import PUBLISHED
from microzone.shaking.source import Source
from microzone.site.fitting import FALLBACK_SIGMAS

Setting = float | Literal["auto"]


def _positive(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    if (array <= 0).any() or np.isinf(array).any():
        raise InputError(f"{name} must be positive and finite; use NaN for a missing value.")
    return array


def _measure(name: str, known: tuple[str, ...]) -> Measure:
    try:
        measure = Measure.parse(name)
    except ValueError:
        measure = Measure("")
    if measure.kind not in known or (measure.kind == "sa") != (measure.period_s > 0):
        raise InputError(
            f"{name!r} is no measure. Use"
            f" {listing(known).replace('sa', 'or Sa with its period, as in sa_0.5')}."
        )
    return measure


def spectral_amplification(
    period_s: ArrayLike, t1_s: ArrayLike, gp: ArrayLike, *, t2_ratio: float = 0.5
) -> Floats:
    """The Tokyo paper's amplification of Sa from T1 and Gp. The arguments broadcast.

    >>> spectral_amplification([0.1, 0.3, 0.5, 10], t1_s=0.5, gp=3).round(6).tolist()
    [1.0, 2.0, 3.0, 1.0]
    """
    if not 0 < t2_ratio < 1:
        raise InputError(f"t2_ratio must lie between 0 and 1, not {t2_ratio}.")
    return spectrum.spectral_amplification(
        _positive("period_s", period_s), _positive("t1_s", t1_s), _positive("gp", gp), t2_ratio
    )


def vs30_amplification(vs30_mps: ArrayLike, measure: str, *, relation: str = "yokohama") -> Floats:
    """Weak-motion amplification of "pga", "pgv", "psi" or "sa_0.5", over the relation's own reference ground.

    PSI has the relation "chugoku", and Sa "seyhan-stewart-2014" or "parker-2020-japan". Vs30 outside the
    range is clamped, with a warning.

    >>> vs30_amplification([200, 633], "pgv").round(2).tolist()
    [1.88, 1.0]
    """
    wanted = _measure(measure, ("pga", "pgv", "psi", "sa"))
    able = {name: entry[wanted.kind] for name, entry in RELATIONS.items() if wanted.kind in entry}
    if wanted.kind != "psi":
        able[seyhan_stewart.NAME] = seyhan_stewart.linear_term(wanted)
        able[parker.JAPAN_NAME] = parker.linear_term(wanted, japan=True)
    if relation not in able:
        raise InputError(f"The relation {relation!r} does not give {measure}. Choose from {listing(able)}.")
    ln_vs30, chosen = np.log(_positive("vs30_mps", vs30_mps)), able[relation]
    if outside := int((np.abs(chosen.clamp(ln_vs30) - ln_vs30) > 1e-9).sum()):
        warn(
            f"{outside} values are outside {chosen.lowest_mps:g} to {chosen.highest_mps:g} m/s, and were"
            " clamped.",
            RangeWarning,
        )
    return np.exp(chosen.ln_amplification(ln_vs30))


def ground_motion(
    model: str,
    measure: str,
    *,
    magnitude: float,
    distance_km: ArrayLike,
    depth_km: float = 10,
    type: str = "crustal",
    rake_deg: float | None = None,
    vs30_mps: float = 600,
) -> Floats:
    """A model's median as published, with its softening, in gal or cm/s and in the model's own component.

    The distance is Joyner-Boore for "bssa14" and "akkar-2014", else to the rupture; the place is off the
    hanging wall of a plausible fault. "si-midorikawa-1999" has only 600 m/s ground.

    >>> ground_motion("si-midorikawa-1999", "pgv", magnitude=7, distance_km=[10, 50]).round(1).tolist()
    [32.6, 8.7]
    """
    wanted = _measure(measure, ("pga", "pgv", "sa"))
    if model not in PUBLISHED or not PUBLISHED[model].covers(wanted):
        raise InputError(
            f"{model!r} does not give {measure}. Choose from"
            f" {listing(n for n, m in PUBLISHED.items() if m.covers(wanted))}."
        )
    event = validated(
        EventSettings,
        {"name": model, "magnitude": magnitude, "depth_km": depth_km, "type": type, "rake_deg": rake_deg},
        model,
    )
    chosen, distance = PUBLISHED[model], np.asarray(distance_km, dtype=float)
    source = Source(magnitude, depth_km, event.type or "crustal", rake_deg)
    source = PointSource(source, 0, 0).described(source)
    if _positive("vs30_mps", vs30_mps) < chosen.softest_mps:
        warn(f"{model} holds Vs30 at {chosen.softest_mps:g} m/s, where its range ends.", RangeWarning)
    if chosen.ground_for(vs30_mps) != vs30_mps or (distance < 0).any():
        raise InputError(
            f"{model} takes distances of 0 or more, and vs30_mps={chosen.ground_for(vs30_mps):g}."
        )
    for fault in chosen.outside_range(wanted, source, float(distance.max(initial=0))):
        warn(f"{model} is used outside its range: {fault}.", RangeWarning)
    return np.exp(chosen.ln_median(wanted, source, Distances.given(distance), vs30_mps))


class Blend:
    """Class means blended with station values, on coordinates in true metres.

    The settings are those of [blend].

    >>> blend = Blend(zeta=100, rg_m=100, radius_m=5000, smoothing_m=0)
    >>> blend = blend.fit([0], [0], [0.8], classes=["lowland"], class_values={"lowland": 0.2})
    >>> blend.predict([0, 9000], [0, 0], classes=["lowland", "lowland"]).round(3).tolist()
    [0.8, 0.2]
    """

    def __init__(
        self,
        *,
        zeta: Setting = "auto",
        rg_m: Setting = "auto",
        radius_m: Setting = "auto",
        smoothing_m: Setting = "auto",
        decluster_m: Setting = "auto",
        averaging: Literal["log", "linear"] = "log",
        class_value: Literal["auto", "kriged", "mean"] = "auto",
    ) -> None:
        given = {"zeta": zeta, "rg_m": rg_m, "radius_m": radius_m, "smoothing_m": smoothing_m}
        self._settings = validated(
            BlendSettings,
            given | {"decluster_m": decluster_m, "averaging": averaging, "class_value": class_value},
            "Blend",
        )
        self._fitted: Any = None

    def _places(self, easting: ArrayLike, northing: ArrayLike, classes: ArrayLike | None) -> Places:
        east, north = np.asarray(easting, dtype=float).ravel(), np.asarray(northing, dtype=float).ravel()
        labels = [None] * len(east) if classes is None else np.asarray(classes, dtype=object).ravel()
        if not len(east) == len(north) == len(labels) or not np.isfinite(east + north).all():
            raise InputError(
                "easting, northing and classes must be of one length, and the coordinates finite."
            )
        return Places(
            east, north, np.array([self._numbers.get(label, NO_CLASS) for label in labels], dtype=np.int32)
        )

    def fit(
        self,
        easting: ArrayLike,
        northing: ArrayLike,
        values: ArrayLike,
        *,
        classes: ArrayLike | None = None,
        class_values: Mapping[Hashable, float] | None = None,
        sigma: ArrayLike | None = None,
    ) -> Self:
        """Fit to positive station values. `class_values` replace the class means; `sigma` is in ln."""
        labels = {None} if classes is None else set(np.asarray(classes, dtype=object).ravel())
        table = dict(class_values or {})
        self._numbers = {label: number for number, label in enumerate(sorted(labels | set(table), key=repr))}
        places, ln_values = (
            self._places(easting, northing, classes),
            np.log(_positive("values", values)).ravel(),
        )
        known = ~np.isnan(ln_values)
        if len(ln_values) != len(places) or not (known.any() or table):
            raise InputError(
                "There must be a value for each station, and at least one station or class value."
            )
        sigmas = {
            "value": np.broadcast_to(np.nan if sigma is None else np.asarray(sigma, dtype=float), known.shape)
        }
        stations = Stations(np.full(len(places), "", dtype=object), places, {"value": ln_values}, sigmas)[
            known
        ].merged()
        ln_table = np.log(_positive("class_values", [[table.get(label, np.nan) for label in self._numbers]]))
        sample = Sample(
            stations.places,
            stations.ln_values["value"][None],
            ln_table,
            FALLBACK_SIGMAS["terms"],
            stations.sigmas["value"],
        )
        self._fitted = fit_blend(sample, self._settings)
        return self

    def _estimate(self, easting: ArrayLike, northing: ArrayLike, classes: ArrayLike | None) -> Estimate:
        if self._fitted is None:
            raise InputError("Call `fit` first.")
        return self._fitted.predict(self._places(easting, northing, classes))

    def predict(self, easting: ArrayLike, northing: ArrayLike, *, classes: ArrayLike | None = None) -> Floats:
        """The blended values, shaped as `easting`. A class that `fit` did not see takes the regional mean."""
        return np.exp(self._estimate(easting, northing, classes).ln_value[0].astype(float)).reshape(
            np.shape(easting)
        )

    def sigma(self, easting: ArrayLike, northing: ArrayLike, *, classes: ArrayLike | None = None) -> Floats:
        """The standard deviation of the ln of each prediction."""
        return np.sqrt(self._estimate(easting, northing, classes).variance[0].astype(float)).reshape(
            np.shape(easting)
        )

    @property
    def settings(self) -> dict[str, Any]:
        """The four constants in use after `fit`, and the `reason` for them."""
        return dict(vars(self._fitted.weights)) if self._fitted else self._settings.model_dump()
