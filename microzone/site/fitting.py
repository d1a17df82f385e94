"""From everything known about the ground to the site model. Hold-out scores call the same function."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.grid import Grid
from microzone.core.measures import Measure
from microzone.core.records import Records
from microzone.core.regions import region_of
from microzone.core.stations import Places, Stations
from microzone.errors import InputError
from microzone.project import Project
from microzone.site import joining, regional
from microzone.site.blend import Blend, fit_blend
from microzone.site.classes import AllGround
from microzone.site.model import SiteModel, TermBands, mapped_measures
from microzone.site.terms import SiteTerms, fit_site_terms, term_name
from microzone.site.tuning import FEWEST_STATIONS

# The ln scatter within a class where stations cannot tell: docs/methods.md says where each comes from.
FALLBACK_SIGMAS = {"t1": 0.8, "gp": 0.4, "vs30": 0.35, "f1": 0.8, "gmax": 0.5, "terms": 0.5}
# Over GeoNet's 714 stations, and for Gp over those with site terms.
_ALL_GROUND = {"vs30": AllGround(483, 0.54), "t1": AllGround(0.23, 1.66), "gp": AllGround(2.0, 0.58)}
SHAPE_SIGMA = 0.36
_NEEDS = {"t1-gp": {"t1", "gp"}, "vs30": {"vs30"}, "site-terms": {"terms"}}
_REMEDIES = {"t1-gp": "t1_s and gp", "vs30": "vs30_mps", "site-terms": "[records] or a site-term file"}


@dataclass(frozen=True)
class Evidence:
    """The inputs of the site model, with every position classified."""

    grid: Grid
    reach_m: float
    class_count: int
    class_values: dict[str, Floats]  # ln, from the class table
    stations: Stations
    stations_reference_mps: float | None
    records: Records | None
    has_prior: bool
    ln_calculated: Callable[[Records, Measure], Floats]

    def near(self, places: Places) -> Bools:
        return self.grid.distance_outside_m(places.easting, places.northing) <= self.reach_m


@dataclass(frozen=True)
class SiteFit:
    model: SiteModel
    stations: Stations  # all that are near enough, with what the records added
    terms: SiteTerms | None


def fit_quantity(name: str, stations: Stations, evidence: Evidence, project: Project) -> Blend | None:
    """One quantity's blend; None where nothing gives that quantity."""
    prior = name == "vs30" and evidence.has_prior
    if not (stations.has(name) or name in evidence.class_values or prior):
        return None
    values = stations.ln_values.get(name, np.full(len(stations), np.nan))
    has = ~np.isnan(values)
    places, sigma = stations.places[has], stations.sigmas.get(name)
    return fit_blend(
        places,
        values[None, has],
        evidence.class_values.get(name, np.full(evidence.class_count, np.nan))[None],
        project.blend,
        fallback_sigma=FALLBACK_SIGMAS[name],
        all_ground=_ALL_GROUND.get(name),
        sigma=None if sigma is None else sigma[has],
        ln_prior=np.log(places.vs30_prior_mps) if prior and places.vs30_prior_mps is not None else None,
    )


def _fit_terms(stations: Stations, measures: list[Measure], evidence: Evidence, project: Project) -> Blend:
    measured = np.array([stations.ln_values[term_name(measure)] for measure in measures])
    ln_terms, inferred = joining.infer_terms(stations, measures, measured)
    has = ~np.isnan(ln_terms).all(axis=0)
    no_table = np.full((len(measures), evidence.class_count), np.nan)
    return fit_blend(
        stations.places[has],
        ln_terms[:, has],
        no_table,
        project.blend,
        fallback_sigma=FALLBACK_SIGMAS["terms"],
        inferred=inferred[:, has],
    )


