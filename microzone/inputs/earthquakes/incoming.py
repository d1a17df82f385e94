"""[incoming]: each folder in it is an event, with the files that a network has put there."""

from pathlib import Path

from microzone.core import limits
from microzone.errors import InputError, listing
from microzone.project import EventSettings, Project

_SUBFOLDERS = ("input", "current")  # SeisComP's and ShakeMap's
_STATION_LISTS = ("observations.csv", "*_dat.xml", "*_dat.json", "stationlist.xml", "stationlist.json")
_RUPTURES = ("rupture.json", "*fault.txt")
_ORIGIN = "event.xml"
_UNFINISHED = (".part", ".partial", ".tmp", ".filepart", ".crdownload")


def _matching(folder: Path, patterns: tuple[str, ...]) -> list[Path]:
    return [
        path for pattern in patterns for path in sorted(folder.glob(pattern)) if not path.name.startswith(".")
    ]


def station_lists_in(folder: Path) -> list[Path]:
    return _matching(folder, _STATION_LISTS)


def _files_of(folder: Path) -> dict[str, Path]:
    """Return the event's `observations` and `rupture`, as far as they have arrived."""
    folder = next((folder / name for name in _SUBFOLDERS if (folder / name).is_dir()), folder)
    lists = station_lists_in(folder)
    ruptures = _matching(folder, _RUPTURES)
    others = [path for path in folder.iterdir() if path not in ruptures and path.name != _ORIGIN]
    files = {}
    if len(lists) == 1:
        files["observations"] = lists[0]
    elif any(not path.name.startswith(".") for path in others):  # recordings
        files["observations"] = folder
    if ruptures:
        files["rupture"] = ruptures[0]
    elif not files and (folder / _ORIGIN).is_file():
        files["rupture"] = folder / _ORIGIN
    return files


def with_incoming(project: Project) -> Project:
    """Add an event for each folder that has data. An [[event]] of the same name keeps its own keys."""
    if project.incoming is None:
        return project
    if not project.incoming.path.is_dir():
        raise InputError(f"[incoming]: {project.incoming.path} is no folder. Make it, or correct `path`.")
    events = {event.name: event for event in project.event}
    for folder in sorted(project.incoming.path.iterdir()):
        if folder.name.startswith(".") or not folder.is_dir() or not (files := _files_of(folder)):
            continue
        event = events.get(folder.name) or EventSettings(name=folder.name[:200])
        if event.strike_deg is not None:
            files.pop("rupture", None)
        is_taken = any(
            one.folder.casefold() == event.folder.casefold() for one in events.values() if one is not event
        )
        if not (is_taken or event.maximum_of or event.beneath or event.bedrock is not None):
            events[event.name] = event.model_copy(
                update={key: path for key, path in files.items() if getattr(event, key) is None}
            )
    return project.model_copy(update={"event": tuple(events.values())})


def refuse_if_it_has_no_data(name: str, project: Project) -> None:
    if project.incoming and (folder := project.incoming.path / name).is_dir() and not _files_of(folder):
        raise InputError(
            f"{folder}: holds no data yet. Put a station list, observations.csv or recordings there."
        )


def refuse_unfinished(event: EventSettings, project: Project) -> None:
    """A table that is cut short would be read without an error, though its last number is wrong."""
    path = event.observations
    if (
        project.incoming is None
        or not isinstance(path, Path)
        or not path.is_relative_to(project.incoming.path)
    ):
        return
    folder = path if path.is_dir() else path.parent
    remedy = "Run this again once it is whole. The last map stays."
    if unfinished := sorted(one.name for one in folder.iterdir() if one.suffix.lower() in _UNFINISHED):
        raise InputError(f"{folder}: {listing(unfinished)} is still being written. {remedy}")
    if path.is_dir() and (lists := station_lists_in(path)):
        raise InputError(f"{folder}: holds {listing(one.name for one in lists)}. Keep one list of stations.")
    if path.suffix == ".csv" and not limits.read_bytes(path).rstrip(b"\0").endswith((b"\n", b"\r")):
        raise InputError(f"{path}: its last line has no end, so it may still be being written. {remedy}")
