"""The table of names and typical values for each class."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.errors import InputError, listing, warn
from microzone.inputs import TABLE_SUFFIXES
from microzone.inputs.archives import suffix_of
from microzone.inputs.stations import one_number, site_values
from microzone.inputs.tables import columns
from microzone.inputs.tables.table import Table, frame_table, read_table
from microzone.inputs.tables.text import class_key
from microzone.project import BUILT_IN_CLASS_TABLE, Project


@dataclass
class ClassTable:
    rows: dict[str, int] = field(default_factory=dict)  # by class key
    names: list[str] = field(default_factory=list)
    ln_values: dict[str, Floats] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    reference_vs30_mps: float | None = None  # of its amplification factors

    def name(self, key: str) -> str:
        if key in self.rows:
            return self.names[self.rows[key]]
        return ""

    def for_classes(self, keys: list[str]) -> dict[str, Floats]:
        """Return each quantity's ln value for the given classes; NaN where the table has none."""
        rows = [self.rows.get(key, -1) for key in keys]
        aligned = {name: np.append(values, np.nan)[rows] for name, values in self.ln_values.items()}
        return {name: values for name, values in aligned.items() if not np.isnan(values).all()}


def _reference_mps(table: Table, ln_values: dict[str, Floats]) -> float | None:
    """Return the reference Vs30 as stated, or else that of the one class whose factors are all 1."""
    factors = [values for name, values in ln_values.items() if name.startswith("af_")]
    if not factors:
        return None
    found = one_number(table, "reference_vs30_mps")
    if found is None and "vs30" in ln_values:
        ln_vs30 = np.unique(ln_values["vs30"][(np.array(factors) == 0).all(axis=0)])
        if len(ln_vs30) == 1 and ln_vs30[0] > 0:
            found = round(float(np.exp(ln_vs30[0])), 3)
        else:
            found = None
    if found is not None and not 100 <= found <= 4000:
        raise InputError(
            f"{table.source}: the factors' reference_vs30_mps of {found:g} is not a Vs30 in m/s. Correct it."
        )
    if found:
        table.notes.append(f"its factors are relative to Vs30 {found:g} m/s")
    else:
        table.notes.append("its factors have no reference_vs30_mps")
    return found


def read_class_table(source: Any, mapping: Mapping[str, str] | None = None) -> ClassTable:
    if source is None:
        return ClassTable()
    built_in = isinstance(source, str) and source == BUILT_IN_CLASS_TABLE
    if built_in:
        source = Path(__file__).parents[1] / "tokyo_gas.csv"  # released notebooks read it there
    mapping = dict(mapping or {})
    if isinstance(source, Path):
        table = read_table(
            source, known=lambda header: header.strip() in mapping.values() or columns.is_known(header)
        )
    else:
        table = frame_table(source, "the class table")
    columns.check_mapping(table, mapping)
    header = columns.named(table, "class", mapping) or table.require(
        "class", remedy="Name the first column `class`."
    )
    name_header = columns.named(table, "name", mapping)
    names = table.text(name_header) if name_header else [""] * len(table)
    ln_values, sigmas = site_values(table, mapping)
    if sigmas:
        warn(f"{table.name}: its sigma columns are unused, since a class's sigma comes from the stations.")
    rows: dict[str, int] = {}
    for row, key in enumerate(map(class_key, table.text(header))):
        first = rows.setdefault(key, row) if key else row
        if any(
            not np.array_equal(values[first], values[row], equal_nan=True) for values in ln_values.values()
        ):
            raise InputError(
                f"{table.source}: rows {table.lines[first]} and {table.lines[row]} give the class {key!r} "
                "different values. Keep one."
            )
    if built_in:  # its classes answer to their English names too
        rows |= {spelling: row for row, name in enumerate(names) for spelling in (name, name.lower())}
    table.notes.append(f"{len(table)} classes: {listing(table.text(header))}")
    reference_mps = _reference_mps(table, ln_values)
    if not built_in:
        table.note_unused()
    return ClassTable(rows, names, ln_values, table.notes, reference_mps)


def class_table_of(project: Project) -> ClassTable:
    """Read the class table. The geology's `columns` are the table's, unless the geology is itself a table."""
    geology = project.geology
    if geology is None:
        return ClassTable()
    if isinstance(geology.path, Path) and suffix_of(geology.path) in TABLE_SUFFIXES:
        return read_class_table(geology.class_table)
    if geology.columns and (geology.class_table is None or isinstance(geology.class_table, str)):
        raise InputError(
            "[geology] `columns` is for a class table of your own. For the polygons, set `class_column`."
        )
    return read_class_table(geology.class_table, geology.columns)
