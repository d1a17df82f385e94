"""What the five verbs share: walking a survey's files, going on past bad ones, and the result."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from microzone._version import __version__
from microzone.core.csvfile import write_csv
from microzone.core.jsonfile import as_json
from microzone.errors import InputError, OutputError, listing, warn
from microzone.inputs.sensors import look_up, read_positions
from microzone.inputs.waveforms.archives import contents
from microzone.inputs.waveforms.formats import parse
from microzone.inputs.waveforms.recordings import Recording, group
from microzone.inputs.waveforms.trace import NotARecording, Trace

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PathName: TypeAlias = str | PathLike[str]
Paths: TypeAlias = PathName | Iterable[PathName]
Drawing: TypeAlias = Callable[["Figure"], None]

SETTINGS_FORMAT = 1


@dataclass
class Survey:
    """A row for each site or record, the settings that gave them, and a message for each file that failed."""

    rows: list[dict[str, Any]]
    settings: dict[str, Any]
    problems: list[str]
    _drawings: list[Drawing] = field(default_factory=list, repr=False)
    _inputs: list[Path] = field(default_factory=list, repr=False)

    @property
    def table(self) -> "pd.DataFrame":
        """The rows as a DataFrame, which a project's `path` takes as it is."""
        import pandas as pd

        return pd.DataFrame(self._flat_rows())

    def _flat_rows(self) -> list[dict[str, Any]]:
        return [
            {key: value for key, value in row.items() if not isinstance(value, list)} for row in self.rows
        ]

    def figure(self, index: int = 0) -> "Figure":
        """The figure to check one row by."""
        from microzone.measure.figures import drawn

        return drawn(self._drawings[index], str(self.rows[index]["id"]))

    def save(self, path: PathName) -> None:
        """Write the rows as CSV, and beside them NAME-settings.json with settings, problems and curves."""
        path = Path(path)
        if path.resolve() in (source.resolve() for source in self._inputs):
            raise OutputError(f"{path}: is also an input, and would be lost. Choose another name with --out.")
        write_csv(path, self._flat_rows())
        curves = [
            {"id": row["id"], **own}
            for row in self.rows
            if (own := {k: v for k, v in row.items() if isinstance(v, list)})
        ]
        saved = {"format": SETTINGS_FORMAT, "microzone_version": __version__, "settings": self.settings}
        path.with_name(f"{path.stem}-settings.json").write_text(
            as_json(saved | {"problems": self.problems, "curves": curves}), encoding="utf-8"
        )

    def save_figures(self, folder: PathName) -> None:
        """Write each row's figure as a PNG file."""
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            for index, row in enumerate(self.rows):
                name = re.sub(r"[^\w.-]", "_", str(row["id"]))[:60]
                self.figure(index).savefig(Path(folder) / f"{index + 1:03}-{name}.png", dpi=130)
        except OSError as error:
            raise OutputError(
                f"{folder}: cannot be written ({error.strerror}). Choose another folder."
            ) from error

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False, max_cols=16, max_rows=30, float_format="{:.4g}".format)


class Batch:
    """Gathers a survey's rows. A file or site that fails is noted, and the rest go on."""

    def __init__(self, paths: Paths, positions: PathName | None, settings: dict[str, Any]) -> None:
        self._given = [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]
        self._positions = None if positions is None else read_positions(Path(positions))
        self._survey = Survey([], settings, [], _inputs=[Path(positions)] if positions else [])

    def files(self) -> Iterator[tuple[Path, bool]]:
        """Each file, and whether the user named it rather than its folder."""
        for path in dict.fromkeys(self._given):
            if path.is_dir():
                found = (file for file in sorted(path.rglob("*")) if file.is_file())
                yield from (
                    (file, False)
                    for file in found
                    if not any(part.startswith(".") for part in file.relative_to(path).parts)
                )
            else:
                yield path, True

    def used(self, path: Path) -> None:
        self._survey._inputs.append(path)

    def report(self, error: InputError | str) -> None:
        self._survey.problems.append(str(error))

    @contextmanager
    def attempt(self, label: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.report(error if not label or label.split(" and ")[0] in str(error) else f"{label}: {error}")

    def _traces(self, rate_hz: float | None, columns: Sequence[str]) -> Iterator[Trace]:
        for path, named in self.files():
            with self.attempt():
                for source, data in contents(path):
                    itself = named and source == str(path)
                    try:
                        traces = parse(data, source, named=itself, rate_hz=rate_hz, columns=columns)
                    except InputError as error:
                        # Folders hold notes and pictures too.
                        if itself or not isinstance(error, NotARecording):
                            self.report(error)
                        continue
                    self.used(path)
                    yield from traces

    def recordings(self, rate_hz: float | None, columns: Sequence[str]) -> Iterator[Recording]:
        return group(self._traces(rate_hz, columns), self.report)

    def add(
        self,
        names: Sequence[str],
        position: tuple[float, float] | None,
        values: dict[str, Any],
        drawing: Drawing,
    ) -> None:
        """`names` are what a table of positions may call the site; the last is its id."""
        lon, lat = look_up(self._positions or {}, names) or position or (None, None)
        if self._positions is not None and lon is None:
            warn(f"{names[-1]}: not in the table of positions, so its row has none.")
        self._survey.rows.append({"id": names[-1], "lon": lon, "lat": lat, **values})
        self._survey._drawings.append(drawing)

    def finish(self) -> Survey:
        survey = self._survey
        if not survey.rows:
            nothing = (
                f"{listing(self._given) or 'No file given'}: nothing here is a file of the kind that this"
                " command reads."
            )
            raise InputError("\n".join(survey.problems[:10]) or nothing)
        for problem in survey.problems:
            warn(f"Skipped: {problem}")
        return survey
