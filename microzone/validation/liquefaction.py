"""Hold-out tests of PL, as ln(1 + PL) under the event's mapped shaking."""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import Stations
from microzone.interpolation.options import BlendOptions
from microzone.liquefaction.mapping import AssessedHoles, PlMap
from microzone.liquefaction.potential import Shock
from microzone.validation import baselines
from microzone.validation.schemes import FEWEST_STATIONS, cluster_schemes
from microzone.validation.scores import OURS, Trial


def pl_trials(
    source: str, ground: AssessedHoles, shock: Shock, pga_gal: Floats, settings: BlendOptions, folds: int
) -> list[Trial]:
    """Hold out holes where the map assesses the ground, and does not rule liquefaction out."""
    places = ground.places
    trials = []
    rows = np.flatnonzero(~ground.cannot_liquefy[places.class_index])
    if len(rows) < FEWEST_STATIONS:
        return []
    truth = np.log1p(ground.pl(shock, pga_gal[None])[0])
    for scheme, fold in cluster_schemes(Stations(np.array(ground.ids), places)[rows], folds).items():
        trials.append(Trial("pl", source, scheme))
        for number in np.unique(fold):
            held = rows[fold == number]
            known = rows[fold != number]
            model = PlMap.fit(ground, shock, settings, np.isin(np.arange(len(places)), known))
            held = held[model.is_assessed[places.class_index[held]]]
            if model.blend is None or not held.size:
                continue
            ours, by_class = (
                one.at(places[held], np.log(pga_gal[held]), np.zeros(len(held)))
                for one in (model, model.with_blend(baselines.class_means_only(model.blend)))
            )
            methods = {
                OURS: (np.log1p(ours.pl), np.log1p(ours.variance / (1 + ours.pl) ** 2)),
                "class-mean": (np.log1p(by_class.pl), None),
                "plain-idw": (baselines.plain_idw(places[known], truth[known], places[held]), None),
                "ordinary-kriging": baselines.ordinary_kriging(places[known], truth[known], places[held]),
            }
            trials[-1].add(truth[held], methods)
    return trials
