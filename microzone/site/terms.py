"""Station amplification from a flatfile, relative to a stated reference ground."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.measures import INTENSITY, PGA, Measure
from microzone.core.records import Records
from microzone.core.stations import Places, Stations, group_means
from microzone.errors import InputError, listing, warn
from microzone.project import RecordSettings
from microzone.site.term_methods import METHODS, Design, usable_rows

DEFAULT_REFERENCE_MPS = 600.0
_FEWEST_WITH_VS30 = 5
_NEAREST_KM = 1.0


@dataclass(frozen=True)
class SiteTerms:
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


def _numbered(names: np.ndarray) -> tuple[np.ndarray, Ints]:
    distinct = sorted(set(names))
    numbers = {name: number for number, name in enumerate(distinct)}
    return np.array(distinct, dtype=object), np.array([numbers[name] for name in names], dtype=np.int64)


def _prepared(records: Records, settings: RecordSettings) -> Records:
    """Weak records with what the method needs, sorted, and with repeats averaged in ln."""
    needs = {"event_id": records.event_ids != "", "distance_km": ~np.isnan(records.distance_km)}
    if settings.method != "event-terms":
        needs |= {"magnitude": ~np.isnan(records.magnitude), "depth_km": ~np.isnan(records.depth_km)}
    for name, present in needs.items():
        if not present.any():
            raise InputError(
                f"{records.source}: the {settings.method} method needs `{name}`. Add that column, or map it"
                " in `columns`."
            )
        if not present.all():
            warn(f"{records.source}: {(~present).sum()} records have no {name} and were left out.")
    kept = np.logical_and.reduce(list(needs.values()))
    if PGA in records.motions:
        kept &= ~(records.motions[PGA] >= settings.max_pga_gal)
    else:
        warn(
            f"{records.source}: without PGA, strong records cannot be left out, and softened ground may bias"
            " the terms."
        )
    if not kept.any():
        raise InputError(
            f"{records.source}: no record is below max_pga_gal = {settings.max_pga_gal:g}. Check the units,"
            " or raise it."
        )
    records = records[kept]
    pairs = _numbered(records.station_ids)[1] * len(records) + _numbered(records.event_ids)[1]
    order = np.lexsort((records.places.easting, records.distance_km, pairs))
    _, first, groups = np.unique(pairs[order], return_index=True, return_inverse=True)
    single = records[order[first]]
    if len(single) == len(records):
        return single
    warn(
        f"{records.source}: {len(records) - len(single)} records repeat an event at a station; they were"
        " averaged."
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
            f"{source}: `{key}` names {listing(missing)}, without usable records. Its ids look like"
            f" {listing(ids, 4)}."
        )
    return found.reshape(-1, len(ids)).sum(axis=0) > 0


def _line_weights(ln_vs30: Floats, reference_mps: float) -> Floats | None:
    """Weights that read the straight line of term against ln Vs30 at the reference."""
    known = ~np.isnan(ln_vs30)
    if known.sum() < _FEWEST_WITH_VS30 or np.nanstd(ln_vs30) < 0.1:
        return None
    centred = np.where(known, ln_vs30 - np.nanmean(ln_vs30), 0)
    return known / known.sum() + centred * (np.log(reference_mps) - np.nanmean(ln_vs30)) / (centred @ centred)


def _reference(
    settings: RecordSettings, ln_vs30: Floats, is_reference: Bools, ids: np.ndarray, source: str
) -> tuple[str, float | None]:
    if is_reference.any():
        known = ln_vs30[is_reference & ~np.isnan(ln_vs30)]
        vs30_mps = settings.reference_vs30_mps or (float(np.exp(known.mean())) if known.size else None)
        return f"the reference stations {listing(ids[is_reference])}", vs30_mps
    if settings.method == "reference-ratio":
        raise InputError(
            f"{source}: the reference-ratio method needs `reference_stations`. Name a station on stiff"
            " ground."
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
        f"{source}: with neither Vs30 nor `reference_stations`, amplification is relative to the network's"
        " average ground."
    )
    return "the network's average ground", None


def fit_site_terms(
    records: Records, settings: RecordSettings, ln_calculated: Callable[[Records, Measure], Floats]
) -> SiteTerms:
    """`ln_calculated` is a ground-motion model's value for each record, which the reference ratio needs."""
    records = _prepared(records, settings)
    ids, rows = _numbered(records.station_ids)
    ln_vs30 = group_means(rows, np.log(records.vs30_mps), len(ids))
    is_reference = _matching(ids, settings.reference_stations, "reference_stations", records.source)
    in_regression = _matching(
        ids, settings.regression_stations or ("*",), "regression_stations", records.source
    )
    enough = np.bincount(rows) >= settings.min_records
    reference, reference_mps = _reference(
        settings, np.where(enough | is_reference, ln_vs30, np.nan), is_reference, ids, records.source
    )
    numbers = np.where(is_reference, 0, np.arange(1, len(ids) + 1))
    design = Design(
        _numbered(records.event_ids)[1],
        numbers[rows],
        len(ids) + 1,
        _numbered(records.event_types)[1],
        records.magnitude,
        records.depth_km,
        np.maximum(records.distance_km, _NEAREST_KM),
        np.r_[in_regression[is_reference].any(), in_regression],
    )
    sharing: dict[bytes, list[Measure]] = {}  # measures present in the same records share one factorisation
    for measure in sorted(set(records.motions) - {INTENSITY}):
        sharing.setdefault(np.isnan(records.motions[measure]).tobytes(), []).append(measure)
    values, errors, residuals = {}, {}, {}
    used_ever, untied_ever = np.zeros((2, len(records)), dtype=bool)
    for measures in sharing.values():
        present = ~np.isnan(records.motions[measures[0]])
        used, untied = usable_rows(
            design, present, settings.min_records, settings.method, bool(settings.reference_stations)
        )
        untied_ever |= untied
        has_term = np.bincount(design.stations[used], minlength=design.station_count) > 0
        if is_reference.any():
            weights = (np.arange(design.station_count) == 0) * 1.0 if has_term[0] else None
        elif reference_mps:
            weights = _line_weights(np.where(has_term, np.r_[np.nan, ln_vs30], np.nan), reference_mps)
        else:
            weights = has_term / has_term.sum() if has_term.any() else None
        if weights is None or not design.in_regression[design.stations[used]].any():
            continue
        solver = METHODS[settings.method](design[used])
        unit_variance = solver.covariance.of_contrasts(weights)
        used_ever |= used
        for measure in measures:
            ln_motions = np.log(records.motions[measure][used])
            if settings.method == "reference-ratio":
                ln_motions -= ln_calculated(records[used], measure)
            terms, left = solver.solve(ln_motions)
            variance = left @ left / solver.freedom if solver.freedom > 0 else np.nan
            values[term_name(measure)] = np.where(has_term, terms - weights @ terms, np.nan)[numbers]
            errors[term_name(measure)] = np.where(has_term, np.sqrt(variance * unit_variance), np.nan)[
                numbers
            ]
            residuals[measure] = np.full(len(records), np.nan)
            residuals[measure][used] = left
    if not values:
        raise InputError(
            f"{records.source}: no station{', the reference included,' * int(is_reference.any())} has"
            f" {settings.min_records} usable records of events that others recorded too. Add events, or lower"
            " `min_records`."
        )
    counts = np.bincount(rows[used_ever], minlength=len(ids))
    untied_ids = ids[(np.bincount(rows[untied_ever], minlength=len(ids)) > 0) & (counts == 0)].tolist()
    if untied_ids:
        warn(
            f"{records.source}: no earthquake ties {len(untied_ids)} stations to the rest, so they get no"
            f" term: {listing(untied_ids, 20)}."
        )
    first = np.unique(rows, return_index=True)[1]
    places: Places = records.places[first]
    stations = Stations(ids, places, {**values, "vs30": ln_vs30}, errors)
    too_few = sorted(set(ids[counts == 0]) - set(untied_ids))
    return SiteTerms(
        stations,
        counts,
        reference,
        reference_mps,
        untied_ids,
        too_few,
        records,
        rows,
        dict(sorted(residuals.items())),
    )
