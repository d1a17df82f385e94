"""The papers' three ways from records to station terms, each for one set of usable records."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from microzone.core.arrays import Bools, Floats, Ints
from microzone.site.least_squares import Covariance, GroupedFit, indicators


@dataclass(frozen=True)
class Design:
    """The records, numbered. Reference stations share station number 0."""

    events: Ints
    stations: Ints
    station_count: int
    types: Ints
    magnitude: Floats
    depth_km: Floats
    distance_km: Floats
    in_regression: Bools  # for each station

    def __getitem__(self, rows: Bools) -> "Design":
        by_record = ("events", "stations", "types", "magnitude", "depth_km", "distance_km")
        return replace(self, **{name: getattr(self, name)[rows] for name in by_record})


class Solver(NamedTuple):
    """`solve` takes ln motions, and gives each station's term and each record's residual."""

    solve: Callable[[Floats], tuple[Floats, Floats]]
    covariance: Covariance
    freedom: int


Method: TypeAlias = Callable[[Design], Solver]


def _counts(index: Ints) -> Ints:
    return np.bincount(index)[index]


def usable_rows(
    design: Design, usable: Bools, min_records: int, method: str, anchored: bool
) -> tuple[Bools, Bools]:
    """Return the records that give terms, and those of stations that no event ties to the rest."""
    rows = np.flatnonzero(usable)
    untied = np.zeros(len(usable), dtype=bool)
    if not rows.size:
        return usable, untied
    rows = rows[_counts(design.stations[rows]) >= min_records]
    enough = rows
    if method == "reference-ratio":
        rows = rows[np.isin(design.events[rows], design.events[rows][design.stations[rows] == 0])]
    # Dropping a lone record can leave its station short, and so on.
    while method != "regression" and rows.size:
        kept = rows[(_counts(design.events[rows]) >= 2) & (_counts(design.stations[rows]) >= min_records)]
        if len(kept) == len(rows):
            break
        rows = kept
    if rows.size and method == "event-terms":
        size = design.station_count + design.events.max() + 1
        links = (design.stations[rows], design.station_count + design.events[rows])
        labels = connected_components(
            sparse.coo_array((np.ones(len(rows)), links), shape=(size, size)), directed=False
        )[1]
        groups = labels[design.stations[rows]]
        rows = rows[groups == (labels[0] if anchored else np.bincount(groups).argmax())]
    untied[enough[~np.isin(design.stations[enough], design.stations[rows])]] = True
    return np.isin(np.arange(len(usable)), rows), untied


def event_terms(design: Design) -> Solver:
    """Fit ln Y = c_event − ln X + c_type X + c_station (the Chugoku paper's eq. 21)."""
    events = np.unique(design.events, return_inverse=True)[1]
    event_count = int(events.max()) + 1
    station_count = design.station_count
    path = indicators(design.types, int(design.types.max()) + 1, design.distance_km)
    spreading = np.log(design.distance_km)
    # The more numerous kind of term is absorbed, which leaves the smaller system to solve.
    by_station = station_count >= event_count
    groups: Ints
    others: Ints
    if by_station:
        groups = design.stations
        others = events
        group_count = station_count
        other_count = event_count
    else:
        groups = events
        others = design.stations
        group_count = event_count
        other_count = station_count
    fit = GroupedFit(
        groups, group_count, sparse.hstack([indicators(others, other_count), path], format="csr")
    )
    if fit.estimable[:other_count].sum() < len(np.unique(others)) - 1:
        # The distances never vary enough to tell attenuation from the terms, so only spreading is removed.
        fit = GroupedFit(groups, group_count, indicators(others, other_count))

    def solve(ln_motions: Floats) -> tuple[Floats, Floats]:
        terms, coefficients, residuals = fit.solve(ln_motions + spreading)
        return terms if by_station else coefficients[:station_count], residuals

    return Solver(
        solve, fit.term_covariance() if by_station else fit.coefficient_covariance(station_count), fit.freedom
    )


def regression(design: Design) -> Solver:
    """Fit the Tokyo paper's eq. 1 with station dummies.

    A further station gets its mean ratio to the equation.
    """
    columns = np.column_stack([design.magnitude, design.distance_km, design.depth_km])
    fitted = design.in_regression[design.stations]
    fit = GroupedFit(design.stations[fitted], design.station_count, sparse.csr_array(columns[fitted]))
    sizes = np.maximum(np.bincount(design.stations, minlength=design.station_count), 1)
    means = sparse.csr_array(indicators(design.stations, design.station_count).T @ columns / sizes[:, None])

    def solve(ln_motions: Floats) -> tuple[Floats, Floats]:
        reduced = ln_motions + np.log(design.distance_km)
        ratios = reduced - columns @ fit.solve(reduced[fitted])[1]
        terms = np.bincount(design.stations, ratios, design.station_count) / sizes
        return terms, ratios - terms[design.stations]

    freedom = len(design.stations) - len(np.unique(design.stations)) - int(fit.estimable.sum())
    return Solver(solve, Covariance(1 / sizes, means, fit.term_covariance().core), freedom)


def reference_ratio(design: Design) -> Solver:
    """Apply the Yokohama paper's eqs. 2 and 3 to ln(observed / calculated), and average over events."""
    at_reference = design.stations == 0
    event_count = design.events.max() + 1
    references = np.maximum(np.bincount(design.events[at_reference], minlength=event_count), 1)
    sizes = np.maximum(np.bincount(design.stations, minlength=design.station_count), 1)

    def solve(ln_ratios: Floats) -> tuple[Floats, Floats]:
        base = np.bincount(design.events[at_reference], ln_ratios[at_reference], event_count) / references
        ratios = ln_ratios - base[design.events]
        terms = np.bincount(design.stations, ratios, design.station_count) / sizes
        return terms, ratios - terms[design.stations]

    own = np.where(np.arange(design.station_count) == 0, 0, 1 / sizes)
    nothing = sparse.csr_array((design.station_count, 1))
    freedom = int((~at_reference).sum()) - len(np.unique(design.stations[~at_reference]))
    return Solver(solve, Covariance(own, nothing, np.zeros((1, 1))), freedom)


METHODS: dict[str, Method] = {
    "event-terms": event_terms,
    "regression": regression,
    "reference-ratio": reference_ratio,
}
