"""Replaces an output folder's files all together or not at all, and touches only files that we wrote.

Work goes into a hidden folder. A short commit then moves the old files aside and the new ones in, run.json
first out and last in. A journal lets the next run undo a commit that was killed halfway.
"""

import json
import os
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError

from microzone.core.interrupts import remembering_interrupts, stop_if_interrupted
from microzone.errors import MicrozoneError, OutputError, listing, warn
from microzone.store.file_names import VALIDATION_FILE, WEB_MAP_FILE
from microzone.store.output_folder import OutputFolder
from microzone.store.run import Run

RUN = "run.json"
_FULL_BYTES = 8 << 20
_ALWAYS_WRITTEN = (RUN, "site/geology.tif")


def checksum(path: Path) -> str:
    """Return a checksum that is enough to tell our own file from one that the user has changed."""
    value = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            value = zlib.crc32(chunk, value)
    return f"{path.stat().st_size}:{value:08x}"


def _last_touched_ns(path: Path) -> int:
    status = path.stat()
    return max(status.st_mtime_ns, status.st_ctime_ns)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _keep_a_copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:  # a file system without links
        source.replace(target)


def _undo(work: Path, out: Path) -> None:
    """Put back what an unfinished commit had moved. Safe to repeat."""
    journal = work / "journal.json"
    if not journal.is_file():
        return
    moves = json.loads(journal.read_text(encoding="utf-8"))
    # With the last file in, the commit was complete. An empty list means that an undo is under way.
    if not moves["in"] or (work / "new" / moves["in"][-1]).exists():
        for name in filter(_is_inside, moves["in"]):
            is_in = not (work / "new" / name).exists() and (out / name).exists()
            if is_in and not (work / "old" / name).exists():
                _move(out / name, work / "new" / name)
        _write_journal(work, moves | {"in": []})
        for name in filter(_is_inside, reversed(moves["out"])):
            kept = work / "old" / name
            # A file that could not be replaced is still in place, and cannot be replaced now either.
            if kept.exists() and not ((out / name).exists() and kept.samefile(out / name)):
                _move(kept, out / name)
    journal.unlink()


def _write_journal(work: Path, moves: dict[str, list[str]]) -> None:
    (work / "journal.draft").write_text(json.dumps(moves), encoding="utf-8")
    (work / "journal.draft").replace(work / "journal.json")


def _is_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


@dataclass
class Stage:
    out: Path
    work: Path
    previous: OutputFolder | None

    @property
    def folder(self) -> Path:
        """The folder where new files go."""
        return self.work / "new"

    @cached_property
    def owned(self) -> dict[str, str]:
        """The previous run's files, with their checksums."""
        files = dict(self.previous.run.files) if self.previous else {}
        scores = self.out / VALIDATION_FILE  # `validate` may have written it before any build
        if (
            VALIDATION_FILE not in files
            and scores.is_file()
            and b'"written_by": "microzone"' in scores.read_bytes()[:200]
        ):
            files[VALIDATION_FILE] = checksum(scores)
        return {name: mark for name, mark in files.items() if _is_inside(name) and not self._is_linked(name)}

    def _is_linked(self, name: str) -> bool:
        return (self.out / name).resolve() != self.out / name

    def refuse_foreign(self, names: list[str]) -> None:
        ours = {name.casefold() for name in self.owned} | ({RUN} if self.previous else set())
        folders = {parent.as_posix() for name in names for parent in Path(name).parents[:-1]}
        foreign = [name for name in names if os.path.lexists(self.out / name) and name.casefold() not in ours]
        foreign += [name for name in folders if self._is_linked(name) or (self.out / name).is_file()]
        if foreign:
            raise OutputError(
                f"{self.out}: already holds {listing(sorted(foreign))}, which microzone did not write"
                " and will not overwrite. Move that away, or choose another folder with --out."
            )

    def _set_aside_edits(self, names: list[str]) -> dict[str, str]:
        """Return new names for our files that the user has changed, such as a restyled QGIS project."""
        kept = {}
        owned = self.owned
        for name in (name for name in names if checksum(self.out / name) != owned[name]):
            options = (
                Path(name).with_stem(f"{Path(name).stem}.edited-{number}").as_posix() for number in count(1)
            )
            kept[name] = next(option for option in options if not os.path.lexists(self.out / option))
            warn(f"{name} was changed after microzone wrote it; that version is kept as {kept[name]}.")
        return kept

    def _swap(self, leaving: list[str], entering: list[str]) -> None:
        """Swap the files in.

        The page is replaced in one step after its data, so a server always finds it whole.
        """
        replaced = set(leaving) & set(entering) - {RUN}
        late = []
        for name in leaving:
            if name in replaced:
                _keep_a_copy(self.out / name, self.work / "old" / name)
            elif name.startswith("web/"):
                late.append(name)
            else:
                _move(self.out / name, self.work / "old" / name)
        for name in sorted(entering[:-1], key=lambda name: name == WEB_MAP_FILE):
            _move(self.folder / name, self.out / name)
        for name in late:
            _move(self.out / name, self.work / "old" / name)
        _move(self.folder / entering[-1], self.out / entering[-1])

    def _write_run(self, run: Run, new: list[str], leaving: list[str]) -> None:
        files = {name: mark for name, mark in self.owned.items() if name not in leaving}
        files |= {name: checksum(self.folder / name) for name in new}
        (self.folder / RUN).write_text(run.changed(files=files).as_text(), encoding="utf-8")

    def _statistics_caches(self, names: list[str]) -> list[str]:
        """GDAL's own cache of a raster's statistics would describe the old raster."""
        caches = (f"{name}.aux.xml" for name in names if name.endswith(".tif"))
        return [name for name in caches if name not in names and _is_statistics_cache(self.out / name)]

    def _remove_empty_folders(self, names: list[str]) -> None:
        folders = {parent for name in names for parent in Path(name).parents[:-1]}
        for folder in sorted(folders, reverse=True):
            with suppress(OSError):
                (self.out / folder).rmdir()  # only if it is empty now

    def is_intact(self, name: str) -> bool:
        """Tell whether a file of the earlier output is still as we wrote it."""
        path = self.out / name
        return path.is_file() and checksum(path) == self.owned.get(name)

    def seems_intact(self, name: str) -> bool:
        """Tell the same, but read no file that has not been touched since run.json came in."""
        path = self.out / name
        if self.previous is None or name in self.previous.run.stale or not path.is_file():
            return self.is_intact(name)
        has_its_size = self.owned.get(name, "").startswith(f"{path.stat().st_size}:")
        return (has_its_size and _last_touched_ns(path) < _last_touched_ns(self.out / RUN)) or self.is_intact(
            name
        )

    def commit(
        self, run: Callable[[list[str], list[str]], Run] | None, replaced: Callable[[str], bool] = bool
    ) -> None:
        """Swap in the new files, and out those of ours that are `replaced`: by default, all.

        `run` takes the files that the folder will hold, and the new ones among them. It is called late, so
        that run.json also has the warnings of this step.
        """
        new = sorted(
            path.relative_to(self.folder).as_posix() for path in self.folder.rglob("*") if path.is_file()
        )
        self.refuse_foreign(new)
        leaving = [name for name in self.owned if replaced(name) or name in new]
        old = [name for name in leaving if (self.out / name).is_file()]
        edited = self._set_aside_edits(old)
        for name, kept in edited.items():
            (self.folder / kept).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(self.out / name, self.folder / kept)
        going_out = old + self._statistics_caches(old)
        coming_in = [*new, *edited.values()]
        if self.previous:
            going_out.insert(0, RUN)
        if run:
            staying = [name for name in self.owned if name not in leaving]
            self._write_run(run(staying + new, new), new, leaving)
            coming_in.append(RUN)
        stop_if_interrupted()
        _write_journal(self.work, {"out": going_out, "in": coming_in})
        self._swap(going_out, coming_in)
        (self.work / "journal.json").unlink()
        self._remove_empty_folders(going_out)


