"""The blend of class means with station values, on plain arrays."""

from collections.abc import Hashable, Mapping
from itertools import compress
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from microzone.core import checks
from microzone.core.arrays import Floats
from microzone.core.stations import NO_CLASS, Places, Stations
from microzone.errors import InputError, listing, warn
from microzone.inputs.project_file import validated
from microzone.interpolation.blend import Estimate, FittedBlend
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.sample import Sample
from microzone.project import BlendSettings
from microzone.site.options import FALLBACK_SIGMAS
from microzone.study.options import blend_options

Setting = float | Literal["auto"]
_OF_ONE_LENGTH = "easting, northing and classes must be of one length, and the coordinates finite."


class Blend:
    """Class means blended with station values, on coordinates in true metres.

    The settings are those of [blend]. "auto" chooses one by leaving stations out.

    Parameters
    ----------
    zeta : float or "auto"
        How many times a station of the same class outweighs one of another.
    rg_m : float or "auto"
        The class's value acts as a station this far away, in m.
    radius_m : float or "auto"
        Stations farther than this, in m, are not used.
    smoothing_m : float or "auto"
        A length, in m, that keeps the map from passing through each station. With 0 it does.
    decluster_m : float or "auto"
        Stations within this distance, in m, share their weight.
    averaging : {"log", "linear"}
        Whether the logarithms are averaged, or the values.
    class_value : {"auto", "kriged", "mean"}
        Whether a class has one mean, or a value that varies slowly across the map.
    preset : "paper", optional
        The source paper's blend, with nothing tuned. It fills in each setting that is left at "auto".

    Examples
    --------
    >>> blend = Blend(preset="paper")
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
        preset: Literal["paper"] | None = None,
    ) -> None:
        given = {
            "zeta": zeta,
            "rg_m": rg_m,
            "radius_m": radius_m,
            "smoothing_m": smoothing_m,
            "decluster_m": decluster_m,
            "averaging": averaging,
            "class_value": class_value,
            "preset": preset,
        }
        self._settings = validated(BlendSettings, given, "Blend")
        self._class_numbers: dict[Hashable, int] = {}
        self._classes_with_data: set[Hashable] = set()
        self._fitted: FittedBlend | None = None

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
        """Fit the blend to stations.

        Parameters
        ----------
        easting, northing : array_like
            The stations' positions, in m.
        values : array_like
            Their values, which are positive and in any one unit. A station with NaN is left out.
        classes : array_like, optional
            Each station's class. Without them, all ground is of one class.
        class_values : dict, optional
            Values that replace the means of these classes.
        sigma : array_like, optional
            The standard deviation of the ln of each value.

        Returns
        -------
        Blend
            Itself.
        """
        table = dict(class_values or {})
        labels = _labels(classes, np.size(easting))
        every_class = sorted({*labels, *table}, key=repr)
        self._class_numbers = {label: number for number, label in enumerate(every_class)}
        places = self._places(easting, northing, labels)
        ln_values = np.log(checks.positive("values", values)).ravel()
        has_value = ~np.isnan(ln_values)
        if len(ln_values) != len(places) or not (has_value.any() or table):
            raise InputError(
                "There must be a value for each station, and at least one station or class value."
            )
        self._classes_with_data = {*compress(labels, has_value), *table}

        sigmas = np.broadcast_to(np.asarray(np.nan if sigma is None else sigma, dtype=float), ln_values.shape)
        no_ids = np.full(len(places), "", dtype=object)
        stations = Stations(no_ids, places, {"value": ln_values}, {"value": sigmas})[has_value].merged()
        ln_table = np.log(
            checks.positive("class_values", [[table.get(label, np.nan) for label in every_class]])
        )
        sample = Sample(
            stations.places,
            stations.ln_values["value"][None],
            ln_table,
            FALLBACK_SIGMAS["terms"],
            stations.sigmas["value"],
        )
        self._fitted = fit_blend(sample, blend_options(self._settings))
        return self

    def predict(self, easting: ArrayLike, northing: ArrayLike, *, classes: ArrayLike | None = None) -> Floats:
        """Predict the blended values.

        Parameters
        ----------
        easting, northing : array_like
            The positions, in m. They broadcast with each other and with `classes`.
        classes : array_like, optional
            The class at each position. One that `fit` had no data for takes the regional mean, with a
            warning.

        Returns
        -------
        numpy.ndarray
            The median at each position, in the unit of the stations' values.
        """
        estimate, shape = self._estimate(easting, northing, classes)
        return np.exp(estimate.ln_value[0].astype(float)).reshape(shape)

    def sigma(self, easting: ArrayLike, northing: ArrayLike, *, classes: ArrayLike | None = None) -> Floats:
        """Predict the uncertainty of the blended values.

        Parameters
        ----------
        easting, northing : array_like
            The positions, in m.
        classes : array_like, optional
            The class at each position.

        Returns
        -------
        numpy.ndarray
            The standard deviation of the ln of each prediction.
        """
        estimate, shape = self._estimate(easting, northing, classes)
        return np.sqrt(estimate.variance[0].astype(float)).reshape(shape)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings as given or, after `fit`, the constants in use and the `reason` for them."""
        if self._fitted is None:
            return self._settings.model_dump()
        return dict(vars(self._fitted.weights))

    def __repr__(self) -> str:
        shown = {key: self.settings[key] for key in ("zeta", "rg_m", "radius_m", "smoothing_m")}
        constants = ", ".join(f"{key}={value}" for key, value in shown.items())
        if self._fitted is None:
            return f"<Blend, not fitted: {constants}>"
        stations = f"{len(self._fitted.stations)} stations in {len(self._class_numbers)} classes"
        return f"<Blend of {stations}: {constants}>"

    def _places(self, easting: ArrayLike, northing: ArrayLike, labels: list[Hashable]) -> Places:
        east = np.asarray(easting, dtype=float).ravel()
        north = np.asarray(northing, dtype=float).ravel()
        if not len(east) == len(north) == len(labels) or not np.isfinite(east + north).all():
            raise InputError(_OF_ONE_LENGTH)
        numbers = [self._class_numbers.get(label, NO_CLASS) for label in labels]
        return Places(east, north, np.array(numbers, dtype=np.int32))

    def _estimate(
        self, easting: ArrayLike, northing: ArrayLike, classes: ArrayLike | None
    ) -> tuple[Estimate, tuple[int, ...]]:
        if self._fitted is None:
            raise InputError("Call `fit` first.")
        east, north, own_classes = _of_one_shape(easting, northing, classes)
        labels = _labels(own_classes, east.size)
        unknown = [label for label in dict.fromkeys(labels) if label not in self._classes_with_data]
        known = listing(map(repr, sorted(self._classes_with_data, key=repr)))
        if unknown and classes is None:
            warn(
                "No `classes` were given, so every place takes the regional mean."
                f" The fitted classes are {known}."
            )
        elif unknown:
            warn(
                f"The classes {listing(map(repr, unknown))} have no station and no class value,"
                f" and take the regional mean. The fitted classes are {known}."
            )
        return self._fitted.predict(self._places(east, north, labels)), east.shape


def _labels(classes: ArrayLike | None, count: int) -> list[Hashable]:
    if classes is None:
        return [None] * count
    return np.asarray(classes, dtype=object).ravel().tolist()


def _of_one_shape(easting: ArrayLike, northing: ArrayLike, classes: ArrayLike | None) -> list[np.ndarray]:
    arrays = [
        np.asarray(easting, dtype=float),
        np.asarray(northing, dtype=float),
        np.asarray(classes, dtype=object),
    ]
    # As many values as there are eastings go with them one by one, whatever their own shape.
    for at, array in enumerate(arrays):
        if array.size == arrays[0].size and array.ndim != arrays[0].ndim:
            arrays[at] = array.reshape(arrays[0].shape)
    try:
        return list(np.broadcast_arrays(*arrays))
    except ValueError:
        raise InputError(_OF_ONE_LENGTH) from None
