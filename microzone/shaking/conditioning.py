"""Fits an event's shaking: takes the site out of each observation, and finds what the model then misses."""

import math
from dataclasses import dataclass, replace

import numpy as np

from microzone.amplification.amplifiers import SiteValues
from microzone.amplification.relations import LN10
from microzone.core.arrays import Floats
from microzone.core.components import ln_component_change
from microzone.core.measures import INTENSITY, PGA, PGV, SI, Component, Measure
from microzone.shaking import intensity
from microzone.shaking.distances import Distances
from microzone.shaking.event import Earthquake, Shaking
from microzone.shaking.floor import Floor
from microzone.shaking.model_sets import choose_models
from microzone.shaking.residuals import ResidualField, inference_for
from microzone.shaking.scenario import Scenario, scenario_for
from microzone.site.model import SiteModel

_MOST_ROUNDS = 60
_SETTLED = 1e-5


def observed_motions(quake: Earthquake, component: Component) -> dict[Measure, Floats]:
    """Return the observations in the event's component.

    A station without PGV has it from its SI or intensity.
    """
    observed = {
        Measure.parse(name): values
        for name, values in quake.observed.ln_values.items()
        if quake.observed.has(name)
    }
    for measure in observed.keys() - {INTENSITY}:
        observed[measure] = observed[measure] + ln_component_change(
            measure, quake.observed_component or component, component
        )
    if SI in observed:
        stand_ins = [observed[SI] - math.log(intensity.SI_PER_PGV)]
    else:
        stand_ins = []
    if INTENSITY in observed:
        stand_ins.append(
            intensity.pgv_from_intensity(observed[INTENSITY]) * LN10
            + ln_component_change(PGV, "larger", component)
        )
    for stand_in in stand_ins:
        known = observed.get(PGV, stand_in)
        observed[PGV] = np.where(np.isnan(known), stand_in, known)
    return dict(sorted(observed.items()))


@dataclass(frozen=True)
class _AtStations:
    """The scenarios at the places of the observations."""

    scenarios: dict[Measure, Scenario]
    distances: Distances
    ground: SiteValues

    def ln_site(self, measure: Measure, rock_pga_gal: Floats | None) -> Floats:
        scenario = self.scenarios[measure]
        ln_weak = self.ground.amplification(scenario.amplifier).ln_factor
        return ln_weak + scenario.ln_softening(self.distances, self.ground, ln_weak, rock_pga_gal)

    def residuals(
        self, observed: dict[Measure, Floats], rock_pga_gal: Floats | None
    ) -> dict[Measure, Floats]:
        """Return ln(observed / predicted), each observation being first taken down to bedrock."""
        return {
            measure: values
            - self.ln_site(measure, rock_pga_gal)
            - self.scenarios[measure].bedrock.ln_median(self.distances)
            for measure, values in observed.items()
        }

    def ln_bedrock_pga_under(self, ln_surface: Floats) -> Floats:
        """Return the bedrock PGA that, amplified and softened by itself, gives the observed PGA."""
        ln_bedrock = ln_surface
        for _ in range(_MOST_ROUNDS):  # a contraction, since softening's slope stays within ±0.7
            before = ln_bedrock
            ln_bedrock = ln_surface - self.ln_site(PGA, self.scenarios[PGA].rock_pga_gal(before))
            if not (np.abs(ln_bedrock - before) > _SETTLED / 10).any():
                break
        return ln_bedrock


def _softened_residuals(
    shaking: Shaking, observed: dict[Measure, Floats], stations: _AtStations
) -> ResidualField:
    """A station without PGA is softened by the map's bedrock PGA, which depends on it in turn: iterate."""
    places = shaking.quake.observed.places
    settings = shaking.quake.blend
    pga = shaking.scenarios[PGA]
    if PGA in observed:
        own = stations.ln_bedrock_pga_under(observed[PGA])
    else:
        own = np.full(len(places), np.nan)
    predicted = pga.bedrock.ln_median(stations.distances)
    mapped = predicted
    field = None
    for _ in range(_MOST_ROUNDS):
        residuals = stations.residuals(observed, pga.rock_pga_gal(np.where(np.isnan(own), mapped, own)))
        field = ResidualField.fit(places, residuals, settings, shaking.quake.cell_size_m, like=field)
        if not np.isnan(own).any():
            break
        before = mapped
        mapped = predicted + shaking.inferences[PGA].residual(field.at(places).ln_ratio)
        if np.abs(mapped - before)[np.isnan(own)].max() < _SETTLED:
            break
    assert field is not None
    return field


def _with_corrections(shaking: Shaking, observed: dict[Measure, Floats], ground: SiteValues) -> Shaking:
    """Observed SI and intensity are returned at their stations too, not only what follows from PGV."""
    own = [measure for measure in (SI, INTENSITY) if measure in observed]
    if PGV not in shaking.measures or not own:
        return shaking
    places = shaking.quake.observed.places
    mapped = shaking.predict(places, ground)
    missed = {measure: observed[measure] - mapped[measure].mean for measure in own}
    return replace(
        shaking, corrections=ResidualField.fit(places, missed, shaking.quake.blend, shaking.quake.cell_size_m)
    )


