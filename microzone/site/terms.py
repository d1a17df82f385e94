"""Station amplification from a flatfile, relative to a stated reference ground."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.measures import INTENSITY, PGA, Measure
from microzone.core.records import Records
from microzone.core.stations import Stations, group_means
from microzone.errors import Caution, InputError, listing, warn
from microzone.site.options import TermOptions
from microzone.site.term_methods import METHODS, Design, usable_rows

DEFAULT_REFERENCE_MPS = 600.0
_FEWEST_WITH_VS30 = 5
_NEAREST_KM = 1.0


@dataclass(frozen=True)
class StationTerms:
    """`stations` holds each measure's term as af_NAME, with its standard error as the sigma."""

    stations: Stations
    record_counts: Ints
    reference: str
    reference_vs30_mps: float | None
    untied: list[str]
    too_few: list[str]
    records: Records  # those within the amplitude cap, one for each event and station
    station_rows: Ints  # of each record in `stations`
    residuals: dict[Measure, Floats]  # NaN for a record that gave no term

    def ln_terms(self, measure: Measure) -> Floats:
        return self.stations.ln_values[term_name(measure)]


def term_name(measure: Measure) -> str:
    return f"af_{measure.name}"


class _Numbered(NamedTuple):
    distinct: np.ndarray
    numbers: Ints


def _numbered(names: np.ndarray) -> _Numbered:
    distinct = sorted(set(names))
    numbers = {name: number for number, name in enumerate(distinct)}
    return _Numbered(
        np.array(distinct, dtype=object), np.array([numbers[name] for name in names], dtype=np.int64)
    )


def _prepared(records: Records, settings: TermOptions) -> Records:
    """Return weak records with what the method needs, sorted, and with repeats averaged in ln."""
    needs = {"event_id": records.event_ids != "", "distance_km": ~np.isnan(records.distance_km)}
    if settings.method != "event-terms":
        needs |= {"magnitude": ~np.isnan(records.magnitude), "depth_km": ~np.isnan(records.depth_km)}
    for name, present in needs.items():
        if not present.any():
            raise InputError(
                f"{records.source}: the {settings.method} method needs `{name}`."
                " Add that column, or map it in `columns`."
            )
        if not present.all():
            warn(f"{records.source}: {(~present).sum()} records have no {name} and were left out.")
    kept = np.logical_and.reduce(list(needs.values()))
    if PGA in records.motions:
        kept &= ~(records.motions[PGA] >= settings.max_pga_gal)
    else:
        warn(
            f"{records.source}: without PGA, strong records cannot be left out,"
            " and softened ground may bias the terms."
        )
    if not kept.any():
        raise InputError(
            f"{records.source}: no record is below max_pga_gal = {settings.max_pga_gal:g}."
            " Check the units, or raise it."
        )
    records = records[kept]
    pairs = _numbered(records.station_ids).numbers * len(records) + _numbered(records.event_ids).numbers
    order = np.lexsort((records.places.easting, records.distance_km, pairs))
    _, first, groups = np.unique(pairs[order], return_index=True, return_inverse=True)
    single = records[order[first]]
    if len(single) == len(records):
        return single
    warn(
        f"{records.source}: {len(records) - len(single)} records repeat an event at a station;"
        " they were averaged.",
        minor="repeated records",
    )
    motions = {
        measure: np.exp(group_means(groups, np.log(values[order]), len(first)))
        for measure, values in records.motions.items()
        if measure != INTENSITY
    }
    return replace(single, motions=motions)


def _matching(ids: np.ndarray, patterns: tuple[str, ...], key: str, source: str) -> Bools:
    found = np.array(
        [[name == pattern or fnmatchcase(name, pattern) for name in ids] for pattern in patterns], dtype=bool
    )
    if missing := [pattern for pattern, row in zip(patterns, found, strict=True) if not row.any()]:
        raise InputError(
            f"{source}: `{key}` names {listing(missing)}, without usable records."
            f" Its ids look like {listing(ids, 4)}."
        )
    return found.reshape(-1, len(ids)).sum(axis=0) > 0


