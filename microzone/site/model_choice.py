"""Which way of amplifying a project takes: T1 and Gp, Vs30, or site terms."""

from dataclasses import replace

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Measure
from microzone.core.stations import Places, Stations
from microzone.errors import InputError
from microzone.interpolation.tuning import FEWEST_STATIONS
from microzone.site import regional
from microzone.site.model import SiteModel, mapped_measures
from microzone.site.response import SITE_RESPONSE
from microzone.site.terms import term_name

_NEEDS = {"t1-gp": {"t1", "gp"}, "vs30": {"vs30"}, "site-terms": {"terms"}}
_REMEDIES = {
    SITE_RESPONSE: "[boreholes] with logs or cone tests that can be analysed",
    "t1-gp": "t1_s and gp",
    "vs30": "vs30_mps",
    "site-terms": "[records], a site-term file or factors in the class table",
}


def _left_out_error(model: SiteModel, places: Places, measures: list[Measure], ln_terms: Floats) -> float:
    """Return the left-out error about its mean, since the models' references differ."""
    ground = model.ground(places, left_out=True)
    amplifiers = filter(None, map(model.amplifier, measures))
    errors = np.array([amplifier.at(ground).ln_factor for amplifier in amplifiers]) - ln_terms
    return float(np.sqrt(np.nanvar(errors, axis=1).mean()))


def _best_on_terms(model: SiteModel, able: list[str], stations: Stations) -> tuple[str, str]:
    known = regional.term_measures(stations)
    if not known:
        return able[0], "Sa from T1 and Gp, peak values from Vs30; records would let models be compared"
    wanted = [measure for measure in mapped_measures(model.settings) if measure in known]
    wanted = wanted or [measure for measure in known if measure.kind == "sa"]
    ln_terms = np.array([stations.ln_values[term_name(measure)] for measure in wanted]).reshape(
        len(wanted), len(stations)
    )
    tested = ~np.isnan(ln_terms).all(axis=0)
    if tested.sum() < FEWEST_STATIONS:
        return able[
            0
        ], f"the papers' model, as {tested.sum()} stations with records are too few to compare models on"
    scores = {
        name: _left_out_error(
            replace(model, model=name), stations.places[tested], wanted, ln_terms[:, tested]
        )
        for name in able
    }
    compared = ", ".join(f"{name} {score:.3f}" for name, score in scores.items())
    reason = f"least leave-one-out ln error of amplification at {tested.sum()} stations: {compared}"
    return min(scores, key=scores.__getitem__), reason


def with_chosen_model(
    model: SiteModel, name: str, stations: Stations, *, has_class_factors: bool
) -> SiteModel:
    """Take the named model. For "auto", take the one that predicts left-out stations' terms best."""
    able = [name for name, needs in _NEEDS.items() if needs <= model.blends.keys()]
    if name in able:
        reason = "as given"
    elif name != "auto":
        raise InputError(
            f'[amplification] model = "{name}" needs {_REMEDIES[name]}. Add that, or use "auto".'
        )
    elif has_class_factors:
        name = "site-terms"
        reason = "the class table gives its own factors"
    elif not able:
        name = "none"
        reason = "amplification needs Vs30, T1 with Gp, or records"
        if "t1" in model.blends:
            reason = "amplification needs Vs30, records, or vs30_from_t1 = true under [amplification]"
    elif len(able) == 1:
        name = able[0]
        reason = "the only one that the inputs support"
    else:
        name, reason = _best_on_terms(model, able, stations)
    return replace(model, model=name, model_reason=reason)
