"""Motion on rock: one typed spectrum, OpenQuake's exported spectra or maps, or a plain table."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from microzone.core import limits
from microzone.core.arrays import Floats
from microzone.core.measures import GAL_PER_G, Measure
from microzone.errors import InputError, listing, warn
from microzone.inputs import columns
from microzone.inputs.points import Region, read_points
from microzone.inputs.tables import Table
from microzone.inputs.text import detect_encoding
from microzone.project import EventSettings, TableSettings

_POE, _IMT = r"(?P<poe>\d*[.,]?\d+(?:e[-+]?\d+)?)", r"(?P<imt>PGA|PGV|SA\(\d*\.?\d+\))"
_OPENQUAKE = [re.compile(f"{_POE}~{_IMT}", re.I), re.compile(f"{_IMT}-{_POE}", re.I)]
_SAME_RETURN_PERIOD = 0.03


@dataclass(frozen=True)
class RockMotion:
    source: str
    ln_values: dict[Measure, Floats]  # in gal and cm/s, at each site
    sites: np.ndarray | None  # easting + i northing; None for one spectrum that holds everywhere
    return_period_years: float | None
    notes: list[str]


def _measure_and_factor(source: str, header: str) -> tuple[Measure, float] | None:
    column = columns.recognise(header)
    if column is None or column.quantity.partition("_")[0] not in ("pga", "pgv", "sa"):
        return None
    if column.unit not in column.kind.units:
        raise InputError(
            f"{source}: {header!r} states no unit that we know. Write it as pga_g, sa_0.2_g, sa_0.2_gal or"
            " pgv_cms."
        )
    return Measure.parse(column.quantity), column.kind.units[column.unit]


def _add(found: dict[Measure, Floats], measure: Measure, values: Floats, source: str) -> None:
    if measure in found:
        raise InputError(f"{source}: gives {measure.name} twice. Keep one.")
    column = columns.recognise(measure.name)
    assert column is not None
    if np.nanmax(values, initial=0) > column.kind.plausible[1]:
        raise InputError(
            f"{source}: {measure.name} reaches {np.nanmax(values):,.0f} {measure.unit}, which no rock does."
            " Check its unit."
        )
    found[measure] = values


def _typed(event: EventSettings) -> RockMotion:
    source, found = f"Event {event.name!r}, `bedrock`", dict[Measure, Floats]()
    for key, value in event.bedrock.items():
        if (known := _measure_and_factor(source, key)) is None:
            raise InputError(f'{source}: {key!r} is no PGA, PGV or Sa. Write pga_g, pgv_cms or "sa_0.2_g".')
        _add(found, known[0], np.array([value * known[1]]), source)
    ln_values = {measure: np.log(values) for measure, values in sorted(found.items())}
    return RockMotion(source, ln_values, None, event.return_period_years, ["one spectrum, for the whole map"])


def _investigation_years(path: object) -> float | None:
    if not isinstance(path, Path):
        return None
    with limits.checked_file(path).open("rb") as file:
        start = file.read(4096)
    found = re.search(
        r"(?i)investigation[_ ]time=(\d+\.?\d*)", start.decode(detect_encoding(start), "ignore")
    )
    return float(found[1]) if found else None


def _chosen_poe(
    source: str, poes: set[float], time_years: float | None, asked_years: float | None
) -> tuple[float, float | None]:
    """The probability of exceedance to read, and its return period."""
    if not all(0 < poe < 1 for poe in poes):
        raise InputError(f"{source}: {listing(sorted(poes))} are not all probabilities. Export it again.")
    if not time_years:
        if len(poes) > 1:
            raise InputError(
                f"{source}: holds several probabilities, but not the first line with `investigation_time`."
                " Give the file as OpenQuake exported it."
            )
        return min(poes), asked_years
    years = {poe: -time_years / math.log1p(-poe) for poe in sorted(poes, reverse=True)}
    wanted = asked_years or min(years.values())
    poe = min(years, key=lambda poe: abs(math.log(years[poe] / wanted)))
    if (len(years) > 1 and not asked_years) or abs(years[poe] / wanted - 1) > _SAME_RETURN_PERIOD:
        raise InputError(
            f"{source}: its return periods are {listing(f'{one:.0f}' for one in years.values())} years. Set"
            " `return_period_years` to one of them."
        )
    return poe, asked_years or float(f"{years[poe]:.3g}")


def _table_motions(table: Table, event: EventSettings) -> tuple[dict[Measure, Floats], float | None]:
    found: dict[Measure, Floats] = {}
    exported = {
        header: (float(match["poe"].replace(",", ".")), match["imt"])
        for header in table.headers
        for pattern in _OPENQUAKE
        if (match := pattern.fullmatch(header))
    }
    if not exported:
        for header in table.headers:
            if known := _measure_and_factor(table.source, header):
                _add(found, known[0], table.numbers(header) * known[1], table.source)
        return found, event.return_period_years
    poes, time_years = {poe for poe, _ in exported.values()}, _investigation_years(event.bedrock)
    chosen, years = _chosen_poe(table.source, poes, time_years, event.return_period_years)
    for header, (poe, name) in exported.items():
        if poe == chosen and (column := columns.recognise(name)):
            measure = Measure.parse(column.quantity)
            _add(
                found,
                measure,
                table.numbers(header) * (GAL_PER_G if measure.unit == "gal" else 1),
                table.source,
            )
    table.notes.append(f"OpenQuake's export, in g and cm/s, at a probability of {chosen:g}")
    return found, years


def read_rock_motion(event: EventSettings, region: Region | None) -> RockMotion:
    if isinstance(event.bedrock, dict):
        return _typed(event)
    points = read_points(event.bedrock, TableSettings(encoding=event.encoding, sheet=event.sheet), region)
    table = points.table
    found, years = _table_motions(table, event)
    if not found:
        is_curve = any(header.casefold().startswith("poe-") for header in table.headers)
        raise InputError(
            f"{table.source}: "
            + ("holds hazard curves" if is_curve else f"has no PGA, PGV or Sa among {listing(table.headers)}")
            + ". Give OpenQuake's hazard map or uniform hazard spectra, or columns such as pga_g."
        )
    values = np.array(list(found.values()))
    usable = (values > 0).all(axis=0) & ~np.isnan(points.easting)
    if not usable.any():
        raise InputError(
            f"{table.source}: no site has a position and all its motions above 0. Check the export."
        )
    if not usable.all():
        warn(f"{table.name}: {(~usable).sum()} sites lack a position or a motion above 0, and were left out.")
    sites, site = np.unique((points.easting + 1j * points.northing)[usable], return_inverse=True)
    ln_values = np.log(values[:, usable])
    merged = np.empty((len(found), len(sites)))
    merged[:, site] = ln_values
    if not np.allclose(merged[:, site], ln_values):
        raise InputError(f"{table.source}: one place has several different rows. Keep one for each place.")
    table.note_unused()
    notes = [*table.notes, f"{len(sites)} sites"]
    return RockMotion(table.source, dict(sorted(zip(found, merged, strict=True))), sites, years, notes)
