"""Hold-out scores without building the maps."""

from pathlib import Path
from typing import Any

from microzone.core.jsonfile import as_json, plain
from microzone.core.progress import Progress
from microzone.errors import warn
from microzone.project import Project
from microzone.store import provenance
from microzone.store.staging import VALIDATION, staging
from microzone.store.stored_model import load_model
from microzone.study.events import fit_events
from microzone.study.ground import fit_ground
from microzone.study.holdout import score_project


def validate_project(
    project: Project, out: Path | None, folds: int | None, progress: Progress
) -> dict[str, Any]:
    """The content of validation.json, which is also written to `out` if that is given."""
    inputs = provenance.site_inputs(project)
    study = fit_ground(project, progress)
    project = study.project
    fingerprint = provenance.site_fingerprint(project, inputs)
    area, site = study.area, study.fit.model
    events = fit_events(project, site, area.grid, area.cell_places, study.liquefiable)
    scores = plain(score_project(project, study.evidence, study.fit, events, progress, folds))
    if out is not None:
        with staging(out) as stage:
            if (previous := stage.previous) and load_model(stage.out).fingerprint != fingerprint:
                warn(
                    f"The maps in {out} were built from other inputs, so these scores are not saved beside"
                    " them."
                )
                return scores
            (stage.folder / VALIDATION).write_text(as_json(scores), encoding="utf-8")
            stage.commit(
                (lambda files: as_json(previous.run | {"files": files})) if previous else None,
                replaced=lambda name: name == VALIDATION,
            )
    return scores
