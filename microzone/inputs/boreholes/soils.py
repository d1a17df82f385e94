"""From a log's soil names to soil types, by our table of words or the user's own."""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from microzone.errors import InputError, listing
from microzone.inputs.boreholes.soil_names import type_by_words
from microzone.inputs.tables import frame_table, read_table
from microzone.inputs.text import fold_width


class SoilType(NamedTuple):
    name: str
    group: str
    is_plastic: bool
    unit_weight_knm3: float  # below the water table
    d50_mm: float
    fines_pct: float
    colour: str


@cache
def soil_types() -> dict[str, SoilType]:
    table = read_table(Path(__file__).with_name("soil_types.csv"), known=("type", "group"))
    numbers = (table.numbers(name).tolist() for name in ("unit_weight_knm3", "d50_mm", "fines_pct"))
    rows = map(
        SoilType,
        table.text("type"),
        table.text("group"),
        map(bool, table.numbers("plastic")),
        *numbers,
        table.text("colour"),
    )
    return {row.name: row for row in rows}


class Soils:
    """The user's table has the columns `name` and `type`, and wins for those very names."""

    def __init__(self, source: Any = None) -> None:
        self._own: dict[str, str] = {}
        if source is None:
            return
        table = (
            read_table(source, known=("name", "type"))
            if isinstance(source, Path)
            else frame_table(source, "the soil table")
        )
        names, types = (
            table.text(table.require(key, remedy="It needs the columns name and type."))
            for key in ("name", "type")
        )
        for line, name, kind in zip(table.lines, names, types, strict=True):
            if kind.lower() not in soil_types():
                raise InputError(
                    f"{table.source}, row {line}: {kind!r} is no soil type. Use one of"
                    f" {listing(soil_types(), 20)}."
                )
            self._own[fold_width(name).casefold()] = kind.lower()

    def is_own(self, name: str) -> bool:
        return fold_width(name).casefold() in self._own

    def type_of(self, name: str) -> SoilType:
        key = fold_width(name).casefold()
        return soil_types()[self._own.get(key) or (key if key in soil_types() else type_by_words(name))]


def usual_plasticity_index(type_name: str) -> float:
    """An assumption, for curves of modulus and damping where no index was measured."""
    return {"clay": 30, "peat": 50, "silt": 15, "topsoil": 15, "unknown": 15}.get(type_name, 0)
