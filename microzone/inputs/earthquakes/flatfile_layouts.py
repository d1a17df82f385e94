"""Other people's flatfiles: which columns hold the motions, in what units, and of which component."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from microzone.core.measures import Component, Measure
from microzone.errors import InputError, listing, warn
from microzone.inputs.tables import columns
from microzone.inputs.tables.columns import Column
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import fold_width

# In order of preference, where a file holds several.
_COMPONENTS: dict[Component, str] = {
    "rotd50": r"rotd\W*(percentile\W*)?50",
    "geometric-mean": "geomean|geometric_?mean|gmrot",
    "larger": "larger|greater_?of_?two",
    "vector-sum": r"rotd\W*(percentile\W*)?100",
}
_VERTICAL = r"vert|(?:^|metrics_|component=)(?:\w\w)?z\b|^(?:v|ud|up)$"
_NEAR_THE_MEAN = r"arithmetic|quadratic|(?:metrics_|component=)(?:h[12]|\w\w[ne12])\b"
_HORIZONTAL = re.compile(r"(?i)(.+?)[_ ](?:ns|ew|h1|h2)\b_?(.*)|(.+?)[_ ](?:ns|ew|h1|h2)_(.+)")


@dataclass(frozen=True)
class Layout:
    name: str
    motions: list[Column] = field(default_factory=list)  # two of one measure are the two horizontals
    component: Component | None = None  # as the file states it
    usual_component: Component | None = None  # where it does not


def _sa(period_s: float) -> str:
    return Measure("sa", float(f"{period_s:.3g}")).name


def _component_in(table: Table, text: str) -> Component | None:
    """Return the component that a header's ending or a file's name states."""
    if re.search(_VERTICAL, text, re.IGNORECASE):
        raise InputError(
            f"{table.source}: holds vertical motion ({text!r}). Give the file of a horizontal component."
        )
    found = next(
        (name for name, pattern in _COMPONENTS.items() if re.search(pattern, text, re.IGNORECASE)), None
    )
    if found is None and re.search("rotd", text, re.IGNORECASE):
        raise InputError(
            f"{table.source}: {text!r} is a component that we cannot convert. Give the RotD50 file."
        )
    if found is None and re.search(_NEAR_THE_MEAN, text, re.IGNORECASE):
        warn(
            f"{table.name}: its component is taken as the geometric mean, the nearest that we know."
            " RotD50 is better."
        )
        return "geometric-mean"
    return found


def _refuse_other_damping(table: Table, pattern: str, per_cent: float) -> None:
    if (stated := re.search(pattern, table.name, re.IGNORECASE)) and int(stated[1]) * per_cent != 5:
        raise InputError(
            f"{table.source}: its name says {int(stated[1]) * per_cent:g}% damping,"
            " but maps are for 5%. Give that file."
        )


def _geonet_columns(table: Table) -> dict[str, list[Column]]:
    """Return the columns of motions, by the ending of their header."""
    by_ending: dict[str, list[Column]] = {}
    for header in table.headers:
        found = re.fullmatch(r"(?i)(?:f([0-9]+\.[0-9]+)SA|(PGA|PGV))(?:_(\w+))?", header)
        if not found:
            continue
        frequency_hz, peak, ending = found.groups("")
        if peak.lower() == "pgv":
            column = Column(header, "pgv", "m/s")
        elif peak:
            column = Column(header, "pga", "g")
        elif float(frequency_hz) > 0:
            column = Column(header, _sa(1 / float(frequency_hz)), "g")
        else:
            continue
        by_ending.setdefault(ending.lower(), []).append(column)
    return by_ending


def _geonet(table: Table, wanted: Component | None) -> Layout | None:
    """Sa is named by frequency, in g, and PGV is in m/s. The main file holds both RotD50 and RotD100."""
    if not table.find("CuspID"):
        return None
    _refuse_other_damping(table, r"_PSA_(\d+)pc", 1)
    by_ending = _geonet_columns(table)
    unmarked = by_ending.pop("", [])
    horizontal = [ending for ending in by_ending if not re.search(_VERTICAL, ending)] or list(by_ending)
    offered = {_component_in(table, ending): ending for ending in horizontal if "rotd0" not in ending}
    component = next((name for name in (wanted, *_COMPONENTS) if name and name in offered), None)
    if component:
        return Layout("GeoNet", unmarked + by_ending[offered[component]], component)
    component = _component_in(table, table.name)
    if len(by_ending) > 1 or (by_ending and not component):
        raise InputError(
            f"{table.source}: {listing(by_ending)} is no component that we know. Give the RotD50 file."
        )
    return Layout("GeoNet", unmarked + next(iter(by_ending.values()), []), component)


def _gmprocess(table: Table, wanted: Component | None) -> Layout | None:
    """Recognise gmprocess's layout: a file for each component, which only its name tells, in %g and cm/s."""
    if not (table.find("EarthquakeId") and table.find("StationID", "StationCode")):
        return None
    known = [column for column in filter(None, map(columns.recognise, table.headers)) if column.is_motion]
    # Where it writes both Sa and pseudo-acceleration, the latter comes last and is kept.
    ordered = sorted(known, key=lambda column: column.header.upper().startswith("PSA"))
    motions = {
        c.quantity: c._replace(unit=c.unit or ("cm/s" if c.quantity == "pgv" else "%g")) for c in ordered
    }
    return Layout("gmprocess", list(motions.values()), _component_in(table, table.name), "rotd50")


