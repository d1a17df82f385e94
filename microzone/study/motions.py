"""Ground motions from a table, or measured from a folder of recordings."""

from collections.abc import Sequence
from pathlib import Path

from microzone.core.records import Records
from microzone.inputs.earthquakes.flatfile import read_records
from microzone.inputs.tables.points import Region
from microzone.project import EventSettings, RecordSettings


def read_motions(
    settings: RecordSettings | EventSettings, region: Region | None, periods_s: Sequence[float] = ()
) -> Records:
    """Read a flatfile, or an event's observations. Recordings are measured at `periods_s` too."""
    if isinstance(settings, EventSettings):
        source = settings.observations
        is_id_stated = settings.event_id is not None
        event = settings.event_id or settings.name, is_id_stated
    else:
        source = settings.path
        event = None
    if isinstance(source, Path) and source.is_dir():
        import pandas as pd

        from microzone.study.recordings import measure_folder

        table = pd.DataFrame(measure_folder(source, settings.component or "larger", periods_s))
        table.attrs["source"] = source.name
        source = table
    return read_records(source, settings, region, event=event)