def _line_weights(ln_vs30: Floats, reference_mps: float) -> Floats | None:
    """Return weights that read the straight line of term against ln Vs30 at the reference."""
    known = ~np.isnan(ln_vs30)
    if known.sum() < _FEWEST_WITH_VS30 or np.nanstd(ln_vs30) < 0.1:
        return None
    centred = np.where(known, ln_vs30 - np.nanmean(ln_vs30), 0)
    return known / known.sum() + centred * (np.log(reference_mps) - np.nanmean(ln_vs30)) / (centred @ centred)


def _reference(
    settings: TermOptions, ln_vs30: Floats, is_reference: Bools, ids: np.ndarray, source: str
) -> tuple[str, float | None]:
    if is_reference.any():
        known = ln_vs30[is_reference & ~np.isnan(ln_vs30)]
        vs30_mps = settings.reference_vs30_mps or (float(np.exp(known.mean())) if known.size else None)
        return f"the reference stations {listing(ids[is_reference])}", vs30_mps
    if settings.method == "reference-ratio":
        raise InputError(
            f"{source}: the reference-ratio method needs `reference_stations`."
            " Name a station on stiff ground."
        )
    vs30_mps = settings.reference_vs30_mps or DEFAULT_REFERENCE_MPS
    if _line_weights(ln_vs30, vs30_mps) is not None:
        return (
            f"ground of Vs30 {vs30_mps:g} m/s, on the line of the terms against the stations' Vs30",
            vs30_mps,
        )
    if settings.reference_vs30_mps:
        raise InputError(
            f"{source}: `reference_vs30_mps` needs differing Vs30 at {_FEWEST_WITH_VS30} or more stations. "
            "Add them, or name `reference_stations` that stand on such ground."
        )
    warn(
        f"{source}: with neither Vs30 nor `reference_stations`,"
        " amplification is relative to the network's average ground.",
        on_map=Caution("average_ground", ("amplification",), via=("terms",)),
    )
    return "the network's average ground", None


@dataclass(frozen=True)
class _Network:
    """The records, with their stations numbered for the solvers: all reference stations are number 0."""

    records: Records
    ids: np.ndarray
    station_rows: Ints  # of each record in `ids`
    ln_vs30: Floats
    is_reference: Bools
    numbers: Ints
    design: Design


class _Solution(NamedTuple):
    ln_terms: Floats  # for each station
    sigmas: Floats
    residuals: Floats  # for each record


def _network(records: Records, settings: TermOptions) -> _Network:
    ids, rows = _numbered(records.station_ids)
    is_reference = _matching(ids, settings.reference_stations, "reference_stations", records.source)
    in_regression = _matching(
        ids, settings.regression_stations or ("*",), "regression_stations", records.source
    )
    numbers = np.where(is_reference, 0, np.arange(1, len(ids) + 1))
    design = Design(
        events=_numbered(records.event_ids).numbers,
        stations=numbers[rows],
        station_count=len(ids) + 1,
        types=_numbered(records.event_types).numbers,
        magnitude=records.magnitude,
        depth_km=records.depth_km,
        distance_km=np.maximum(records.distance_km, _NEAREST_KM),
        in_regression=np.r_[in_regression[is_reference].any(), in_regression],
    )
    return _Network(
        records,
        ids,
        rows,
        group_means(rows, np.log(records.vs30_mps), len(ids)),
        is_reference,
        numbers,
        design,
    )


def _sharing_records(records: Records) -> list[list[Measure]]:
    """Measures that are present in the same records share one factorisation."""
    sharing: dict[bytes, list[Measure]] = {}
    for measure in sorted(set(records.motions) - {INTENSITY}):
        sharing.setdefault(np.isnan(records.motions[measure]).tobytes(), []).append(measure)
    return list(sharing.values())


def _reference_weights(network: _Network, has_term: Bools, reference_mps: float | None) -> Floats | None:
    """Return the weighted sum of the terms that is fixed at 0."""
    if network.is_reference.any():
        if has_term[0]:
            return (np.arange(len(has_term)) == 0) * 1.0
        return None
    if reference_mps:
        return _line_weights(np.where(has_term, np.r_[np.nan, network.ln_vs30], np.nan), reference_mps)
    if has_term.any():
        return has_term / has_term.sum()
    return None


