"""The check that a ground-motion model must pass before it is used. Our own pass it in the tests."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.choices import EventType
from microzone.core.jsonfile import digest
from microzone.core.measures import PGA, Component, Measure
from microzone.errors import InputError, listing
from microzone.shaking.distances import NODES_KM, DistanceKind, Distances
from microzone.shaking.source import Source

if TYPE_CHECKING:
    from microzone.shaking.models.base import GroundMotionModel

_NEEDED = ("name", "citation", "component", "distance", "magnitudes", "farthest_km")
_NEAR_KM = 20.0
_DISTANCES_KM = np.array([0.0, 5.0, _NEAR_KM, 100.0, NODES_KM[-1]])
_GROUNDS_MPS = (180.0, 400.0, 760.0)
# Bounds that only a wrong unit should pass: of a median 20 km from a Mw 6.5, in gal or cm/s, and of a sigma.
_MEDIANS = {"pga": (10, 2500), "pgv": (0.5, 200), "sa": (0.1, 6000)}
_SIGMAS = 0.15, 2.0
_FIELDS = {"rupture": "rupture_km", "joyner-boore": "joyner_boore_km"}


def _is_range(value: Any) -> bool:
    is_pair = isinstance(value, tuple | list) and len(value) == 2
    return is_pair and all(isinstance(end, int | float) for end in value) and 0 < value[0] <= value[1]


def _is_choice(value: Any, known: tuple[str, ...]) -> bool:
    return isinstance(value, tuple | list) and len(value) > 0 and all(one in known for one in value)


def _faults_of_description(model: "GroundMotionModel") -> Iterator[str]:
    from microzone.shaking.models.base import GroundMotionModel

    if missing := [name for name in _NEEDED if not hasattr(model, name)]:
        yield f"it lacks the attributes {listing(missing)}"
        return
    if not re.fullmatch(r"\w[\w .-]*", str(model.name)):
        yield "its `name` should hold only letters, digits, spaces, dots and dashes"
    for name, kind in (("component", Component), ("distance", DistanceKind)):
        if getattr(model, name) not in get_args(kind):
            yield f"its `{name}` should be one of {listing(get_args(kind))}"
    if not _is_choice(model.measures, tuple(_MEDIANS)) or "pga" not in model.measures:
        yield 'its `measures` should be a tuple of "pga", with any of "pgv" and "sa"'
    if not _is_choice(model.types, get_args(EventType)):
        yield f"its `types` should be a tuple of some of {listing(get_args(EventType))}"
    for name in ("magnitudes", "periods_s"):
        if not _is_range(getattr(model, name)):
            yield f"its `{name}` should be the lowest and the highest, as a pair"
    if not _is_range((model.farthest_km,) * 2):
        yield "its `farthest_km` should be a positive number"
    if (type(model).ln_site is GroundMotionModel.ln_site) == (model.only_ground_mps is None):
        yield "it should have either `ln_site`, or `only_ground_mps` for the Vs30 that its motions are for"


def _measures(model: "GroundMotionModel") -> list[Measure]:
    """The periods include odd ones, since any may be asked for."""
    peaks = [Measure(kind) for kind in model.measures if kind != "sa"]
    periods_s = np.geomspace(*model.periods_s, 7).tolist() if "sa" in model.measures else []
    return peaks + [Measure("sa", period_s) for period_s in periods_s]


def _source(model: "GroundMotionModel", magnitude: float = 6.5) -> Source:
    return Source(magnitude, 10.0, model.types[0], None, 90.0, 3.0, 12.0)


def _ln_medians(model: "GroundMotionModel", measure: Measure, source: Source, distances: Distances) -> Floats:
    """Return a row for each ground."""
    grounds_mps = dict.fromkeys(map(model.ground_for, _GROUNDS_MPS))
    return np.array([model.ln_median(measure, source, distances, mps) for mps in grounds_mps], dtype=float)


def _faults_of_measure(model: "GroundMotionModel", measure: Measure) -> Iterator[str]:
    source = _source(model)
    distances = Distances.given(_DISTANCES_KM)
    ln_medians = _ln_medians(model, measure, source, distances)
    sigma = np.asarray(model.sigma(measure, source, distances))
    if ln_medians.shape[1:] != _DISTANCES_KM.shape or not np.isfinite(ln_medians).all():
        yield f"`ln_rock` should give a finite value for each distance, from 0 to {NODES_KM[-1]:.0f} km"
        return
    _, close, near, far, _ = np.exp(ln_medians[-1])
    low, high = _MEDIANS[measure.kind]
    if not low <= near <= high:
        yield (
            f"it gives {near:.3g} {measure.unit} at {_NEAR_KM:g} km from a Mw {source.magnitude:g}."
            " `ln_rock` should be the natural logarithm of g, or of cm/s for PGV"
        )
    if not ((_SIGMAS[0] <= sigma) & (sigma <= _SIGMAS[1])).all():
        yield "its `sigma` should lie between {:g} and {:g}, in natural-log units".format(*_SIGMAS)
    if far >= close:
        yield "its motion should fall with the distance"
    if measure == PGA and (
        _ln_medians(model, measure, _source(model, 5.5), distances)[-1, 2] >= ln_medians[-1, 2]
    ):
        yield "its motion should rise with the magnitude"
    # The maps tabulate a model over its one distance.
    (other,) = set(_FIELDS) - {model.distance}
    shifted = replace(distances, **{_FIELDS[other]: _DISTANCES_KM + 7})
    has_same_sigma = np.allclose(model.sigma(measure, source, shifted), sigma)
    if not (has_same_sigma and np.allclose(_ln_medians(model, measure, source, shifted), ln_medians)):
        yield f"it reads `{_FIELDS[other]}`, but may read only its `distance`, which is {model.distance!r}"


def _faults(model: "GroundMotionModel") -> list[str]:
    if faults := list(_faults_of_description(model)):
        return faults
    for measure in _measures(model):
        label = f"Sa at {measure.period_s:.3g} s" if measure.period_s else measure.kind.upper()
        try:
            with np.errstate(all="ignore"):
                faults = [f"for {label}, {fault}" for fault in _faults_of_measure(model, measure)]
        except Exception as error:
            faults = [f"for {label}, it raises {error!r}. It should serve all its `measures` and `periods_s`"]
        if faults:
            break
    return faults


def check_model(model: "GroundMotionModel") -> None:
    """Refuse a model whose description is incomplete, or whose motions cannot be what it declares."""
    if faults := _faults(model):
        name = getattr(model, "name", type(model).__name__)
        raise InputError(f"the model {name!r} cannot be used: {'; '.join(faults)}")


def behaviour_of(model: "GroundMotionModel") -> str:
    """Return a checksum of a model's description and answers, which changes with its coefficients."""
    distances = Distances.given(_DISTANCES_KM)
    sources = [
        replace(_source(model, magnitude), type=kind, rake_deg=rake_deg, depth_km=depth_km)
        for kind in model.types
        for magnitude, rake_deg, depth_km in (
            (5.0, None, 5.0),
            (6.5, 90.0, 15.0),
            (7.0, 0.0, 10.0),
            (8.0, -90.0, 30.0),
        )
    ]
    answers = [
        np.append(
            _ln_medians(model, measure, source, distances), model.sigma(measure, source, distances)
        ).round(4)
        for measure in _measures(model)
        for source in sources
    ]
    return digest([model.component, model.distance, model.only_ground_mps, answers])
