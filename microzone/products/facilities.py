"""An event's ranked facilities, as the products show them."""

from typing import TYPE_CHECKING

import numpy as np

from microzone.core.arrays import Ints
from microzone.core.language import percent
from microzone.products.words import Words
from microzone.store.file_names import FACILITIES_FILE
from microzone.store.output_folder import OutputFolder
from microzone.store.run import EventRecord

if TYPE_CHECKING:
    import pandas as pd

_CHANCE_LIMITS = (0.1, 0.5)
CHANCE_LABELS = ("< 10%", "10–50%", "≥ 50%")
CHANCE_COLOURS = ("#7fc4e8", "#2b5fd9", "#3b0a70")


def ranked_facilities(output: OutputFolder, event: EventRecord) -> "pd.DataFrame | None":
    if not event.facilities:
        return None
    return output.event_table(f"events/{event.folder}", FACILITIES_FILE, "name")


def chance_steps(table: "pd.DataFrame") -> Ints:
    return np.digitize(table["chance"], _CHANCE_LIMITS)


def facility_cells(table: "pd.DataFrame", words: Words) -> list[list[str]]:
    """Return each one's name, estimate, threshold and chance."""
    rows = table[["name", "measure", "value", "threshold", "chance"]].itertuples(index=False)
    return [
        [name, f"{measure} {words.number(value)}", words.number(threshold), percent(chance)]
        for name, measure, value, threshold, chance in rows
    ]


def facilities_note(table: "pd.DataFrame", words: Words) -> str:
    return words("report.facilities_note", count=len(table), unknown=int(table["chance"].isna().sum()))
