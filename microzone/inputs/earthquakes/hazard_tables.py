"""The motions in a table of hazard: OpenQuake's exports, J-SHIS's mesh, or plain columns."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from microzone.core import limits
from microzone.core.arrays import Bools, Floats
from microzone.core.measures import PGV, Measure
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing
from microzone.inputs.archives import unpacked
from microzone.inputs.tables import columns
from microzone.inputs.tables.fields import Field
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import detect_encoding, split_header

_POE = r"(?P<poe>\d*[.,]?\d+(?:e[-+]?\d+)?)"
_IMT = r"(?P<imt>PGA|PGV|SA\(\d*\.?\d+\))"
_OPENQUAKE = [re.compile(f"{_POE}~{_IMT}", re.I), re.compile(f"{_IMT}-{_POE}", re.I)]
JSHIS_PGV = re.compile(r"(?i)T(\d+)_P(\d+)_BV")  # on engineering bedrock, at a probability in so many years
_US_PERIODS = {"ss": "sa_0.2", "s1": "sa_1.0"}
_RETURN_PERIOD = Field(
    "returnperiod rp tr 再現期間",
    dict.fromkeys(("years", "year", "yr", "yrs", "y", "年"), 1),
    (1, 1e8),
    no_value=(),
)
_DEVIATIONS = re.compile(r"(?i)kind=['\"]?std|(?<![a-z])(std|stddev|stdev|sigma)(?![a-z])")
_SAME_RETURN_PERIOD = 0.03


@dataclass(frozen=True)
class TableMotions:
    values: dict[Measure, Floats]  # in gal and cm/s
    return_period_years: float | None
    rows: Bools | None = None  # those of that return period


def measure_and_factor(source: str, header: str, unit: str = "") -> tuple[Measure, float] | None:
    """Return the measure that a name gives, and its factor.

    `unit` is that of accelerations which state none.
    """
    if found := re.fullmatch("(ss|s1)(g?)", split_header(header)[0]):  # which are defined in g
        header = f"{_US_PERIODS[found[1]]} ({split_header(header)[1] or 'g'})"
    column = columns.recognise(header)
    if column is None or column.quantity.partition("_")[0] not in ("pga", "pgv", "sa"):
        return None
    unit = column.unit or (unit and ("cm/s" if column.quantity == "pgv" else unit))
    if unit not in column.kind.units:
        raise InputError(
            f"{source}: {header!r} states no unit that we know."
            " Write it as pga_g, sa_0.2_g, sa_0.2_gal or pgv_cms."
        )
    return Measure.parse(column.quantity), column.kind.units[unit]


def add_motion(found: dict[Measure, Floats], measure: Measure, values: Floats, source: str) -> None:
    if measure in found:
        raise InputError(f"{source}: gives {measure.name} twice. Keep one.")
    column = columns.recognise(measure.name)
    assert column is not None
    if np.nanmax(values, initial=0) > column.kind.plausible[1]:
        raise InputError(
            f"{source}: {measure.name} reaches {np.nanmax(values):,.0f} {measure.unit},"
            " which no rock does. Check its unit."
        )
    found[measure] = values


def refuse_deviations(path: Path, first_line: str = "") -> None:
    if _DEVIATIONS.search(f"{path.stem} {first_line}"):
        raise InputError(
            f"{path}: its name or its first line says that it holds standard deviations, not motions."
            " Give the mean or a quantile; or rename the file, if it does hold motion."
        )


def _first_line(path: object) -> str:
    """OpenQuake says there what the file is."""
    if not isinstance(path, Path):
        return ""
    with limits.checked_file(unpacked(path)).open("rb") as file:
        start = file.read(4096)
    text = start.decode(detect_encoding(start), "ignore")
    comments = " ".join(re.findall(r'(?im)^"?#.*|^.*(?:investigation[_ ]time|generated_by)=.*', text))
    refuse_deviations(path, " ".join(re.findall(r"kind=\S+", comments)))
    return comments


def _chosen(source: str, years: dict[float, float], asked_years: float | None) -> tuple[float, float]:
    """Return the key of the return period that was asked for, and that period."""
    wanted = asked_years or min(years.values())
    key = min(years, key=lambda key: abs(math.log(years[key] / wanted)))
    if (len(years) > 1 and not asked_years) or abs(years[key] / wanted - 1) > _SAME_RETURN_PERIOD:
        raise InputError(
            f"{source}: its return periods are {listing(f'{one:.0f}' for one in sorted(years.values()))}"
            " years. Set `return_period_years` to one of them."
        )
    return key, asked_years or float(f"{years[key]:.3g}")


def _by_probability(
    table: Table, exported: dict[str, tuple[float, str]], time_years: float | None, asked_years: float | None
) -> TableMotions:
    poes = {poe for poe, _ in exported.values()}
    found = dict[Measure, Floats]()
    if not all(0 < poe < 1 for poe in poes):
        raise InputError(
            f"{table.source}: {listing(sorted(poes))} are not all probabilities. Export it again."
        )
    if time_years:
        chosen, asked_years = _chosen(
            table.source, {poe: -time_years / math.log1p(-poe) for poe in poes}, asked_years
        )
    elif len(poes) > 1:
        raise InputError(
            f"{table.source}: holds several probabilities, but not the first line with `investigation_time`."
            " Give the file as OpenQuake exported it."
        )
    else:
        (chosen,) = poes
    for header, (poe, name) in exported.items():
        if poe == chosen and (known := measure_and_factor(table.source, name, "g")):
            add_motion(found, known[0], table.numbers(header) * known[1], table.source)
            note_reading(table.source, known[0].column, header)
    table.notes.append(f"OpenQuake's export, in g and cm/s, at a probability of {chosen:g}")
    return TableMotions(found, asked_years)


def _from_curves(
    table: Table, first_line: str, time_years: float | None, asked_years: float | None
) -> TableMotions:
    """Read the curves at the return period, straight in ln between their levels, as OpenQuake does."""
    headers = [one for one in table.headers if re.fullmatch(f"(?i)poe-{_POE}", one)]
    imt = re.search(f"imt=.{_IMT}", first_line)
    known = imt and measure_and_factor(table.source, imt["imt"], "g")
    if not (known and time_years and asked_years):
        raise InputError(
            f"{table.source}: holds hazard curves. They need `return_period_years`,"
            " and OpenQuake's own first line. Or give its hazard map or uniform hazard spectra."
        )
    ln_levels = np.log([float(header[4:].replace(",", ".")) for header in headers])
    curves = np.log(np.array([table.numbers(one) for one in headers]).T.clip(1e-30))
    ln_poe = math.log(-math.expm1(-time_years / asked_years))
    ln_motions = [np.interp(-ln_poe, -curve, ln_levels, left=np.nan, right=np.nan) for curve in curves]
    table.notes.append(f"OpenQuake's hazard curves, read at {asked_years:g} years")
    return TableMotions({known[0]: np.exp(ln_motions) * known[1]}, asked_years)


def jshis_motions(table: Table, asked_years: float | None) -> TableMotions:
    found = {
        at: one
        for at, header in enumerate(table.headers)
        if (one := JSHIS_PGV.fullmatch(header)) and 0 < int(one[2]) < 100
    }
    if not found:
        raise InputError(
            f"{table.source}: a J-SHIS mesh needs a column of PGV on bedrock, such as T50_P10_BV."
        )
    years = {float(at): -int(one[1]) / math.log1p(-int(one[2]) / 100) for at, one in found.items()}
    at, chosen_years = _chosen(table.source, years, asked_years)
    table.notes.append(f"J-SHIS's PGV on engineering bedrock, from {table.headers[int(at)]!r}")
    return TableMotions({PGV: table.numbers(table.headers[int(at)])}, chosen_years)


def _of_return_period(table: Table, path: object, motions: TableMotions, is_openquake: bool) -> TableMotions:
    """Go by the return period that a column states, or else by the name that OpenQuake gave the file."""
    asked_years = motions.return_period_years
    for header in table.headers:
        if named := _RETURN_PERIOD.named_by(header):
            years, faults = table.values(header, _RETURN_PERIOD, named[1])
            if faults or np.isnan(years).any():
                cells = table.cited(header, np.flatnonzero(np.isnan(years))[:3])
                raise InputError(
                    f"{table.source}, column {header!r}: {cells} is no return period. Correct it."
                )
            chosen, asked_years = _chosen(
                table.source, {one: one for one in np.unique(years).tolist()}, asked_years
            )
            return replace(motions, return_period_years=asked_years, rows=years == chosen)
    if is_openquake and isinstance(path, Path) and (stated := re.search(r"-([1-9]\d*)y(?![a-z])", path.name)):
        return replace(
            motions, return_period_years=_chosen(table.source, {0: int(stated[1])}, asked_years)[1]
        )
    return motions


def table_motions(table: Table, path: object, asked_years: float | None) -> TableMotions:
    first_line = _first_line(path)
    stated = re.search(r"(?i)investigation[_ ]time=(\d+\.?\d*)", first_line)
    time_years = float(stated[1]) if stated else None
    is_openquake = "openquake" in first_line.lower()
    exported = {
        header: (float(match["poe"].replace(",", ".")), match["imt"])
        for header in table.headers
        for pattern in _OPENQUAKE
        if (match := pattern.fullmatch(header))
    }
    if exported:
        return _by_probability(table, exported, time_years, asked_years)
    if any(header.casefold().startswith("poe-") for header in table.headers):
        return _from_curves(table, first_line, time_years, asked_years)
    found: dict[Measure, Floats] = {}
    for header in table.headers:
        if known := measure_and_factor(table.source, header, "g" if is_openquake else ""):
            add_motion(found, known[0], table.numbers(header) * known[1], table.source)
            note_reading(table.source, known[0].column, header)
    return _of_return_period(table, path, TableMotions(found, asked_years), is_openquake)
