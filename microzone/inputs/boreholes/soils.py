"""From a log's soil names to soil types, by our table of words or the user's own."""

from typing import Any

from microzone.core.soil_types import SoilType, soil_types
from microzone.errors import InputError, listing
from microzone.inputs.boreholes.soil_names import split_names, type_by_words, type_of_all
from microzone.inputs.tables.choosing import ColumnNames
from microzone.inputs.tables.table import read_table
from microzone.inputs.tables.text import fold_width


class Soils:
    """The user's table has the columns `name` and `type`, and wins for those very names."""

    def __init__(self, source: Any = None, columns: ColumnNames | None = None) -> None:
        self._own: dict[str, str] = {}
        if source is None:
            return
        table = read_table(source, known=("name", "type"))
        if columns:
            columns.applied(table)
        names, types = (
            table.text(table.require(key, remedy="It needs the columns name and type."))
            for key in ("name", "type")
        )
        for line, name, kind in zip(table.lines, names, types, strict=True):
            if kind.lower() not in soil_types():
                raise InputError(
                    f"{table.source}, row {line}: {kind!r} is no soil type."
                    f" Use one of {listing(soil_types(), 20)}."
                )
            self._own[fold_width(name).casefold()] = kind.lower()

    def is_own(self, name: str) -> bool:
        return fold_width(name).casefold() in self._own

    def _named_type(self, name: str) -> str:
        key = fold_width(name).casefold()
        if key in soil_types():
            return key
        return type_by_words(name)

    def type_of(self, name: str) -> SoilType:
        names = split_names(name)
        for one in (name, *names):
            if self.is_own(one):
                return soil_types()[self._own[fold_width(one).casefold()]]
        if len(names) == 1:
            return soil_types()[self._named_type(name)]
        return soil_types()[type_of_all({one: self._named_type(one) for one in names})]
