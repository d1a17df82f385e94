"""Hold-out tests of an event's amplification at the boreholes. They test the blend, not the 1-D method."""

from dataclasses import replace

import numpy as np

from microzone.core.measures import Measure
from microzone.core.stations import Stations
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.options import BlendOptions
from microzone.interpolation.sample import Sample
from microzone.validation import baselines
from microzone.validation.schemes import FEWEST_STATIONS, cluster_schemes
from microzone.validation.scores import OURS, Trial


def response_trials(
    source: str, sample: Sample, bands: dict[int, Measure], settings: BlendOptions, folds: int
) -> list[Trial]:
    places = sample.stations
    trials: list[Trial] = []
    if len(places) < FEWEST_STATIONS:
        return []
    for scheme, fold in cluster_schemes(Stations(np.arange(len(places)), places), folds).items():
        own = {band: Trial(measure.name, source, scheme) for band, measure in bands.items()}
        for held in (fold == number for number in np.unique(fold)):
            blend = fit_blend(
                replace(sample, stations=places[~held], values=sample.values[:, ~held]), settings
            )
            ours, by_class = (one.predict(places[held]) for one in (blend, baselines.class_means_only(blend)))
            for band, trial in own.items():
                known = places[~held], sample.values[band, ~held], places[held]
                methods = {
                    OURS: (ours.ln_value[band], ours.variance[band]),
                    "class-mean": (by_class.ln_value[band], None),
                    "plain-idw": (baselines.plain_idw(*known), None),
                    "ordinary-kriging": baselines.ordinary_kriging(*known),
                }
                trial.add(sample.values[band, held], methods)
        trials += own.values()
    return trials
