"""Which column holds which quantity, and in what unit."""

import difflib
import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import GAL_PER_G, Measure
from microzone.core.readings import Basis, note_reading
from microzone.errors import EVERY_MAP, Caution, InputError, listing, warn
from microzone.inputs.tables.choosing import POSITIONS, Choice, best_of, set_unit, setting, with_unit
from microzone.inputs.tables.fields import SPEEDS_MPS, Field, Implausible
from microzone.inputs.tables.header_parts import QUANTITY_OF_UNIT, parts_of, plain_unit
from microzone.inputs.tables.numbers import is_blank
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import fold_width, split_header

# Ours first, then other people's, best first.
NAMES = {
    "id": (
        "id station_id station station_code site_code site_id sta code site name station_name site_name "
        "観測点コード 観測点番号 地点番号 観測点 観測点名 地点 地点名 番号 no"
    ),
    "lon": "lon long longitude lng longtitude station_lon station_longitude st_longitude lon_deg 経度 東経",
    "lat": "lat latitude station_lat station_latitude st_latitude lat_deg 緯度 北緯",
    "easting": "easting east easting_m e",
    "northing": "northing north northing_m n",
    "class": "class unit code class_code jcode 分類 地質分類 地形分類 区分",
    "name": "name label description 名称",
}

ACCELERATION = {
    "gal": 1,
    "cm/s2": 1,
    "cm/s/s": 1,
    "cms2": 1,
    "m/s2": 100,
    "m/s/s": 100,
    "ms2": 100,
    "mps2": 100,
}
ACCELERATION_G = {"g": GAL_PER_G, "%g": GAL_PER_G / 100, "pctg": GAL_PER_G / 100}
_MOTION_VELOCITY = {"cm/s": 1, "cms": 1, "kine": 1, "m/s": 100, "mps": 100, "mm/s": 0.1}
_SIGMA = (0.0, 5.0)
_GARBLED = re.compile(r"(?![<>≤≥≦≧#]|.*(未満|以下|以上)$).*\d")  # digits, but no bound
_GARBLED_SHARE = 0.2  # a few cells such as 0.15/0.22 are left out; more mean a misread column


Z2P5 = Field(
    "z2(?:pt?)?5(?:median)? z2500",
    {"km": 1, "m": 0.001, "ft": 0.0003048},
    (0, 20),
    no_value=(-1, -9, -99, -999, -999.9, -9999, -99999, 99999),
)
KINDS = {
    "t1_s": Field(
        "t1|t0|tg|tsite|tmedian|period|(?:site|peak|predominant|fundamental|natural)period|卓越周期|固有周期",
        {"s": 1, "sec": 1, "秒": 1, "ms": 0.001},
        (0.005, 30),
    ),
    "f0_hz": Field(
        "f0|(?:peak|predominant|resonance)frequency|卓越振動数|卓越周波数", {"hz": 1, "f0": 1}, (0.03, 200)
    ),
    "gp": Field("gp|peakamplification|ピーク値|ピーク増幅率", {"-": 1, "倍": 1}, (0.1, 100)),
    "vs30_mps": Field(
        "a?vs30(?:median)?|avs|平均s波速度",
        SPEEDS_MPS,
        (20, 5000),
    ),
    "hv_peak": Field("hvpeak", {"-": 1}, (0.5, 100)),
    "f1_hz": Field("f1", {"hz": 1}, (0.03, 200)),
    "gmax": Field("gmax", {"-": 1}, (0.1, 200)),
    "t1_sigma": Field(
        "t1sigma|(?:t[01]?|f0)(?:lnsigma|sigmaln)|(?:lnsigma|sigmaln)(?:t[01]?|f0)", {"ln": 1}, _SIGMA
    ),
    "gp_sigma": Field("gp(?:ln)?sigma|(?:lnsigma|sigmaln)gp", {"ln": 1}, _SIGMA),
    "vs30_sigma": Field("vs30(?:ln)?sigma|vs30lnstd|(?:lnsigma|sigmaln)vs30", {"ln": 1}, _SIGMA),
    "pga": Field("pga|最大加速度", ACCELERATION | ACCELERATION_G, (0, 10_000)),
    "pgv": Field("pgv|最大速度", _MOTION_VELOCITY, (0, 1000)),
    "si": Field("si値?", _MOTION_VELOCITY, (0, 1500)),
    "psi": Field("psi値?", {"cm/s0.5": 1}, (0, 5000)),
    "intensity": Field("jmaintensity|計測震度", {"jma": 1}, (-6, 8)),
    "sa": Field(r"p?sa\(?(?:t=)?(\d*\.?\d+)(?:s|,d=0\.050*)?\)?", ACCELERATION | ACCELERATION_G, (0, 50_000)),
}
_PATTERNS = {
    quantity: re.compile(f"(?:{kind.names})(?P<unit>{'|'.join(map(re.escape, kind.units))})?")
    for quantity, kind in KINDS.items()
}
_ALL_UNITS = {unit for kind in KINDS.values() for unit in kind.units} - {"-", "f0", "jma", "ln"} | {
    "cps",
    "min",
}
_ENDINGS = _ALL_UNITS - {"s", "ms", "min"}  # which may as well end a name
FACTOR = re.compile(r"(?i)af_(pga|pgv|psi|si|sa_[0-9]+(\.[0-9]+)?)")
MOTIONS = ("pga", "pgv", "si", "psi", "intensity", "sa")


