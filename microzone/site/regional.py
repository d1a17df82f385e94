"""What site terms teach about a region: its attenuation equation, its Vs30 relation, and T1 and Gp."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from microzone.amplification.relations import LN10, Equation, Relation
from microzone.amplification.spectrum import fit_peak
from microzone.core.arrays import Floats
from microzone.core.measures import Measure
from microzone.core.stations import Stations
from microzone.site.terms import DEFAULT_REFERENCE_MPS, StationTerms

_FEWEST_EVENTS = 4
_FEWEST_FOR_SLOPE = 8


def fit_equations(terms: StationTerms) -> dict[str, Equation]:
    """Fit eq. 1 for each measure, to the records with their site terms removed."""
    records = terms.records
    equations = {}
    distance_km = np.maximum(records.distance_km, 1)
    columns = np.column_stack([records.magnitude, distance_km, records.depth_km])
    for measure, residuals in terms.residuals.items():
        used = ~np.isnan(residuals + columns.sum(axis=1))
        if len(set(records.event_ids[used])) < _FEWEST_EVENTS:
            continue
        ln_bedrock = (
            np.log(records.motions[measure][used]) - terms.ln_terms(measure)[terms.station_rows[used]]
        )
        target = ln_bedrock / LN10 + np.log10(distance_km[used])
        centre = columns[used].mean(axis=0)
        slopes = np.linalg.lstsq(columns[used] - centre, target - target.mean(), rcond=1e-9)[0]
        constant = target.mean() - centre @ slopes
        sigma = float(np.std(target - columns[used] @ slopes))
        magnitudes, distances_km = ((float(part.min()), float(part.max())) for part in columns[used].T[:2])
        a, b, c = slopes.tolist()
        equations[measure.name] = Equation(
            a, b, c, float(constant), sigma, magnitudes, distances_km, records.component
        )
    return equations


def event_slopes(terms: StationTerms, measure: Measure) -> list[dict[str, Any]]:
    """Fit log AF = a log Vs30 + b for each event by itself, as in the Yokohama paper's eq. 4."""
    records = terms.records
    ln_vs30 = terms.stations.ln_values["vs30"][terms.station_rows]
    ln_ratio = terms.ln_terms(measure)[terms.station_rows] + terms.residuals[measure]
    used = np.flatnonzero(~np.isnan(ln_vs30 + ln_ratio))
    events, first, index, counts = np.unique(
        records.event_ids[used].astype(str), return_index=True, return_inverse=True, return_counts=True
    )

    def centred(values: Floats) -> Floats:
        return (values - (np.bincount(index, values) / counts)[index]) / LN10

    x = centred(ln_vs30[used])
    y = centred(ln_ratio[used])
    xx, xy, yy = (np.bincount(index, product) for product in (x * x, x * y, y * y))
    return [
        {
            "event_id": str(events[row]),
            "magnitude": float(records.magnitude[used[first[row]]]),
            "stations": int(counts[row]),
            "slope": float(xy[row] / xx[row]),
            "sigma_log10": float(np.sqrt(max(yy[row] - xy[row] ** 2 / xx[row], 0) / (counts[row] - 2))),
            "correlation": float(xy[row] / np.sqrt(xx[row] * max(yy[row], 1e-30))),
        }
        for row in np.flatnonzero((counts >= _FEWEST_FOR_SLOPE) & (xx > 1e-3))
    ]


def fit_relation(terms: StationTerms, measure: Measure) -> Relation | None:
    """Return the events' mean slope and scatter, through 1 at the reference ground."""
    if measure not in terms.residuals or not (events := event_slopes(terms, measure)):
        return None
    sizes = [event["stations"] for event in events]
    slope, sigma = (
        float(np.average([event[key] for event in events], weights=sizes)) for key in ("slope", "sigma_log10")
    )
    vs30_mps = np.exp(terms.stations.ln_values["vs30"][~np.isnan(terms.ln_terms(measure))])
    reference_mps = terms.reference_vs30_mps or DEFAULT_REFERENCE_MPS
    lowest = float(np.nanmin(vs30_mps))
    highest = float(np.nanmax(vs30_mps))
    return Relation(
        slope,
        float(-slope * np.log10(reference_mps)),
        sigma,
        reference_mps,
        lowest,
        highest,
        component=terms.records.component,
    )


def term_measures(stations: Stations) -> list[Measure]:
    return sorted(
        Measure.parse(name[3:])
        for name in stations.ln_values
        if name.startswith("af_") and stations.has(name)
    )


class WithPeaks(NamedTuple):
    stations: Stations
    misfit: Floats  # of each station's two-parameter spectrum, in ln


def with_peaks(stations: Stations, t2_ratio: float) -> WithPeaks:
    """Return the stations with T1 and Gp from their terms, where they lack their own."""
    spectrum = [measure for measure in term_measures(stations) if measure.kind == "sa"]
    nothing = np.full(len(stations), np.nan)
    if len(spectrum) < 4:
        return WithPeaks(stations, nothing)
    ln_terms = np.column_stack([stations.ln_values[f"af_{measure.name}"] for measure in spectrum])
    own = {name: stations.ln_values.get(name, nothing) for name in ("t1", "gp")}
    t1_s, gp, misfit = fit_peak(
        np.array([measure.period_s for measure in spectrum]), ln_terms, np.exp(own["t1"]), t2_ratio
    )
    filled = {
        name: np.where(np.isnan(own[name]), np.log(fitted), own[name])
        for name, fitted in (("t1", t1_s), ("gp", gp))
    }
    return WithPeaks(replace(stations, ln_values=stations.ln_values | filled), misfit)
