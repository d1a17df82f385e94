"""From everything known about the ground to the site model. Hold-out scores call the same function."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from microzone.amplification.relations import Relation
from microzone.core.arrays import Bools, Floats
from microzone.core.grid import Grid
from microzone.core.measures import Measure
from microzone.core.records import Records
from microzone.core.regions import region_of
from microzone.core.stations import COLUMNS, Places, Stations
from microzone.errors import InputError
from microzone.interpolation.blend import FittedBlend
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.classes import GlobalSpread
from microzone.interpolation.lower_bounds import above_bounds
from microzone.interpolation.sample import Sample
from microzone.interpolation.surroundings import Surroundings
from microzone.site import joining, regional
from microzone.site.basin_depths import BasinDepths
from microzone.site.log_velocities import ESTIMATED_SIGMA
from microzone.site.model import DISPLACED_TERMS, DisplacedTerms, SiteModel, TermBands
from microzone.site.model_choice import with_chosen_model
from microzone.site.options import FALLBACK_SIGMAS, SiteOptions
from microzone.site.response import SITE_RESPONSE, HoleResponses, ResponseProfiles, response_sample
from microzone.site.terms import StationTerms, fit_site_terms, term_name

# Over GeoNet's 871 stations, and for Gp over those with site terms.
GLOBAL_SPREAD = {
    "vs30": GlobalSpread(457, 0.55),
    "t1": GlobalSpread(0.25, 1.63),
    "gp": GlobalSpread(2.0, 0.58),
}
SHAPE_SIGMA = 0.36
LEAST_T1 = "least t1"  # among the stations' values: from a hole that ends above firm ground
_MEASURED_SIGMA = 0.15  # an assumption: a hole with this sigma counts half


@dataclass(frozen=True)
class SiteData:
    """The inputs of the site model, with every position classified."""

    grid: Grid
    reach_m: float
    class_count: int
    class_values: dict[str, Floats]  # ln, from the class table
    stations: Stations
    reference_vs30_mps: float | None  # of the factors in the stations' or the classes' table
    records: Records | None
    has_prior: bool
    ln_calculated: Callable[[Records, Measure], Floats]
    unknown_ground: bool = False  # only observations are given, so every place could be any ground
    surroundings: Surroundings | None = None
    has_boreholes: bool = False
    response: tuple[ResponseProfiles, HoleResponses] | None = None  # in weak motion
    basin: BasinDepths | None = None
    prior_sigma: float | None = None  # of a Vs30 prior that we estimate

    def near(self, places: Places) -> Bools:
        return self.grid.distance_outside_m(places.easting, places.northing) <= self.reach_m

    def class_factors(self, measures: list[str]) -> Floats:
        """Return the class table's ln amplification, as (measures, classes)."""
        nothing = np.full(self.class_count, np.nan)
        return np.array([self.class_values.get(f"af_{name}", nothing) for name in measures])


@dataclass(frozen=True)
class SiteFit:
    model: SiteModel
    stations: Stations  # all that are near enough, with what the records added
    terms: StationTerms | None


def of_hole(name: str) -> str:
    """Return the key among the stations' sigmas that only values from a boring log have."""
    return f"{name} of a hole"


def _trust(hole_sigma: Floats | None) -> Floats | None:
    """Return how much each counts: a borehole less than a measured station, in class means too."""
    if hole_sigma is None or np.isnan(hole_sigma).all():
        return None
    trust = 1 / (1 + (np.nan_to_num(hole_sigma) / _MEASURED_SIGMA) ** 2)
    return trust / trust.max()


def _with_lower_bounds(stations: Stations, blend: FittedBlend) -> tuple[Stations, Bools]:
    """Each short hole takes the T1 to be expected, given the map from the others and its own bound."""
    t1 = stations.ln_values.get("t1", np.full(len(stations), np.nan)).copy()
    is_bound = np.isnan(t1) & ~np.isnan(stations.ln_values[LEAST_T1])
    mapped = blend.predict(stations.places[is_bound])
    t1[is_bound], variance = above_bounds(
        stations.ln_values[LEAST_T1][is_bound], mapped.ln_value[0], mapped.variance[0]
    )
    sigmas = {key: stations.sigmas[key].copy() for key in ("t1", of_hole("t1"))}
    for sigma in sigmas.values():
        sigma[is_bound] = np.sqrt(variance + ESTIMATED_SIGMA**2)
    return replace(
        stations, ln_values=stations.ln_values | {"t1": t1}, sigmas=stations.sigmas | sigmas
    ), is_bound