class Column(NamedTuple):
    """A recognised column. `quantity` is a key of the kinds above, or a Sa measure's name."""

    header: str
    quantity: str
    unit: str  # empty where the header states none
    basis: Basis = "stated"

    @property
    def field(self) -> str:
        """Our own name for it, with our unit."""
        if self.is_motion:
            return Measure.parse(self.quantity).column
        return self.quantity

    @property
    def kind(self) -> Field:
        return KINDS["sa" if self.quantity.startswith("sa_") else self.quantity]

    @property
    def is_motion(self) -> bool:
        return self.quantity.partition("_")[0] in MOTIONS


def _unit(text: str) -> str:
    return text.replace("^", "").replace("/sec", "/s")


def _bracketed_unit(header: str) -> str:
    return plain_unit(_unit(split_header(header)[1]))


def recognise(header: str) -> Column | None:
    """Return the quantity and unit that a header names.

    >>> recognise("SA(0.50) [%g]")[1:3], recognise("AVS30")[1:3], recognise("Vs30_Ref")
    (('sa_0.5', '%g'), ('vs30_mps', ''), None)
    """
    name = _unit(split_header(header)[0])
    for quantity, pattern in _PATTERNS.items():
        if found := pattern.fullmatch(name):
            if quantity == "sa":
                if re.match(r"0\d", found[1]) or not 0 < float(found[1]) <= 100:
                    return None  # psa03 may mean 0.3 s or 3 s
                quantity = Measure("sa", float(found[1])).name
            if parts_of(header).meaning == quantity and split_header(header)[1]:  # as in "Period (T0)"
                return Column(header, quantity, parts_of(header).unit or found["unit"] or "")
            return Column(header, quantity, _bracketed_unit(header) or found["unit"] or "")
    return None


_KNOWN_NAMES = {split_header(name)[0] for names in NAMES.values() for name in names.split() if len(name) > 1}


def is_known(header: str) -> bool:
    """Tell whether a cell looks like one of our headers; this finds the header row."""
    if len(header) >= 60:
        return False
    is_ours = split_header(header)[0] in _KNOWN_NAMES or recognise(header) is not None
    return is_ours or parts_of(header).meaning in POSITIONS


def depth_column(table: Table) -> str | None:
    """Return the header of any column of Z2.5, which [basin] could use."""
    return next(
        (header for header in table.headers if Z2P5.named_by(header) and table.has_cells(header)), None
    )


def check_mapping(table: Table, mapping: Mapping[str, str], extra: tuple[str, ...] = ()) -> None:
    """Refuse a `columns` setting with a key that we would otherwise ignore."""
    for ours, theirs in mapping.items():
        if ours not in (*NAMES, *extra) and recognise(ours) is None and not FACTOR.fullmatch(ours):
            known = [
                *NAMES,
                *extra,
                "t1_s",
                "f0_hz",
                "hv_peak",
                "gp",
                "vs30_mps",
                "pga_gal",
                "pgv_cms",
                "sa_0.5_gal",
            ]
            near = difflib.get_close_matches(ours, known, n=1, cutoff=0)[0]
            raise InputError(
                f"{table.source}: unknown key {ours!r} in `columns` (ours = theirs). Did you mean {near!r}?"
            )
        table.require(theirs, remedy=f"Correct `{ours}` in `columns`.")