def _solve(
    network: _Network,
    used: Bools,
    ln_motions: dict[Measure, Floats],
    method: str,
    reference_mps: float | None,
) -> dict[Measure, _Solution]:
    """Solve for the terms. There are none where the used records do not reach the reference."""
    design = network.design
    has_term = np.bincount(design.stations[used], minlength=design.station_count) > 0
    weights = _reference_weights(network, has_term, reference_mps)
    if weights is None or not design.in_regression[design.stations[used]].any():
        return {}
    solver = METHODS[method](design[used])
    solutions = {}
    unit_variance = solver.covariance.of_contrasts(weights)
    for measure, values in ln_motions.items():
        terms, left = solver.solve(values)
        variance = np.nan
        if solver.freedom > 0:
            variance = float(left @ left / solver.freedom)
        residuals = np.full(len(used), np.nan)
        residuals[used] = left
        solutions[measure] = _Solution(
            np.where(has_term, terms - weights @ terms, np.nan)[network.numbers],
            np.where(has_term, np.sqrt(variance * unit_variance), np.nan)[network.numbers],
            residuals,
        )
    return solutions


def _untied_stations(network: _Network, untied: Bools, counts: Ints) -> list[str]:
    ids = network.ids[
        (np.bincount(network.station_rows[untied], minlength=len(counts)) > 0) & (counts == 0)
    ].tolist()
    if ids:
        warn(
            f"{network.records.source}: no shared earthquake links {len(ids)} stations to the rest,"
            f" so they get no term: {listing(ids, 20)}."
        )
    return ids


def fit_site_terms(
    records: Records, settings: TermOptions, ln_calculated: Callable[[Records, Measure], Floats]
) -> StationTerms:
    """Fit the terms.

    `ln_calculated` gives a model's value for each record, which the reference ratio needs.
    """
    records = _prepared(records, settings)
    network = _network(records, settings)
    ids = network.ids
    rows = network.station_rows
    is_reference = network.is_reference
    enough = (np.bincount(rows) >= settings.min_records) | is_reference
    reference, reference_mps = _reference(
        settings, np.where(enough, network.ln_vs30, np.nan), is_reference, ids, records.source
    )
    solutions: dict[Measure, _Solution] = {}
    used_ever, untied_ever = np.zeros((2, len(records)), dtype=bool)
    for measures in _sharing_records(records):
        present = ~np.isnan(records.motions[measures[0]])
        used, untied = usable_rows(
            network.design, present, settings.min_records, settings.method, bool(is_reference.any())
        )
        ln_motions = {measure: np.log(records.motions[measure][used]) for measure in measures}
        if settings.method == "reference-ratio" and used.any():
            for measure in measures:
                ln_motions[measure] -= ln_calculated(records[used], measure)
        solved = _solve(network, used, ln_motions, settings.method, reference_mps)
        solutions |= solved
        used_ever |= used & bool(solved)
        untied_ever |= untied
    if not solutions:
        raise InputError(
            f"{records.source}: no station{(', the reference included,' if is_reference.any() else '')}"
            f" has {settings.min_records} usable records of events that others recorded too."
            " Add events, or lower `min_records`."
        )
    counts = np.bincount(rows[used_ever], minlength=len(ids))
    untied_ids = _untied_stations(network, untied_ever, counts)
    return StationTerms(
        stations=Stations(
            ids,
            records.places[np.unique(rows, return_index=True)[1]],
            {term_name(measure): one.ln_terms for measure, one in solutions.items()}
            | {"vs30": network.ln_vs30},
            {term_name(measure): one.sigmas for measure, one in solutions.items()},
        ),
        record_counts=counts,
        reference=reference,
        reference_vs30_mps=reference_mps,
        untied=untied_ids,
        too_few=sorted(set(ids[counts == 0]) - set(untied_ids)),
        records=records,
        station_rows=rows,
        residuals={measure: solutions[measure].residuals for measure in sorted(solutions)},
    )
