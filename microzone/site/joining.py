"""Brings the stations that have records together with those of the station table."""

from dataclasses import replace

import numpy as np

from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.measures import Measure
from microzone.core.records import Records
from microzone.core.stations import Places, Stations
from microzone.interpolation import neighbours

_SAME_ID_WITHIN_M = 500.0  # two lists often place one station a little differently
_FEWEST_TO_INFER = 20
_TYPICAL_PERIOD_S = {"pga": 0.2, "pgv": 1.0, "si": 1.0, "psi": 1.0}
_PEAK_WIDTH = 0.6  # in ln period


def rows_in(stations: Stations, ids: np.ndarray, places: Places) -> Ints:
    """Return, for each named place, the station that is the same one, or −1."""
    numbers = {name: row for row, joined in enumerate(stations.ids) for name in joined.split("+")}
    rows = np.array([numbers.get(name, -1) for name in ids], dtype=int)
    named = np.flatnonzero(rows >= 0)
    there = stations.places[rows[named]]
    apart_m = np.hypot(there.easting - places.easting[named], there.northing - places.northing[named])
    rows[named[apart_m > _SAME_ID_WITHIN_M]] = -1
    rows[rows < 0] = neighbours.same_site(places[rows < 0], stations.places)
    return rows


def with_table_vs30(records: Records, stations: Stations) -> Records:
    """Return the records, with the station table's Vs30 in place of the flatfile's where it has one."""
    if not stations.has("vs30"):
        return records
    rows = rows_in(stations, records.station_ids, records.places)
    vs30_mps = np.exp(np.append(stations.ln_values["vs30"], np.nan)[rows])
    return replace(records, vs30_mps=np.where(np.isnan(vs30_mps), records.vs30_mps, vs30_mps))


def joined(table: Stations, recorded: Stations) -> Stations:
    """Return both lists as one; a station in both keeps the table's id and position."""
    rows = rows_in(table, recorded.ids, recorded.places)
    both = np.where(rows >= 0, rows, len(table) + np.arange(len(recorded)))
    source = np.r_[np.arange(len(table)), both]

    stacked = Stations.stacked([table, recorded])
    return replace(stacked, ids=stacked.ids[source], places=stacked.places[source]).merged()


def infer_terms(stations: Stations, measures: list[Measure], ln_terms: Floats) -> tuple[Floats, Bools]:
    """Return terms for stations that have Vs30 or T1 but no records, by a fit at those that have both."""
    nothing = np.full(len(stations), np.nan)
    ln_vs30, ln_t1 = (stations.ln_values.get(name, nothing) for name in ("vs30", "t1"))
    filled = ln_terms.copy()
    for band, measure in enumerate(measures):
        beyond = ln_t1 - np.log(_TYPICAL_PERIOD_S.get(measure.kind, measure.period_s))
        by_vs30 = [ln_vs30]
        by_t1 = [np.exp(-0.5 * (beyond / _PEAK_WIDTH) ** 2), np.tanh(beyond)]
        for features in (by_vs30 + by_t1, by_vs30, by_t1):
            columns = np.column_stack(features)
            known = ~np.isnan(ln_terms[band] + columns.sum(axis=1))
            if known.sum() < _FEWEST_TO_INFER:
                continue
            columns = columns - columns[known].mean(axis=0)
            level = ln_terms[band, known].mean()
            ridge = columns[known].T @ columns[known] + np.eye(len(features))
            slopes = np.linalg.solve(ridge, columns[known].T @ (ln_terms[band, known] - level))
            filled[band] = np.where(np.isnan(filled[band]), level + columns @ slopes, filled[band])
    return filled, np.isnan(ln_terms) & ~np.isnan(filled)
