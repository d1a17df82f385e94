"""The ground-motion models, one a file."""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import PGV, Measure
from microzone.core.records import Records
from microzone.shaking.distances import Distances
from microzone.shaking.models.abrahamson_gulerce import AbrahamsonGulerce
from microzone.shaking.models.akkar import Akkar
from microzone.shaking.models.ask14 import Ask14
from microzone.shaking.models.base import GroundMotionModel
from microzone.shaking.models.bssa14 import Bssa14
from microzone.shaking.models.cb14 import Cb14
from microzone.shaking.models.cy14 import Cy14
from microzone.shaking.models.kuehn import Kuehn
from microzone.shaking.models.morikawa_fujiwara import MorikawaFujiwara
from microzone.shaking.models.parker import Parker
from microzone.shaking.models.si_midorikawa import SiMidorikawa
from microzone.shaking.source import Source

PUBLISHED: dict[str, GroundMotionModel] = {
    kind.name: kind()
    for kind in (
        SiMidorikawa,
        MorikawaFujiwara,
        Ask14,
        Bssa14,
        Cb14,
        Cy14,
        Akkar,
        Parker,
        Kuehn,
        AbrahamsonGulerce,
    )
}


def ln_calculated(records: Records, measure: Measure) -> Floats:
    """Return each record's motion by the Japanese models, to correct a ratio of two stations for distance."""
    measure = measure if measure.kind in ("pga", "sa") else PGV
    model = MorikawaFujiwara() if measure.kind == "sa" else SiMidorikawa()
    values = np.empty(len(records))
    events = np.unique(records.event_ids.astype(str), return_inverse=True)[1]
    for rows in np.split(np.argsort(events, kind="stable"), np.cumsum(np.bincount(events))[:-1]):
        source = Source(
            records.magnitude[rows[0]], records.depth_km[rows[0]], records.event_types[rows[0]] or "crustal"
        )
        values[rows] = model.ln_median(measure, source, Distances.given(records.distance_km[rows]), 600)
    return values
