"""The registry of ground-motion models: ours, one a file of this folder, and those that users install."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import PGV, Measure
from microzone.core.records import Records
from microzone.errors import InputError, listing
from microzone.shaking.distances import Distances
from microzone.shaking.model_check import check_model
from microzone.shaking.models.base import GroundMotionModel, TabulatedModel
from microzone.shaking.source import Source

ENTRY_POINTS = "microzone.ground_motion_models"
RECORDS = "records"  # the equation that is fitted to a project's own

OneModel: TypeAlias = str | GroundMotionModel  # one of ours by its name, or a user's
ModelNames: TypeAlias = OneModel | dict[OneModel, float]


def _ours() -> dict[str, GroundMotionModel]:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return {kind.name: kind() for kind in TabulatedModel.__subclasses__()}


PUBLISHED = _ours()


def _installed() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINTS)}


@cache
def _loaded(entry: Any) -> GroundMotionModel:
    try:
        found = entry.load()
        model = found() if isinstance(found, type) else found
    except Exception as error:
        raise InputError(
            f"the model {entry.name!r} cannot be loaded from {entry.value} ({error!r}). Mend that package"
        ) from error
    if getattr(model, "name", None) != entry.name:
        raise InputError(
            f"the entry point {entry.name!r} should give a model of that `name`. Mend that package"
        )
    return model


def resolved(given: Any) -> OneModel:
    """Return one of our names as it is, and a user's model once it has passed the check."""
    if isinstance(given, str):
        if given in PUBLISHED:
            return given
        if given not in (installed := _installed()):
            raise InputError(
                f"there is no model {given!r}. It should be one of {listing([*PUBLISHED, *installed], 40)}."
                f" Outside a set, {RECORDS!r} fits one to your records."
                " If it is your own, install its package, or give an instance from Python"
            )
        given = _loaded(installed[given])
    if isinstance(given, type) and issubclass(given, GroundMotionModel):
        raise InputError(f"give an instance of the model, as in {given.__name__}()")
    if not isinstance(given, GroundMotionModel):
        raise InputError("should be a model's name, a GroundMotionModel, or a list or table of weights")
    if getattr(given, "name", None) in (*PUBLISHED, RECORDS):
        raise InputError(f"the name {given.name!r} is one of ours. Give your model another")
    check_model(given)
    return given


def model_of(one: OneModel) -> GroundMotionModel:
    return PUBLISHED[one] if isinstance(one, str) else one


def weights_of(asked: ModelNames) -> dict[OneModel, float]:
    return asked if isinstance(asked, dict) else {asked: 1.0}


def own_models(asked: ModelNames | None) -> list[GroundMotionModel]:
    """Return the user's models among those that an event names."""
    return [one for one in weights_of(asked or {}) if not isinstance(one, str)]


def ln_calculated(records: Records, measure: Measure) -> Floats:
    """Return each record's motion by the Japanese models, to correct a ratio of two stations for distance."""
    measure = measure if measure.kind in ("pga", "sa") else PGV
    model = PUBLISHED["morikawa-fujiwara-2013" if measure.kind == "sa" else "si-midorikawa-1999"]
    values = np.empty(len(records))
    events = np.unique(records.event_ids.astype(str), return_inverse=True)[1]
    for rows in np.split(np.argsort(events, kind="stable"), np.cumsum(np.bincount(events))[:-1]):
        source = Source(
            records.magnitude[rows[0]], records.depth_km[rows[0]], records.event_types[rows[0]] or "crustal"
        )
        values[rows] = model.ln_median(measure, source, Distances.given(records.distance_km[rows]), 600)
    return values
