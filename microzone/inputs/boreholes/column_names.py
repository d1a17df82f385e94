"""The keys of `columns` for logs and profiles, and for the tables that go with them."""

from collections.abc import Mapping

from microzone.inputs.boreholes.profiles import PROFILE_FIELDS, PROFILE_NAMES
from microzone.inputs.boreholes.response_inputs import SPECTRUM_FIELDS
from microzone.inputs.boreholes.soil_curves import CURVE_FIELDS
from microzone.inputs.boreholes.table_columns import LOG_FIELDS
from microzone.inputs.tables.choosing import POSITIONS, ColumnNames


def ground_column_names(mapping: Mapping[str, str] | None) -> ColumnNames:
    fields = PROFILE_FIELDS | CURVE_FIELDS | SPECTRUM_FIELDS | LOG_FIELDS
    return ColumnNames(mapping, fields, (*POSITIONS, *PROFILE_NAMES, "type"))
