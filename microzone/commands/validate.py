"""`validate`: hold-out scores without building the maps."""

from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from microzone.commands.renewal import Renewal
from microzone.core.jsonfile import as_json, digest, plain
from microzone.core.progress import Progress, silent
from microzone.errors import InputError, listing, warn
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.sources import PathName
from microzone.project import Project
from microzone.store import parts
from microzone.store.file_names import VALIDATION_FILE
from microzone.store.recipes import Given, with_recipe
from microzone.store.staging import staging
from microzone.study.events import fit_events
from microzone.study.ground import fit_ground
from microzone.study.holdout import score_study


@dataclass(frozen=True, repr=False)
class Validation:
    """How well a project's maps predict what was held out.

    Attributes
    ----------
    scores : pandas.DataFrame
        A row for each target, scheme and method. `rmse` and `bias` are in ln units.
    verdicts : list of str
        A sentence on each test.
    pairs : pandas.DataFrame
        Each held-out value beside its prediction.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> microzone.validate(project).scores.empty  # it has no stations to hold out
    True
    """

    scores: pd.DataFrame
    verdicts: list[str]
    pairs: pd.DataFrame

    @classmethod
    def _of(cls, content: dict[str, Any]) -> "Validation":
        pairs = pd.DataFrame(content["pairs"])
        if len(pairs):
            pairs = pairs.explode(["observed", "predicted", "sigma"], ignore_index=True).infer_objects()
        verdicts = [verdict["text"] for verdict in content["verdicts"]]
        return cls(pd.DataFrame(content["scores"]), verdicts or [content["note"]], pairs)

    def __repr__(self) -> str:
        return "\n".join([f"<Validation: {len(self.scores)} scores>", *self.verdicts])

    def _repr_html_(self) -> str:
        if self.scores.empty:
            return escape(self.verdicts[0])
        table = self.scores.pivot_table(index=["source", "target", "scheme"], columns="method", values="rmse")
        return f"<p>RMSE of ln values</p>{table.to_html(float_format='{:.3f}'.format, na_rep='')}"


def validate(
    project: ProjectLike,
    *,
    out: PathName | None = None,
    folds: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Score the maps by hold-out, beside simpler methods.

    Parameters
    ----------
    project : path or dict
        A project file, its folder, or a dict with the same keys. In a dict, each `path` may also be a
        DataFrame or GeoDataFrame.
    out : path, optional
        A folder to write validation.json into.
    folds : int, optional
        The number of groups that stations, and earthquakes, are held out in. More is slower, and nearer to
        leave-one-out.
    progress : callable, optional
        It is called with a step's name, the amount done and the total.

    Returns
    -------
    Validation
        The scores, a verdict on each test, and the held-out pairs.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> points = [shapely.Point(20 * step, 250) for step in range(1, 25)]
    >>> periods_s = [0.2 + 0.01 * step for step in range(1, 25)]
    >>> project["stations"] = {"path": geopandas.GeoDataFrame({"t1_s": periods_s}, geometry=points, crs=6677)}
    >>> scores = microzone.validate(project).scores
    >>> "microzone" in set(scores["method"])
    True
    """
    if folds is not None and folds < 2:
        raise InputError(f"folds must be 2 or more, not {folds}.")
    settings, _ = load_project(project)
    given = Given.of(settings)  # before the files are read, so that a later edit shows as a change
    study = fit_ground(settings, progress or silent)
    events = fit_events(
        study.project, study.fit.model, study.area.grid, study.area.cell_places, study.liquefiable
    )
    scores = plain(score_study(study, events, progress or silent, folds))
    if out:
        _save(scores, Path(out), settings, given)
    return Validation._of(scores)


def _other_maps(renewal: Renewal) -> list[str]:
    """Name the tested maps that the folder does not hold as the project has them."""
    faults = renewal.faults()
    tested = [
        part for part in faults[parts.SCORES].inherited if faults[part].is_changed or faults[part].is_removed
    ]
    return [f"the event {part.event!r}" if part.event else "the ground" for part in tested]


def _save(scores: dict[str, Any], out: Path, project: Project, given: Given) -> None:
    with staging(out) as stage:
        (stage.folder / VALIDATION_FILE).write_text(as_json(scores), encoding="utf-8")
        if stage.previous is None:
            stage.commit(None, replaced=lambda name: name == VALIDATION_FILE)
            return
        renewal = Renewal.start("validate", stage, project, out, lambda *_: False, given)
        if others := _other_maps(renewal):
            warn(
                f"The maps in {out} were built from other inputs, so these scores are not saved beside them."
                f" They differ in {listing(others)}. Run `microzone build`, or `shake` for an event."
            )
            return
        run = renewal.before.changed(untested=[])
        recipe = given.recipe(parts.SCORES, run)
        recipe.variant = digest(scores)  # it differs with the folds, and the report must then follow
        renewal.commit(
            with_recipe(run, parts.SCORES, recipe), lambda name: name == VALIDATION_FILE, lambda run: run
        )