def _choose(model: SiteModel, stations: Stations, project: Project) -> SiteModel:
    """The model that the project names, else the one that predicts left-out stations' terms best."""
    asked = project.amplification.model
    able = [name for name, needs in _NEEDS.items() if needs <= model.blends.keys()]
    if asked != "auto":
        if asked not in able:
            raise InputError(
                f'[amplification] model = "{asked}" needs {_REMEDIES[asked]}. Add that, or use "auto".'
            )
        return replace(model, model=asked, model_reason="as given")
    if len(able) < 2:
        reason = (
            "the only one that the inputs support"
            if able
            else "amplification needs Vs30, T1 with Gp, or records"
        )
        return replace(model, model=able[0] if able else "none", model_reason=reason)
    known = regional.term_measures(stations)
    if not known:
        return replace(
            model,
            model=able[0],
            model_reason="Sa from T1 and Gp, peak values from Vs30; records would let models be compared",
        )
    wanted = [measure for measure in mapped_measures(project.amplification) if measure in known] or [
        m for m in known if m.kind == "sa"
    ]
    truth = np.array([stations.ln_values[term_name(measure)] for measure in wanted]).reshape(
        len(wanted), len(stations)
    )
    tested = ~np.isnan(truth).all(axis=0)
    if tested.sum() < FEWEST_STATIONS:
        reason = (
            f"the papers' model, as {tested.sum()} stations with records are too few to compare models on"
        )
        return replace(model, model=able[0], model_reason=reason)
    ground, scores = model.ground(stations.places[tested], left_out=True), {}
    for name in able:
        amplifiers = filter(None, map(replace(model, model=name).amplifier, wanted))
        errors = np.array([amplifier.at(ground).ln_factor for amplifier in amplifiers]) - truth[:, tested]
        # About the mean: their references differ.
        scores[name] = float(np.sqrt(np.nanvar(errors, axis=1).mean()))
    compared = ", ".join(f"{name} {score:.3f}" for name, score in scores.items())
    reason = f"least leave-one-out ln error of amplification at {tested.sum()} stations: {compared}"
    return replace(model, model=min(scores, key=scores.__getitem__), model_reason=reason)


def station_values(
    evidence: Evidence, project: Project
) -> tuple[Stations, Stations, SiteTerms | None, Floats]:
    """The nearby stations as measured, then with T1 and Gp from terms; the terms; each peak's misfit."""
    stations, terms = evidence.stations, None
    if evidence.records is not None and project.records is not None:
        records = joining.with_table_vs30(evidence.records, stations)
        terms = fit_site_terms(records, project.records, evidence.ln_calculated)
        stations = joining.joined(stations, terms.stations)
    stations = stations[evidence.near(stations.places)]
    derived, misfit = regional.with_peaks(stations, project.amplification.t2_ratio)
    # Values from records do not mix with a survey's own: their definitions and references differ.
    own = {name: stations.ln_values[name] for name in ("t1", "gp") if stations.has(name)}
    return stations, replace(derived, ln_values=derived.ln_values | own), terms, misfit


def fit_site(evidence: Evidence, project: Project) -> SiteFit:
    settings = project.amplification
    measured, stations, terms, misfit = station_values(evidence, project)
    quantities = {
        name: fit_quantity(name, stations, evidence, project) for name in FALLBACK_SIGMAS if name != "terms"
    }
    blends = {name: blend for name, blend in quantities.items() if blend}
    reference_mps = terms.reference_vs30_mps if terms else evidence.stations_reference_mps
    bands = None
    if measures := regional.term_measures(measured):
        blends["terms"] = _fit_terms(measured, measures, evidence, project)
        reference = terms.reference if terms else "the reference ground of the site-term file"
        bands = TermBands(
            [measure.name for measure in measures],
            reference,
            reference_mps,
            terms.records.component if terms else None,
        )
    if not blends:
        raise InputError(
            "Nothing gives values for this map: no station or record lies near it, and no class table row"
            " matches its classes. Add [stations], [records] or a class_table, and run `microzone check`."
        )
    relations = {}
    if settings.vs30_relation == "records":
        fitted = {m.name: regional.fit_relation(terms, m) for m in terms.residuals} if terms else {}
        relations = {name: relation for name, relation in fitted.items() if relation}
        if not relations:
            raise InputError(
                '[amplification] vs30_relation = "records" needs [records] of events at 8 or more stations'
                " with Vs30."
            )
    from_terms = bands is not None and not (terms and measured.has("gp")) and stations.has("gp")
    model = SiteModel(
        blends,
        settings,
        "none",
        "",
        reference_mps if from_terms else evidence.stations_reference_mps or settings.gp_reference_vs30_mps,
        float(np.sqrt(np.nanmean(misfit**2))) if (~np.isnan(misfit)).any() else SHAPE_SIGMA,
        bands,
        relations,
        regional.fit_equations(terms) if terms else {},
        region_of(evidence.grid),
    )
    return SiteFit(_choose(model, measured, project), stations, terms)