def _conditioned(shaking: Shaking, observed: dict[Measure, Floats], ground: SiteValues) -> Shaking:
    quake = shaking.quake
    places = shaking.quake.observed.places
    usable = [measure for measure in observed if measure in shaking.scenarios]
    if not usable:
        return shaking
    if shaking.needs_rock_pga:
        wanted = [*shaking.measures, PGA]
    else:
        wanted = shaking.measures
    needed = {usable[band] for measure in wanted for band in inference_for(measure, usable).bands}
    used = {measure: observed[measure] for measure in usable if measure in needed}
    shaking = replace(shaking, inferences={measure: inference_for(measure, list(used)) for measure in wanted})
    stations = _AtStations(shaking.scenarios, quake.distances(places), ground)
    if shaking.needs_rock_pga:
        field = _softened_residuals(shaking, used, stations)
    else:
        field = ResidualField.fit(places, stations.residuals(used, None), quake.blend, quake.cell_size_m)
    known = ground.without_nugget()
    variances = {
        measure: float(known.amplification(shaking.scenarios[measure].amplifier).variance.mean())
        for measure in shaking.measures
    }
    shaking = replace(shaking, residuals=field, station_site_variance=variances)
    return _with_corrections(shaking, observed, ground)


def _scenarios(
    quake: Earthquake, site: SiteModel, measures: list[Measure], component: Component
) -> dict[Measure, Scenario]:
    choice = choose_models(quake.models, quake.source.type, site, quake.map_lonlat)
    scenarios = {}
    for measure in measures:
        models = measure.kind in ("pga", "pgv", "sa") and choice.for_measure(measure)
        if models and (scenario := scenario_for(measure, quake.source, models, site, component)):
            scenarios[measure] = scenario
    return scenarios


def weak_residuals(quake: Earthquake, site: SiteModel, ground: SiteValues) -> dict[Measure, Floats]:
    """Return ln(observed / predicted) with no fit and no softening. SI and intensity are held against PGV."""
    component = quake.observed_component or "larger"
    observed = observed_motions(quake, component)
    if INTENSITY in observed:
        observed[INTENSITY] = intensity.pgv_from_intensity(observed[INTENSITY]) * LN10
    bases = {measure: PGV if measure in (SI, INTENSITY) else measure for measure in observed}
    scenarios = _scenarios(quake, site, sorted(set(bases.values())), component)
    distances = quake.distances(quake.observed.places)
    return {
        measure: observed[measure]
        - ground.amplification(scenarios[base].amplifier).ln_factor
        - scenarios[base].bedrock.ln_median(distances)
        for measure, base in bases.items()
        if base in scenarios
    }


def in_measures(shaking: Shaking, site: SiteModel, measures: list[Measure]) -> Shaking:
    """Return the fitted event in other measures. They draw on the residuals that it has, with no new fit."""
    lacking = [measure for measure in measures if measure not in shaking.scenarios]
    scenarios = shaking.scenarios | _scenarios(shaking.quake, site, lacking, shaking.component)
    able = [measure for measure in measures if measure in scenarios and shaking.quake.can_map(measure)]
    other = replace(shaking, measures=able, scenarios=scenarios)
    if shaking.residuals:
        inferences = {measure: inference_for(measure, shaking.residuals.measures) for measure in able}
        variances = dict.fromkeys(able, 0.0) | shaking.station_site_variance
        other = replace(other, inferences=inferences | shaking.inferences, station_site_variance=variances)
    if shaking.floor and site.floor:
        assert isinstance(shaking.floor.without_response, Shaking)
        without_response = in_measures(shaking.floor.without_response, site.floor.site, able)
        other = replace(other, floor=Floor(without_response, site.floor))
    return other


def fit_shaking(
    quake: Earthquake, site: SiteModel, measures: list[Measure], ground: SiteValues | None = None
) -> Shaking:
    """Fit the measures that the site model can amplify. `ground` is that at the observations, if known."""
    choice = choose_models(quake.models, quake.source.type, site, quake.map_lonlat)
    component = (
        quake.component or quake.observed_component or ("larger" if len(quake.observed) else choice.component)
    )
    observed = observed_motions(quake, component)
    scenarios = _scenarios(quake, site, sorted({PGA, *measures, *observed}), component)
    able = [measure for measure in measures if measure in scenarios and quake.can_map(measure)]
    shaking = Shaking(quake, component, able, scenarios)
    if site.floor:
        shaking = replace(shaking, floor=Floor(fit_shaking(quake, site.floor.site, measures), site.floor))
    if not (observed and shaking.measures):
        return shaking
    return _conditioned(shaking, observed, ground or site.ground(quake.observed.places))