def named(table: Table, ours: str, mapping: Mapping[str, str], names: str = "") -> str | None:
    """Return the header of a plain column: the user's choice, else the best known name."""
    header = table.given.get(ours) or (ours in mapping and table.find(mapping[ours]))
    if header:
        note_reading(table.source, ours, header, basis="set")
        return header
    found = dict.fromkeys(filter(None, map(table.find, (names or NAMES[ours]).split())))
    able = [header for header in found if table.has_cells(header)]  # an empty one does not hide the next
    if not able and not names:
        able = [one for one in table.headers if parts_of(one).meaning == ours and table.has_cells(one)]
    if not able:
        return None
    best, *others = able
    rivals = []
    if ours in POSITIONS:  # of other kinds, such as an id and a name, the rest are only labels
        rivals = [
            one
            for one in others
            if len(one) > 1 and not np.allclose(table.peek(best), table.peek(one), 0, 1e-4, True)
        ]
    if rivals:
        warn(
            f"{table.name}: {listing(map(repr, [best, *rivals]))} could each be {ours}."
            f" {best!r} is used. To choose, set {setting(ours, rivals[0])}."
        )
    note_reading(table.source, ours, best, basis="assumed" if rivals else "stated")
    return best


def _mapped(table: Table, key: str, ours: Column, header: str) -> Column:
    """Return a column that the user names. Its header may not say that it holds another quantity."""
    own = recognise(header)
    units = ours.kind.units
    ending = ""
    if re.search(r"[_ ]", header):
        ending = _unit(re.split(r"[_ ]", header.casefold())[-1])
    stated = _bracketed_unit(header) or (own.unit if own else "") or (ending if ending in _ENDINGS else "")
    says = parts_of(header).says & {*QUANTITY_OF_UNIT.values(), "hv_peak", "kg"}
    if parts_of(header).is_doubtful:
        says = frozenset()
    is_other_kind = (
        own is not None and not own.kind.units.keys() & units.keys() and own.quantity != ours.quantity
    )
    is_of_a_survey = ours.quantity in (*QUANTITY_OF_UNIT.values(), "hv_peak")
    says_other = is_of_a_survey and bool(says) and ours.quantity not in says
    if ours.quantity == "gp" and says == {"hv_peak"}:
        warn(
            f"{table.name}: {header!r} is the height of an H/V peak, which is not Gp. Amplification from it"
            " has tested worse than none. Give it as `hv_peak`,"
            " and set vs30_from_t1 = true under [amplification].",
            on_map=Caution("hv_as_gp", EVERY_MAP, via=("gp",)),
        )
    if stated not in units and (stated in _ALL_UNITS or is_other_kind or says_other):
        if ours.quantity == "t1_s" and (stated == "hz" or "f0_hz" in says):
            remedy = "A frequency is `f0_hz`."
        elif ours.quantity == "f0_hz" and (stated == "s" or "t1_s" in says):
            remedy = "A period is `t1_s`."
        else:
            remedy = f"Correct the key or the header; the units are {listing(units, 12)}."
        raise InputError(
            f"{table.source}: `columns` takes {header!r} as {key}, but its header says otherwise. {remedy}"
        )
    if not ours.unit and stated not in units:
        return Column(header, ours.quantity, "", "set")
    return Column(
        header, ours.quantity, set_unit(table, header, ours.kind, key, ours.unit or stated, stated), "set"
    )


def mapped_columns(table: Table, mapping: Mapping[str, str]) -> dict[str, Column]:
    chosen: dict[str, Column] = {}
    for ours, theirs in mapping.items():
        if column := recognise(ours):
            if column.quantity in chosen:
                raise InputError(f"{table.source}: `columns` names {column.quantity} twice. Keep one.")
            chosen[column.quantity] = _mapped(table, ours, column, table.require(theirs))
    return chosen


