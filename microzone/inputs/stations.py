"""The station table, or a site-term file, as typed values."""

from dataclasses import dataclass, field

import numpy as np

from microzone.core import limits
from microzone.core.arrays import Floats
from microzone.core.measures import Measure
from microzone.core.readings import note_reading
from microzone.core.stations import COLUMNS, KG_POWERS, Places, Stations, measured_ln_kg
from microzone.errors import Faults, InputError, listing, warn
from microzone.inputs.earthquakes.shakemap import warn_of_inferred_vs30
from microzone.inputs.tables import columns
from microzone.inputs.tables.header_parts import parts_of
from microzone.inputs.tables.points import Region, locate, not_excluded, open_points, warn_of_repeated_ids
from microzone.inputs.tables.survey_columns import (
    likely_columns,
    warn_of_unused_quantities,
    with_columns_by_parts,
)
from microzone.inputs.tables.table import Table
from microzone.project import StationSettings

SITE_TERMS_FORMAT = 1
_OUR_NAMES = {column: name for name, column in COLUMNS.items()}
_PLAUSIBLE_FACTORS = 0.01, 100


@dataclass(eq=False)
class StationFile:
    source: str
    stations: Stations
    reference_vs30_mps: float | None  # of its site terms and Gp, where the file states one
    notes: list[str]
    depth_columns: dict[str, str] = field(default_factory=dict)  # of Z2.5, by file


def _ln_period(table: Table, period: columns.Column | None, frequency: columns.Column) -> Floats:
    """Return T1 from a frequency.

    Beside a column of periods, each fills the other's gaps, and they must agree.
    """
    from_frequency_s = 1 / columns.read_values(table, frequency, gaps_expected=period is not None)
    table.notes.append("t1_s is the reciprocal of that frequency")
    if period is None:
        return np.log(from_frequency_s)
    t1_s = columns.read_values(table, period, gaps_expected=True)
    # Either may have been rounded to one decimal.
    differ = (np.abs(t1_s - from_frequency_s) > 0.051) & (np.abs(1 / t1_s - 1 / from_frequency_s) > 0.051)
    if (odd := np.flatnonzero(differ & (np.abs(t1_s / from_frequency_s - 1) > 0.05))).size:
        raise InputError(
            f"{table.source}, row {table.lines[odd[0]]}: {period.header!r} gives {t1_s[odd[0]]:g} s,"
            f" but {frequency.header!r} gives {from_frequency_s[odd[0]]:.3g} s ({odd.size} such rows)."
            " Correct them, or remove one of the two columns."
        )
    t1_s = np.where(np.isnan(t1_s), from_frequency_s, t1_s)
    if missing := int(np.isnan(t1_s).sum()):
        warn(
            f"{table.name}:"
            f" {missing} of {len(table)} rows have neither {period.header!r} nor {frequency.header!r}."
        )
    return np.log(t1_s)


def _ln_factors(table: Table, header: str) -> Floats:
    factors = table.numbers(header)
    low, high = _PLAUSIBLE_FACTORS
    if (odd := np.flatnonzero((factors > 0) & ((factors < low) | (factors > high)))).size:
        raise InputError(
            f"{table.source}, column {header!r}, row {table.lines[odd[0]]}:"
            f" {factors[odd[0]]:g} is not a plausible amplification ({low:g} to {high:g})."
            " Give it as a ratio, such as 1.5."
        )
    table.report(header, np.flatnonzero(factors <= 0).tolist())
    return np.log(np.where(factors > 0, factors, np.nan))


