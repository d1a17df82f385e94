"""An input is a file, a folder of files, or an object that the caller already holds."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from microzone.errors import InputError

if TYPE_CHECKING:
    import obspy
    import pandas as pd

PathName: TypeAlias = str | PathLike[str]
TableLike: TypeAlias = "PathName | pd.DataFrame"
TablesLike: TypeAlias = "TableLike | Iterable[TableLike]"
RecordingLike: TypeAlias = "PathName | obspy.Stream | obspy.Trace | obspy.Inventory"
RecordingsLike: TypeAlias = "RecordingLike | Iterable[RecordingLike]"
Source: TypeAlias = "Path | pd.DataFrame"

FRAME = "the data frame"


def is_frame(given: Any) -> bool:
    """Tell a DataFrame or GeoDataFrame without importing pandas, which is slow."""
    return hasattr(given, "columns") and hasattr(given, "attrs")


def obspy_kind(given: Any) -> str | None:
    """Return "Stream", "Trace" or "Inventory" for those objects of ObsPy's, without importing it."""
    for kind in type(given).__mro__:
        if kind.__module__.startswith("obspy.") and kind.__name__ in ("Stream", "Trace", "Inventory"):
            return kind.__name__
    return None


def as_table_source(given: Any) -> Source:
    if isinstance(given, str | PathLike):
        return Path(given)
    if is_frame(given):
        return given
    raise InputError(f"A {type(given).__name__} is no table. Give a path, a DataFrame or a GeoDataFrame.")


def optional_table(given: Any) -> "Source | None":
    if given is None or (isinstance(given, str) and not given):
        return None
    return as_table_source(given)


def _one_or_many(given: Any) -> list[Any]:
    is_one = isinstance(given, str | PathLike) or is_frame(given) or obspy_kind(given)
    if is_one or not isinstance(given, Iterable):
        return [given]
    return list(given)


def table_sources(given: Any) -> list[Source]:
    """Return one table or several as a list. Several frames are numbered, for the messages."""
    sources = [as_table_source(one) for one in _one_or_many(given)]
    frames = [at for at, source in enumerate(sources) if is_frame(source)]
    if len(frames) > 1:
        for number, at in enumerate(frames, 1):
            sources[at] = _named(sources[at], f"data frame {number}")
    return sources


def _named(frame: Any, name: str) -> Any:
    copy = frame.copy(deep=False)
    copy.attrs = {"source": name} | frame.attrs
    return copy


def recording_sources(given: Any) -> list[Any]:
    """Return paths, and ObsPy's objects as they are."""
    sources = []
    for one in _one_or_many(given):
        if isinstance(one, str | PathLike):
            sources.append(Path(one))
        elif obspy_kind(one):
            sources.append(one)
        else:
            raise InputError(f"A {type(one).__name__} is no recording. Give a path or an ObsPy Stream.")
    return sources


def name_of(source: Any) -> str:
    """Return what a message calls the source."""
    if isinstance(source, Path):
        return str(source)
    if is_frame(source):
        return str(source.attrs.get("source", FRAME))
    return f"the {str(obspy_kind(source)).lower()}"


def paths_among(sources: Iterable[Any]) -> list[Path]:
    return [source for source in sources if isinstance(source, Path)]


def files_in(sources: Iterable[Any]) -> Iterator[tuple[Path, bool]]:
    """Yield each file, and whether the user named it and not its folder. Hidden files are passed over."""
    for path in dict.fromkeys(paths_among(sources)):
        if not path.is_dir():
            yield path, True
            continue
        for file in sorted(path.rglob("*")):
            is_hidden = any(part.startswith(".") for part in file.relative_to(path).parts)
            if file.is_file() and not is_hidden:
                yield file, False