def _is_statistics_cache(path: Path) -> bool:
    return path.is_file() and path.read_bytes().lstrip().startswith(b"<PAMDataset")


def _work_folder(out: Path) -> Path:
    """Put it beside the output folder if renames can cross, so that a killed build leaves nothing in it."""
    out.parent.mkdir(parents=True, exist_ok=True)
    crosses = out.exists() and (os.path.ismount(out) or not os.access(out.parent, os.W_OK))
    if crosses:
        return out / ".microzone-partial"
    return out.with_name(f".{out.name}.microzone-partial")


def _previous(out: Path) -> OutputFolder | None:
    if not (out / RUN).exists():
        return None
    try:
        return OutputFolder.open(out)
    except OutputError as error:
        raise OutputError(
            f"{error.args[0].removesuffix(' Run `microzone build` first.')} Choose another folder with --out."
        ) from error


@contextmanager
def staging(out: Path) -> Iterator[Stage]:
    """Hold the output folder's lock, and yield a stage that is cleared afterwards whatever happens."""
    out = out.resolve()
    if out.is_file():
        raise OutputError(f"{out}: is a file, not a folder. Choose another name with --out.")
    try:
        work = _work_folder(out)
        with remembering_interrupts(), FileLock(f"{work}.lock", timeout=0):
            try:
                _undo(work, out)
                shutil.rmtree(work, ignore_errors=True)
                (work / "new").mkdir(parents=True)
                stage = Stage(out, work, _previous(out))
                stage.refuse_foreign(list(_ALWAYS_WRITTEN))
                yield stage
            except Exception as error:
                # Libraries fail in their own ways on a full disk, GDAL even with a SystemError.
                if (
                    not isinstance(error, MicrozoneError)
                    and shutil.disk_usage(work.parent).free < _FULL_BYTES
                ):
                    raise OSError("the disk is full") from error
                raise
            finally:
                _undo(work, out)
                shutil.rmtree(work, ignore_errors=True)
                with suppress(OSError):  # on Windows, releasing the lock removes it
                    Path(f"{work}.lock").unlink()
    except Timeout as error:
        raise OutputError(
            f"{out}: another microzone is writing there. Wait for it, or choose another folder with --out."
        ) from error
    except Exception as error:
        # Each library has its own errors for a failed write: GDAL's through rasterio, and through pyogrio.
        if not isinstance(error, OSError | CPLE_BaseError | RasterioError | SystemError) and not type(
            error
        ).__module__.startswith("pyogrio"):
            raise
        raise OutputError(
            f"{out}: cannot be written ({error}). Check the free space and permissions,"
            " and close programs that have its files open. The previous output is untouched."
        ) from error
