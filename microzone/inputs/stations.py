"""The station table, or a site-term file, as typed values."""

import re
from dataclasses import dataclass

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import COLUMNS, Places, Stations
from microzone.errors import InputError, listing, warn
from microzone.inputs import columns
from microzone.inputs.points import Region, not_excluded, read_points
from microzone.inputs.shakemap import warn_of_inferred_vs30
from microzone.inputs.tables import Table
from microzone.project import StationSettings

SITE_TERMS_FORMAT = 1
_OUR_NAMES = {column: name for name, column in COLUMNS.items()}
_TERM = re.compile(r"af_(pga|pgv|psi|si|sa_[0-9]+\.[0-9]+)")


@dataclass
class StationFile:
    stations: Stations
    reference_vs30_mps: float | None  # of its site terms and Gp, where the file states one
    notes: list[str]


def site_values(table: Table, mapping: dict[str, str]) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The ln of each site quantity in a table of stations or classes, and any sigmas."""
    found = columns.quantities(table, mapping)
    ln_values = {
        ours: np.log(columns.read_values(table, found[name]))
        for name, ours in _OUR_NAMES.items()
        if name in found
    }
    if "f0_hz" in found and ("t1" not in ln_values or any(key.startswith("f0") for key in mapping)):
        ln_values["t1"] = -np.log(columns.read_values(table, found["f0_hz"]))
        table.notes.append("t1_s is the reciprocal of that frequency")
    sigmas = {
        name: columns.read_values(table, found[f"{name}_sigma"])
        for name in ln_values
        if f"{name}_sigma" in found
    }
    return ln_values, sigmas


def _first_number(table: Table, header: str) -> float | None:
    values = np.unique(table.numbers(header)) if header in table.headers else np.empty(0)
    values = values[~np.isnan(values)]
    if len(values) > 1:
        raise InputError(
            f"{table.source}: {header!r} differs between rows, so their terms do not compare. Derive them"
            " together."
        )
    return float(values[0]) if len(values) else None


def read_stations(settings: StationSettings, region: Region | None) -> StationFile:
    points = read_points(settings.path, settings, region)
    table = points.table
    if (_first_number(table, "site_terms_format") or 0) > SITE_TERMS_FORMAT:
        raise InputError(
            f"{table.source}: these site terms come from a newer microzone. Upgrade to read them."
        )
    ln_values, sigmas = site_values(table, settings.columns)
    for header in filter(_TERM.fullmatch, table.headers):
        factors = table.numbers(header)
        ln_values[header] = np.log(np.where(factors > 0, factors, np.nan))
        if f"{header}_sigma" in table.headers:
            sigmas[header] = np.abs(table.numbers(f"{header}_sigma"))
    if not ln_values:
        raise InputError(
            f"{table.source}: no column of t1_s, gp or vs30_mps among"
            f" {listing(filter(None, table.headers), 20)}. Rename yours, or map it, as in columns = {{ t1_s ="
            ' "Period" }.'
        )
    if "vs30" in ln_values:
        warn_of_inferred_vs30(table)
    places = Places.unclassified(points.easting, points.northing)
    stations = Stations(np.array(points.ids, dtype=object), places, ln_values, sigmas)
    has_value = ~np.isnan(list(ln_values.values())).all(axis=0)
    kept = stations[not_excluded(table, points.ids, settings.exclude) & ~np.isnan(points.easting) & has_value]
    if not len(kept):
        raise InputError(f"{table.source}: no row has both a position and a usable value. Check its cells.")
    merged = kept.merged()
    if len(merged) < len(kept):
        warn(
            f"{table.name}: {len(kept) - len(merged)} rows share a place with another; their ln values were"
            " averaged."
        )
    table.notes.append(f"{len(table)} rows: {len(kept)} used, {len(table) - len(kept)} dropped")
    return StationFile(merged, _first_number(table, "reference_vs30_mps"), table.notes)
