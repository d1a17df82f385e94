"""Ground motions from a table, or measured from a folder of recordings."""

from collections.abc import Sequence
from pathlib import Path

from microzone.core.records import Records
from microzone.inputs.flatfile import read_records
from microzone.inputs.points import Region
from microzone.project import EventSettings, RecordSettings


def read_motions(
    settings: RecordSettings | EventSettings, region: Region | None, periods_s: Sequence[float] = ()
) -> Records:
    """A flatfile, or an event's observations. Recordings are measured at `periods_s` too."""
    if isinstance(settings, EventSettings):
        source, event = (
            settings.observations,
            (settings.event_id or settings.name, settings.event_id is not None),
        )
    else:
        source, event = settings.path, None
    if isinstance(source, Path) and source.is_dir():
        from microzone.measure.strong_motion import PERIODS_S, record

        table = record(
            source, component=settings.component or "larger", periods_s=[*PERIODS_S, *periods_s]
        ).table
        table.attrs["source"] = source.name
        source = table
    return read_records(source, settings, region, event=event)
