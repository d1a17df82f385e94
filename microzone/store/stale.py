"""Which files of an output folder still show values that `shake` has since changed."""

from collections.abc import Collection

from microzone.store.file_names import (
    BACKDROP_FILE,
    MESH_FILE,
    QGIS_FILE,
    REPORT_FILE,
    STATIONS_FILE,
    VALIDATION_FILE,
    ZONES_FILE,
)
from microzone.store.run import EventRecord, Run

# What shows every event, beside the web map and the tables.
_SUMMARIES = (QGIS_FILE, REPORT_FILE, ZONES_FILE, MESH_FILE)
_EXACT = ("cells", "minimum", "maximum", "mean", "std")


def _statistics(run: Run, event_name: str) -> dict[str, list[float | None]]:
    layers = (layer for layer in run.layers if layer.event == event_name)
    return {layer.name: [(layer.statistics or {}).get(key) for key in _EXACT] for layer in layers}


def _files_that_show(event: EventRecord, old: EventRecord | None, before: Run, after: Run) -> set[str]:
    files = {
        *_SUMMARIES,
        *(file for file in before.files if file.startswith(f"sheets/events_{event.folder}_")),
    }
    if old is None or (old.lon, old.lat, old.rupture) != (event.lon, event.lat, event.rupture):
        files.add(BACKDROP_FILE)
    if event.observations or (old and old.observations):
        files |= {STATIONS_FILE, VALIDATION_FILE}
    if f"events/{event.folder}/pl" in _statistics(after, event.name):
        files.add(VALIDATION_FILE)
    return files


def renewed_events(before: Run, after: Run) -> list[str]:
    """Name the events that have changed: in their settings, or in any of their values."""
    earlier = {event.name: event.fingerprint for event in before.events}
    return [
        event.name
        for event in after.events
        if earlier.get(event.name) != event.fingerprint
        or _statistics(before, event.name) != _statistics(after, event.name)
    ]


def stale_files(before: Run, after: Run, summaries: Collection[str]) -> list[str]:
    """List the files that are out of date."""
    stale = set(before.stale)
    earlier = {event.name: event for event in before.events}
    for name in renewed_events(before, after):
        stale |= {*summaries, *_files_that_show(after.event(name), earlier.get(name), before, after)}
    return sorted(stale & before.files.keys())