def fit_quantity(
    name: str, stations: Stations, site_data: SiteData, options: SiteOptions
) -> FittedBlend | None:
    """Return one quantity's blend; None where nothing gives that quantity."""
    blend = _blend_of(name, stations, site_data, options, np.zeros(len(stations), dtype=bool))
    if name == "t1" and blend and stations.has(LEAST_T1):
        stations, is_bound = _with_lower_bounds(stations, blend)
        return _blend_of(name, stations, site_data, options, is_bound)
    return blend


def _blend_of(
    name: str, stations: Stations, site_data: SiteData, options: SiteOptions, inferred: Bools
) -> FittedBlend | None:
    prior = name == "vs30" and site_data.has_prior
    if not (stations.has(name) or name in site_data.class_values or prior):
        return None
    values = stations.ln_values.get(name, np.full(len(stations), np.nan))
    has = ~np.isnan(values)
    places = stations.places[has]
    sigma = stations.sigmas.get(name)
    stated = (options.vs30_sigma or site_data.prior_sigma) if name == "vs30" else None
    if site_data.unknown_ground:
        usual = GLOBAL_SPREAD[name].sigma
    else:
        usual = FALLBACK_SIGMAS[name]
    sample = Sample(
        places,
        values[None, has],
        site_data.class_values.get(name, np.full(site_data.class_count, np.nan))[None],
        stated or usual,
        sigma=None if sigma is None else sigma[has],
        trust=_trust(stations[has].sigmas.get(of_hole(name))),
        prior=np.log(places.vs30_prior_mps) if prior and places.vs30_prior_mps is not None else None,
        inferred=inferred[None, has],
        global_spread=GLOBAL_SPREAD.get(name),
        surroundings=site_data.surroundings,
    )
    blend = fit_blend(sample, options.blend)
    if stated and not len(places):  # no station can correct it
        is_given = np.append(~np.isnan(site_data.class_values.get(name, np.nan)), False)
        blend = replace(blend, class_variance=np.where(is_given, stated**2, blend.class_variance))
    return blend


def _fit_terms(
    stations: Stations, measures: list[Measure], site_data: SiteData, options: SiteOptions
) -> FittedBlend:
    nothing = np.full(len(stations), np.nan)
    measured = np.array([stations.ln_values.get(term_name(measure), nothing) for measure in measures])
    ln_terms, inferred = joining.infer_terms(stations, measures, measured)
    has = ~np.isnan(ln_terms).all(axis=0)
    sample = Sample(
        stations.places[has],
        ln_terms[:, has],
        site_data.class_factors([measure.name for measure in measures]),
        FALLBACK_SIGMAS["terms"],
        inferred=inferred[:, has],
        surroundings=site_data.surroundings,
    )
    return fit_blend(sample, options.blend)


class _StationValues(NamedTuple):
    measured: Stations  # those near the map, with their terms
    completed: Stations  # the same, with T1 and Gp from the terms
    terms: StationTerms | None
    shape_sigma: float


def _station_values(site_data: SiteData, options: SiteOptions) -> _StationValues:
    stations = site_data.stations
    terms = None
    if site_data.records is not None and options.terms is not None:
        records = joining.with_table_vs30(site_data.records, stations)
        terms = fit_site_terms(records, options.terms, site_data.ln_calculated)
        stations = joining.joined(stations, terms.stations)
    stations = stations[site_data.near(stations.places)]
    derived, misfit = regional.with_peaks(stations, options.amplification.t2_ratio)
    # Values from records do not mix with a survey's own: their definitions and references differ.
    own = {name: stations.ln_values[name] for name in ("t1", "gp") if stations.has(name)}
    if (~np.isnan(misfit)).any():
        shape_sigma = float(np.sqrt(np.nanmean(misfit**2)))
    else:
        shape_sigma = SHAPE_SIGMA
    return _StationValues(stations, replace(derived, ln_values=derived.ln_values | own), terms, shape_sigma)


