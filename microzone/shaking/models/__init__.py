"""Ground-motion models, and which of them serves each measure."""

import numpy as np

from microzone.arrays import Floats
from microzone.errors import InputError
from microzone.motion import PGV, Measure
from microzone.records import Records
from microzone.shaking.models.base import GroundMotionModel
from microzone.shaking.models.bssa14 import Bssa14
from microzone.shaking.models.fitted import Fitted
from microzone.shaking.models.morikawa_fujiwara import MorikawaFujiwara
from microzone.shaking.models.si_midorikawa import SiMidorikawa
from microzone.shaking.source import KnownDistances, Source
from microzone.site.model import SiteModel

_JAPANESE = [SiMidorikawa(), MorikawaFujiwara()]
PUBLISHED: dict[str, GroundMotionModel] = {model.name: model for model in (*_JAPANESE, Bssa14())}


def preferred_models(
    name: str | None, source: Source, site: SiteModel, in_japan: bool
) -> list[GroundMotionModel]:
    """Models in order of preference: each measure takes the first that covers it."""
    defaults = _JAPANESE if in_japan or source.type != "crustal" else [PUBLISHED["bssa14"]]
    # Terms relative to ground of unknown Vs30 fit only the equation that was derived with them.
    unknown_ground = site.terms is not None and site.terms.reference_vs30_mps is None and site.model != "vs30"
    if name == "records" or (name is None and unknown_ground and site.equations):
        if not site.equations or site.terms is None:
            raise InputError(
                'ground_motion_model = "records" needs [records] of 4 or more events with magnitude and'
                " depth."
            )
        return [Fitted(site.equations, site.terms.reference_vs30_mps), *defaults]
    return [PUBLISHED[name], *_JAPANESE] if name else defaults


def ln_calculated(records: Records, measure: Measure) -> Floats:
    """Each record's motion by the Japanese models, to correct a ratio of two stations for distance."""
    measure = measure if measure.kind in ("pga", "sa") else PGV
    model = next(model for model in _JAPANESE if model.covers(measure))
    values = np.empty(len(records))
    events = np.unique(records.event_ids.astype(str), return_inverse=True)[1]
    for rows in np.split(np.argsort(events, kind="stable"), np.cumsum(np.bincount(events))[:-1]):
        source = Source(
            records.magnitude[rows[0]], records.depth_km[rows[0]], records.event_types[rows[0]] or "crustal"
        )
        values[rows] = model.ln_median(measure, source, KnownDistances(*[records.distance_km[rows]] * 2), 600)
    return values