def quantities(table: Table, mapping: Mapping[str, str], only: tuple[str, ...] = ()) -> dict[str, Column]:
    """Return every recognised column by quantity, or `only` some.

    The user's mapping wins, then our own name.
    """
    chosen = {
        name: column for name, column in mapped_columns(table, mapping).items() if name in only or not only
    }
    taken = {table.require(theirs) for theirs in mapping.values()}
    found: dict[str, list[Column]] = {}
    for header in table.headers:
        if header not in taken and (column := recognise(header)) and column.quantity not in chosen:
            found.setdefault(column.quantity, []).append(column)
    for quantity, columns in found.items():
        if only and quantity not in only:
            continue
        field = columns[0].field
        best = [column for column in columns if column.header == field] or columns
        if len(best) > 1:
            headers = listing(repr(column.header) for column in columns)
            raise InputError(
                f"{table.source}: {headers} could each be {field}. Remove one, or choose in `columns`."
            )
        chosen[quantity] = best[0]
        in_order = [*best, *(column for column in columns if column not in best)]
        best_of(table, field, best[0].kind, [Choice(one.header, one.unit, one.basis) for one in in_order])
    return chosen


def _refuse_implausible(table: Table, column: Column, rows: list[int]) -> None:
    cells = table.text(column.header)
    # Zero and negative values are how many files say that there is none.
    rows = [row for row in rows if re.match(r"[+0.,]*[1-9]", fold_width(cells[row]))]
    if not rows:
        return
    kind = column.kind
    units = list(kind.units)
    first = cells[rows[0]]
    their_unit = column.unit if kind.factor(column.unit) != 1 else units[0]
    low, high = kind.plausible
    guess = ""
    if column.quantity == "vs30_mps" and re.fullmatch(r"[0-4]([.,]\d*)?", first):
        guess = " It looks like km/s."
    raise InputError(
        f"{table.source}, column {column.header!r}, row {table.lines[rows[0]]}:"
        f" {first} {their_unit} is implausible (expected {low:g} to {high:g} {units[0]};"
        f" {len(rows)} such rows).{guess} Correct the value, or state the unit in the header,"
        f" as in '{split_header(column.header)[0]} ({units[-1]})'."
    )


def _refuse_garbled(table: Table, header: str, rows: list[int], most_share: float) -> None:
    cells = table.text(header)
    rows = [row for row in rows if _GARBLED.match(cells[row])]
    if len(rows) > most_share * len(table):
        raise InputError(
            f"{table.source}, row {table.lines[rows[0]]}, column {header!r}:"
            f" {cells[rows[0]][:40]!r} is not a number."
            " Correct it or leave it empty; a unit belongs in the header."
        )


def _warn_of_gaps(table: Table, header: str, rows: list[int]) -> None:
    cells = table.text(header)
    written = [row for row in rows if not is_blank(cells[row])]
    warn(
        f"{table.name}, column {header!r}:"
        f" {len(rows)} of {len(table)} rows left out ({table.cited(header, written) or 'empty'}).",
        minor="empty or flagged cells" if all(cells[row] == "flagged" for row in written) else "",
    )


def read_values(
    table: Table,
    column: Column,
    *,
    report: bool = True,
    gaps_expected: bool = False,
    passed: Collection[int] = (),
) -> Floats:
    """Return a column in our unit. Cells without a usable value become NaN, and are counted.

    The caller answers for the `passed` rows, so those are neither refused nor counted.
    """
    values, faults = table.values(column.header, column.kind, column.unit)
    faults = {row: fault for row, fault in faults.items() if row not in passed}
    implausible = [row for row, fault in faults.items() if isinstance(fault, Implausible)]
    unread = [row for row, fault in faults.items() if not isinstance(fault, Implausible)]
    if implausible:
        _refuse_implausible(table, column, implausible)
    if unread:
        _refuse_garbled(table, column.header, unread, _GARBLED_SHARE if report else 0)
    if column.is_motion and column.quantity != "intensity":
        values[values == 0] = np.nan
    missing = [row for row in np.flatnonzero(np.isnan(values)).tolist() if row not in passed]
    with_unit(table, column.field, column.kind, Choice(column.header, column.unit, column.basis))
    if report and missing and not gaps_expected:
        _warn_of_gaps(table, column.header, missing)
    else:
        table.report(column.header, unread)
    return values
