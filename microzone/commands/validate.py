"""`validate`: hold-out scores without building the maps."""

from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from microzone.core.jsonfile import as_json, plain
from microzone.core.progress import Progress, silent
from microzone.errors import InputError, warn
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.sources import PathName
from microzone.project import Project
from microzone.store import provenance, renewal
from microzone.store.file_names import VALIDATION_FILE
from microzone.store.staging import staging
from microzone.store.stored_model import load_model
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
    inputs = provenance.site_inputs(settings)
    study = fit_ground(settings, progress or silent)
    events = fit_events(
        study.project, study.fit.model, study.area.grid, study.area.cell_places, study.liquefiable
    )
    scores = plain(score_study(study, events, progress or silent, folds))
    if out:
        _save(scores, Path(out), settings, provenance.site_fingerprint(study.project, inputs))
    return Validation._of(scores)


def _save(scores: dict[str, Any], out: Path, project: Project, fingerprint: str) -> None:
    with staging(out) as stage:
        previous = stage.previous
        if previous and load_model(stage.out).fingerprint != fingerprint:
            warn(
                f"The maps in {out} were built from other inputs, so these scores are not saved beside them."
            )
            return
        (stage.folder / VALIDATION_FILE).write_text(as_json(scores), encoding="utf-8")
        if previous:
            run = previous.run
            if run.untested:
                untested = renewal.changed_events(project, run)
                run = run.changed(
                    untested=untested, stale=[name for name in run.stale if name != VALIDATION_FILE]
                )
            stage.commit(lambda: run, replaced=lambda name: name == VALIDATION_FILE)
        else:
            stage.commit(None, replaced=lambda name: name == VALIDATION_FILE)
