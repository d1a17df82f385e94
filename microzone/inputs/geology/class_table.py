"""The table of names and typical values for each class."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from microzone.core import limits
from microzone.core.arrays import Floats
from microzone.errors import InputError, listing, warn
from microzone.inputs import TABLE_SUFFIXES, VECTOR_SUFFIXES
from microzone.inputs.archives import suffix_of
from microzone.inputs.geology.opening import format_of
from microzone.inputs.geology.polygons import class_header
from microzone.inputs.gis.layer_files import read_frame
from microzone.inputs.stations import one_number, site_values
from microzone.inputs.tables import columns
from microzone.inputs.tables.table import Table, frame_table, read_table
from microzone.inputs.tables.text import class_key
from microzone.project import BUILT_IN_CLASS_TABLE, GeologySettings, LayerSettings, Project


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


def _is_layer(source: Any) -> bool:
    return isinstance(source, Path) and suffix_of(source) in {*VECTOR_SUFFIXES, ".dbf"}


def _attributes(source: Any, settings: LayerSettings) -> Table:
    if isinstance(source, Path):
        frame = read_frame(source, settings, "Polygon", limits.TABLE_ROWS)[0]
        return frame_table(frame.drop(columns="geometry", errors="ignore"), str(source))
    return frame_table(source.drop(columns=source.geometry.name), "the geology")


def read_class_table(source: Any, mapping: Mapping[str, str] | None = None) -> ClassTable:
    if source is None:
        return ClassTable()
    built_in = isinstance(source, str) and source == BUILT_IN_CLASS_TABLE
    if built_in:
        source = Path(__file__).with_name("tokyo_gas.csv")  # released notebooks also read a copy in inputs/
    mapping = dict(mapping or {})
    if isinstance(source, Path):
        table = read_table(
            source, known=lambda header: header.strip() in mapping.values() or columns.is_known(header)
        )
    else:
        table = frame_table(source, "the class table")
    return _of_table(table, mapping, built_in=built_in)


def _of_table(table: Table, mapping: dict[str, str], *, built_in: bool = False) -> ClassTable:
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
    has_other_values = project.stations or project.records or project.boreholes or geology.vs30_raster
    is_wanted = geology.class_table is None and (geology.columns or not has_other_values)
    if is_wanted and format_of(geology.path) == "polygons":
        return _of_layer(geology.path, geology)
    if _is_layer(geology.class_table):
        return _of_layer(geology.class_table, geology)
    if geology.columns and (geology.class_table is None or isinstance(geology.class_table, str)):
        raise InputError(
            "[geology] `columns` is for a class table of your own. Remove it, or give that table."
        )
    return read_class_table(geology.class_table, geology.columns)


def _of_layer(source: Any, geology: GeologySettings) -> ClassTable:
    """A layer's attributes are a class table with a row for each polygon."""
    is_own = source is geology.path or (isinstance(geology.path, Path) and source == geology.path)
    table = _attributes(source, geology if is_own else LayerSettings())
    mapping = dict(geology.columns)
    if "class" not in mapping and (is_own or (geology.class_column and table.find(geology.class_column))):
        mapping["class"] = class_header(table, geology.class_column)
    if geology.class_table is None and not geology.columns:  # so only a column of numbers is taken for values
        numeric = [one for one in table.headers if one == mapping["class"] or (table.peek(one) > 0).any()]
        table = frame_table(pd.DataFrame({one: table.text(one) for one in numeric}), table.source)
        found = _of_table(table, mapping)
        return found if found.ln_values else ClassTable()
    return _of_table(table, mapping)
