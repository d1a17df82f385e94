"""What the five verbs return."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from microzone._version import __version__
from microzone.core.csvfile import write_csv
from microzone.core.jsonfile import as_json
from microzone.errors import OutputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PathName: TypeAlias = str | PathLike[str]
Paths: TypeAlias = PathName | Iterable[PathName]
Drawing: TypeAlias = Callable[["Figure"], None]

SETTINGS_FORMAT = 1


def as_paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | PathLike) else list(map(Path, paths))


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