def _term_bands(measures: list[Measure], terms: StationTerms | None, site_data: SiteData) -> TermBands:
    names = [measure.name for measure in measures]
    if terms:
        return TermBands(names, terms.reference, terms.reference_vs30_mps, terms.records.component)
    return TermBands(names, "the reference ground of the given factors", site_data.reference_vs30_mps, None)


def response_bands(found: HoleResponses) -> TermBands:
    names = [measure.name for measure in found.measures]
    return TermBands(names, f"an outcrop of Vs {found.bedrock_mps:g} m/s", found.bedrock_mps, None)


def _own_relations(terms: StationTerms | None) -> dict[str, Relation]:
    if terms:
        fitted = {measure.name: regional.fit_relation(terms, measure) for measure in terms.residuals}
    else:
        fitted = {}
    if not any(fitted.values()):
        raise InputError(
            '[amplification] vs30_relation = "records" needs [records] of events at 8 or more stations'
            " with Vs30."
        )
    return {name: relation for name, relation in fitted.items() if relation}


def _with_response(model: SiteModel, site_data: SiteData, options: SiteOptions) -> SiteModel:
    """The holes' response takes the place of any other terms. Those are kept, for the events' floors."""
    assert site_data.response is not None
    ground, weak_motion = site_data.response
    sample = response_sample(ground.places, weak_motion, model.blends["vs30"], site_data.surroundings)
    blends = model.blends | {"terms": fit_blend(sample, options.blend)}
    displaced = None
    if model.terms:
        blends[DISPLACED_TERMS] = model.blends["terms"]
        displaced = DisplacedTerms(model.terms, model.model)
    return replace(
        model,
        blends=blends,
        model=SITE_RESPONSE,
        model_reason="as given",
        terms=response_bands(weak_motion),
        response_profiles=ground,
        displaced_terms=displaced,
    )


def fit_site(site_data: SiteData, options: SiteOptions) -> SiteFit:
    settings = options.amplification
    measured, stations, terms, shape_sigma = _station_values(site_data, options)
    blends = {name: blend for name in COLUMNS if (blend := fit_quantity(name, stations, site_data, options))}
    bands = None
    at_stations = regional.term_measures(measured)
    of_classes = [Measure.parse(name[3:]) for name in site_data.class_values if name.startswith("af_")]
    if measures := sorted({*at_stations, *of_classes}):
        blends["terms"] = _fit_terms(measured, measures, site_data, options)
        bands = _term_bands(measures, terms, site_data)
    if not blends:
        raise InputError(
            "Nothing gives values for this map:"
            " no station or record lies near it, and no class table row matches its classes."
            " Add [stations], [records] or a class_table, and run `microzone check`."
        )
    gp_reference_mps: float | None = site_data.reference_vs30_mps or settings.gp_reference_vs30_mps
    if (
        bands and at_stations and stations.has("gp") and not (terms and measured.has("gp"))
    ):  # Gp comes from the terms
        gp_reference_mps = bands.reference_vs30_mps
    model = SiteModel(
        blends=blends,
        settings=settings,
        model="none",
        model_reason="",
        gp_reference_vs30_mps=gp_reference_mps,
        shape_sigma=shape_sigma,
        terms=bands,
        own_relations=_own_relations(terms) if settings.vs30_relation == "records" else {},
        equations=regional.fit_equations(terms) if terms else {},
        region=region_of(site_data.grid),
        basin=site_data.basin,
    )
    with_response = site_data.response is not None and "vs30" in blends
    wanted = "auto" if with_response else settings.model
    model = with_chosen_model(model, wanted, measured, has_class_factors=bool(of_classes))
    if with_response:
        model = _with_response(model, site_data, options)
    return SiteFit(model, stations, terms)