def site_values(table: Table, mapping: dict[str, str]) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Return the ln of each site quantity and factor in a table of stations or classes, and any sigmas."""
    found = columns.quantities(table, mapping)
    named = {column.quantity for column in filter(None, map(columns.recognise, mapping))} & {"t1_s", "f0_hz"}
    if named:
        for other in {"t1_s", "f0_hz"} - named:
            found.pop(other, None)
    found = with_columns_by_parts(table, found, {table.require(theirs) for theirs in mapping.values()})
    ln_values = {}
    with Faults() as faults:
        if "f0_hz" in found:
            with faults.noted():
                ln_values["t1"] = _ln_period(table, found.pop("t1_s", None), found["f0_hz"])
        for name, ours in _OUR_NAMES.items():
            if name in found:
                with faults.noted():
                    ln_values[ours] = np.log(
                        columns.read_values(table, found[name], gaps_expected=ours == "hv_peak")
                    )
    sigmas = {
        name: columns.read_values(table, found[f"{name}_sigma"], gaps_expected=True)
        for name in ln_values
        if f"{name}_sigma" in found
    }
    keys = {table.require(theirs): ours for ours, theirs in mapping.items()}
    for header in table.headers:
        if found_term := columns.FACTOR.fullmatch(keys.get(header, header.strip())):
            name = f"af_{Measure.parse(found_term[1].lower()).name}"
            if name in ln_values:
                raise InputError(f"{table.source}: two columns give {name}. Remove one.")
            ln_values[name] = _ln_factors(table, header)
            note_reading(table.source, name, header)
            if f"{header}_sigma" in table.headers:
                sigmas[name] = np.abs(table.numbers(f"{header}_sigma"))
    return ln_values, sigmas


def one_number(table: Table, header: str) -> float | None:
    if header in table.headers:
        values = np.unique(table.numbers(header))
    else:
        values = np.empty(0)
    values = values[~np.isnan(values)]
    if len(values) > 1:
        raise InputError(
            f"{table.source}: {header!r} differs between rows, so their terms cannot be compared."
            " Derive them together."
        )
    if len(values):
        return float(values[0])
    return None


def _warn_of_other_kg(table: Table, ln_values: dict[str, Floats]) -> None:
    """Kg is always worked out, so a table's own only serves as a check."""
    for header in (one for one in table.headers if parts_of(one).meaning == "kg"):
        given = table.peek(header)
        if not ln_values.keys() >= KG_POWERS.keys():
            warn(f"{table.name}: {header!r} is not used. Kg is mapped from f0 and A0.")
            continue
        own = np.exp(measured_ln_kg(ln_values))
        if differing := int((np.abs(given - own) > 0.1 * own + 0.05).sum()):
            warn(f"{table.name}: in {differing} rows, {header!r} is not A0² / f0, as our Kg is.")


def read_stations(settings: StationSettings, region: Region | None) -> StationFile:
    table, positions = open_points(settings.path, settings, most_rows=limits.STATIONS)
    if (one_number(table, "site_terms_format") or 0) > SITE_TERMS_FORMAT:
        raise InputError(
            f"{table.source}: these site terms come from a newer microzone. Upgrade to read them."
        )
    with Faults() as faults:
        with faults.noted():
            points = locate(table, positions, settings, region)
        with faults.noted():
            ln_values, sigmas = site_values(table, settings.columns)
            if not ln_values:
                raise InputError(
                    f"{table.source}: no column of t1_s, f0_hz, gp or vs30_mps among"
                    f" {listing(filter(None, table.headers), 20)}. {likely_columns(table, settings.columns)}"
                )
    warn_of_unused_quantities(table, ln_values.get("t1"))
    _warn_of_other_kg(table, ln_values)
    if "vs30" in ln_values:
        warn_of_inferred_vs30(table)
    places = Places.unclassified(points.easting, points.northing)
    stations = Stations(np.array(points.ids, dtype=object), places, ln_values, sigmas)
    has_value = ~np.isnan(list(ln_values.values())).all(axis=0)
    kept = stations[not_excluded(table, points.ids, settings.exclude) & ~np.isnan(points.easting) & has_value]
    if not len(kept):
        raise InputError(f"{table.source}: no row has both a position and a usable value. Check its cells.")
    warn_of_repeated_ids(table.name, kept.ids, kept.places.easting, kept.places.northing, metres=bool(region))
    reference_mps = one_number(table, "reference_vs30_mps")
    table.notes.append(f"{len(table)} rows: {len(kept)} used, {len(table) - len(kept)} dropped")
    table.note_unused()
    # Sharing a place is judged in metres, which unplaced stations do not have.
    if region:
        kept = _merged(kept, table.name)
    else:
        kept = kept[np.lexsort((kept.places.northing, kept.places.easting))]
    depth_columns = {}
    if header := columns.depth_column(table):
        depth_columns[table.name] = header
    return StationFile(table.name, kept, reference_mps, table.notes, depth_columns)


def _merged(stations: Stations, source: str) -> Stations:
    merged = stations.merged()
    if shared := len(stations) - len(merged):
        warn(
            f"{source}: {shared} rows share a place with another; their ln values were averaged.",
            minor="rows at one place",
        )
    return merged


def combined(files: list[StationFile]) -> StationFile:
    """Return several files' placed stations as one list."""
    if len(files) == 1:
        return files[0]
    source = listing(file.source for file in files)
    with_terms = [file for file in files if any(map(columns.FACTOR.fullmatch, file.stations.ln_values))]
    references = {file.reference_vs30_mps for file in files if file.reference_vs30_mps or file in with_terms}
    if len(references) > 1:
        raise InputError(
            f"{source}: their site terms are relative to different ground. Derive them together."
        )
    stations = Stations.stacked([file.stations for file in files])
    warn_of_repeated_ids(source, stations.ids, stations.places.easting, stations.places.northing, metres=True)
    notes = [f"{file.source}: {note}" for file in files for note in file.notes]
    depth_columns = {name: header for file in files for name, header in file.depth_columns.items()}
    return StationFile(source, _merged(stations, source), next(iter(references), None), notes, depth_columns)
