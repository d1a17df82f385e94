"""Fits an event's shaking: takes the site out of each observation, and finds what the model then misses."""

import math
from dataclasses import replace

import numpy as np

from microzone.arrays import Floats
from microzone.motion import INTENSITY, PGA, PGV, SI, Component, Measure
from microzone.shaking import intensity
from microzone.shaking.components import ln_component_change
from microzone.shaking.event import Earthquake, Shaking, amplify_once
from microzone.shaking.models import preferred_models
from microzone.shaking.residuals import Residuals, loan_for
from microzone.shaking.scenario import Path
from microzone.shaking.source import Distances
from microzone.site.model import SiteModel
from microzone.site.relations import LN10


def observed_motions(quake: Earthquake, component: Component) -> dict[Measure, Floats]:
    """The observations in the event's component. A station without PGV has it from its SI or intensity."""
    observed = {
        Measure.parse(name): values
        for name, values in quake.observed.ln_values.items()
        if quake.observed.has(name)
    }
    for measure in observed.keys() - {INTENSITY}:
        observed[measure] = observed[measure] + ln_component_change(
            measure, quake.observed_component or component, component
        )
    stand_ins = [observed[SI] - math.log(intensity.SI_PER_PGV)] if SI in observed else []
    if INTENSITY in observed:
        stand_ins.append(
            intensity.pgv_from_intensity(observed[INTENSITY]) * LN10
            + ln_component_change(PGV, "larger", component)
        )
    for stand_in in stand_ins:
        known = observed.get(PGV, stand_in)
        observed[PGV] = np.where(np.isnan(known), stand_in, known)
    return dict(sorted(observed.items()))


def _condition(scenario: Shaking, observed: dict[Measure, Floats], site: SiteModel) -> Shaking:
    quake, paths = scenario.quake, scenario.paths
    places = quake.observed.places
    ground, distances = site.ground(places), Distances(quake.quads_km, places.easting, places.northing)
    amplify = amplify_once(ground)
    usable = [measure for measure in observed if measure in paths]
    if not usable:
        return scenario
    wanted = [*scenario.measures, *[PGA] * scenario.nonlinear]
    needed = {band for measure in wanted for band in loan_for(measure, usable).bands}
    usable = [measure for band, measure in enumerate(usable) if band in needed]
    loans = {measure: loan_for(measure, usable) for measure in wanted}
    linear = {
        m: observed[m] - amplify(paths[m].amplifier)[0] - paths[m].ln_bedrock(distances) for m in usable
    }
    residuals = Residuals.fit(places, linear, quake.blend)
    if scenario.nonlinear:
        slopes, model_pga = (
            {m: paths[m].softening_slope(ground) for m in usable},
            paths[PGA].ln_bedrock(distances),
        )
        own_pga = (
            paths[PGA].bedrock_pga_under(observed[PGA], ground)
            if PGA in usable
            else np.full(len(places), np.nan)
        )
        chosen = residuals.blend.weights
        fixed = quake.blend.model_copy(update={"rg_m": chosen.rg_m, "radius_m": chosen.radius_m})
        # A station without PGA is softened by the map's bedrock PGA, which depends on it in turn: iterate.
        for _ in range(40):
            bent = residuals.at(places)[0]
            mapped_pga = model_pga + sum(weight * bent[band] for band, weight in loans[PGA].bands.items())
            strength = paths[PGA].strength(np.where(np.isnan(own_pga), mapped_pga, own_pga))
            residuals = Residuals.fit(places, {m: linear[m] - strength * slopes[m] for m in usable}, fixed)
            if not np.isnan(own_pga).any() or np.abs(residuals.at(places)[0] - bent).max() < 1e-5:
                break
        residuals = replace(residuals, blend=replace(residuals.blend, weights=chosen))
    known = site.without_nugget().ground(places)
    variances = {
        measure: float(paths[measure].amplifier.at(known)[1].mean()) for measure in scenario.measures
    }
    shaking = replace(scenario, residuals=residuals, loans=loans, station_variance=variances)
    if PGV not in scenario.measures or not observed.keys() & {SI, INTENSITY}:
        return shaking
    mapped = shaking.predict(places, ground, amplify)
    missed = {
        measure: observed[measure] - mapped[measure][0] for measure in (SI, INTENSITY) if measure in observed
    }
    return replace(shaking, corrections=Residuals.fit(places, missed, quake.blend))


def fit_shaking(quake: Earthquake, site: SiteModel, measures: list[Measure]) -> Shaking:
    """Shaking of those of the measures that the site model can amplify."""
    models = preferred_models(quake.model_name, quake.source, site, quake.in_japan)
    component = (
        quake.component
        or quake.observed_component
        or ("larger" if len(quake.observed) else models[0].component)
    )
    observed = observed_motions(quake, component)
    paths = {}
    for measure in sorted({PGA, *measures, *observed}):
        model = next((model for model in models if model.covers(measure)), None)
        if measure.kind in ("pga", "pgv", "sa") and model and (amplifier := site.amplifier(measure)):
            paths[measure] = Path(quake.source, model, amplifier, component)
    nonlinear = site.settings.nonlinear and "vs30" in site.blends
    scenario = Shaking(
        quake, component, [measure for measure in measures if measure in paths], paths, nonlinear
    )
    return _condition(scenario, observed, site) if observed and scenario.measures else scenario