def _by_pattern(table: Table, pattern: str, acceleration: str) -> list[Column]:
    """Find the headers that give `peak`, as PGA or PGV in cm/s, or the `period` of Sa."""
    motions = []
    for header in table.headers:
        found = re.fullmatch(pattern, fold_width(header), re.IGNORECASE)
        if found and (found["peak"] or (period_s := float(found["period"].replace("_", "."))) > 0):
            quantity = found["peak"].lower() if found["peak"] else _sa(period_s)
            motions.append(Column(header, quantity, "cm/s" if quantity == "pgv" else acceleration))
    return motions


def _esm(table: Table, wanted: Component | None) -> Layout | None:
    motions = _by_pattern(table, r"rotD50_(?:T(?P<period>[0-9]+_[0-9]+)|(?P<peak>pga|pgv))", "gal")
    if motions:
        return Layout("ESM", motions, "rotd50")
    return None


def _nga_west2(table: Table, wanted: Component | None) -> Layout | None:
    if not table.find("Record Sequence Number"):
        return None
    _refuse_other_damping(table, r"_d(\d{3})", 0.1)
    motions = _by_pattern(
        table, r"T(?P<period>[0-9]+\.[0-9]+)S|(?P<peak>PGA|PGV) ?\((?:g|cm/s(?:ec)?)\)", "g"
    )
    return Layout("NGA-West2", motions, _component_in(table, table.name), "rotd50")


def _openquake(table: Table, wanted: Component | None) -> Layout | None:
    motions = _by_pattern(table, r"(?:SA\((?P<period>[0-9]*\.?[0-9]+)\)|(?P<peak>PGA|PGV))_VALUE", "g")
    if motions:
        return Layout("OpenQuake", motions)
    return None


def _two_horizontals(table: Table, wanted: Component | None) -> Layout | None:
    """Find pairs such as pga_ns_gal and pga_ew_gal, where no column gives the measure for both."""
    pairs: dict[str, list[Column]] = {}
    for found in filter(None, map(_HORIZONTAL.fullmatch, table.headers)):
        column = columns.recognise("".join(filter(None, found.groups())))
        if column and column.is_motion:
            pairs.setdefault(column.quantity, []).append(column._replace(header=found[0]))
    plain = any(column and column.is_motion for column in map(columns.recognise, table.headers))
    motions = [column for pair in pairs.values() if len(pair) == 2 for column in pair]
    if motions and not plain:
        return Layout("two-horizontal", motions, "larger")
    return None


_LAYOUTS: tuple[Callable[[Table, Component | None], Layout | None], ...] = (
    _geonet,
    _gmprocess,
    _esm,
    _nga_west2,
    _openquake,
    _two_horizontals,
)


def layout_of(table: Table, wanted: Component | None) -> Layout:
    """Recognise the table's layout. `wanted` chooses among the components of a file that holds several."""
    return next(filter(None, (layout(table, wanted) for layout in _LAYOUTS)), Layout("microzone"))
