"""What the survey verbs return."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from microzone._version import __version__
from microzone.core.csvfile import refuse_overwriting, write_csv
from microzone.core.jsonfile import as_json
from microzone.core.readings import as_dicts
from microzone.errors import OutputError, listing
from microzone.inputs.sources import PathName

if TYPE_CHECKING:
    import geopandas
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from microzone.products.survey_figures import Sheet
    from microzone.study.batch import Batch

Drawing: TypeAlias = Callable[["Sheet"], None]

SETTINGS_FORMAT = 1


@dataclass(repr=False)
class Survey:
    """What was measured at each site, or in each record.

    Attributes
    ----------
    rows : list of dict
        A row for each site or record. Each name carries its unit, and curves are lists.
    settings : dict
        The settings that gave them.
    problems : list of str
        A message for each file or site that could not be used.
    readings : list of dict
        How each field was read: its `file`, `column` and `unit`, and whether that was stated, set or assumed.

    Examples
    --------
    >>> import pandas, microzone
    >>> log = pandas.DataFrame({"thickness_m": [10, 20], "vs_mps": [150, 600]})
    >>> survey = microzone.vs30(log.assign(id="B1", lon=139.7, lat=35.6))
    >>> survey.points[["id", "vs30_mps", "geometry"]].round()
       id  vs30_mps            geometry
    0  B1     300.0  POINT (139.7 35.6)
    """

    rows: list[dict[str, Any]]
    settings: dict[str, Any]
    problems: list[str]
    _drawings: list[Drawing] = field(default_factory=list, repr=False)
    _inputs: list[Path] = field(default_factory=list, repr=False)
    readings: list[dict[str, str]] = field(default_factory=list)

    @classmethod
    def _of(cls, batch: "Batch", settings: dict[str, Any]) -> "Survey":
        return cls(
            batch.rows, settings, batch.problems, batch.drawings, batch.files, as_dicts(batch.readings)
        )

    @property
    def table(self) -> "pd.DataFrame":
        """The rows as a DataFrame, which a project's `path` takes as it is."""
        import pandas as pd

        return pd.DataFrame(self._flat_rows())

    @property
    def points(self) -> "geopandas.GeoDataFrame":
        """The rows as a GeoDataFrame in longitude and latitude. A row without a position has no geometry."""
        from microzone.commands.points import with_geometry

        return with_geometry(self.table)

    def _flat_rows(self) -> list[dict[str, Any]]:
        return [
            {key: value for key, value in row.items() if not isinstance(value, list)} for row in self.rows
        ]

    def figure(self, index: int = 0, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the figure to check one row by.

        Parameters
        ----------
        index : int
            The row's position.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. A figure of several panels divides their space. By default, a new figure is
            made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that holds the drawing.
        """
        from microzone.products.survey_figures import drawn

        return drawn(self._drawings[index], str(self.rows[index]["id"]), ax)

    def save(self, path: PathName) -> None:
        """Write the rows as CSV, and beside them NAME-settings.json with the settings, problems and curves.

        Parameters
        ----------
        path : path
            The CSV file. One of the survey's own inputs is refused.
        """
        path = Path(path)
        refuse_overwriting(path, self._inputs)
        write_csv(path, self._flat_rows())
        curves = []
        for row in self.rows:
            lists = {key: value for key, value in row.items() if isinstance(value, list)}
            if lists:
                curves.append({"id": row["id"], **lists})
        content = {
            "format": SETTINGS_FORMAT,
            "microzone_version": __version__,
            "settings": self.settings,
            "problems": self.problems,
            "curves": curves,
            "readings": self.readings,
        }
        path.with_name(f"{path.stem}-settings.json").write_text(as_json(content), encoding="utf-8")

    def save_figures(self, folder: PathName) -> None:
        """Write each row's figure as a PNG file.

        Parameters
        ----------
        folder : path
            Where to write them.
        """
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            for index, row in enumerate(self.rows):
                name = re.sub(r"[^\w.-]", "_", str(row["id"]))[:60]
                self.figure(index).savefig(Path(folder) / f"{index + 1:03}-{name}.png", dpi=130)
        except OSError as error:
            raise OutputError(
                f"{folder}: cannot be written ({error.strerror}). Choose another folder."
            ) from error

    def __repr__(self) -> str:
        ids = listing((row["id"] for row in self.rows), 5)
        return f"<Survey of {len(self.rows)} rows ({ids}), with {len(self.problems)} problems>"

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False, max_cols=16, max_rows=30, float_format="{:.4g}".format)
