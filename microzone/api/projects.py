"""The verbs that take a project: a project file, or a dict with the same keys."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from microzone.api.output import Output
from microzone.api.results import Model, Validation, frame, point_settings
from microzone.core.progress import silent
from microzone.errors import InputError
from microzone.inputs.project_file import load_project

if TYPE_CHECKING:
    import pandas as pd

PathName: TypeAlias = str | PathLike[str]
ProjectLike: TypeAlias = PathName | Mapping[str, Any]
OnProgress: TypeAlias = Callable[[str, int, int], None] | None


def build(
    project: ProjectLike,
    *,
    out: PathName | None = None,
    rasters_only: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress = None,
) -> Output:
    """Build every map of a project into `out` (default: out/ beside the project file).

    In a dict, each `path` may also be a DataFrame or GeoDataFrame. `workers` is a number of threads,
    `scheduler` the address of a Dask cluster, and `progress` is called with a step's name, the amount done
    and the total.

    >>> import geopandas, shapely, tempfile
    >>> square = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[shapely.box(0, 0, 500, 500)])
    >>> project = {"geology": {"path": square, "crs": "EPSG:6677", "class_table": "tokyo-gas"}}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     output = build(project, out=f"{folder}/out", rasters_only=True)
    ...     print(output.read("site/t1").values.shape, output.read("site/t1").values[0, 0].round(3))
    (10, 10) 0.164
    """
    from microzone.pipeline.build import build_project
    from microzone.study.tiles import Computing

    settings, folder = load_project(project)
    target = Path(out or folder / "out")
    build_project(
        settings, target, Computing(workers, scheduler), progress or silent, rasters_only=rasters_only
    )
    return Output.open(target)


def shake(
    project: ProjectLike,
    *,
    event: str,
    out: PathName | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress = None,
    publish: bool = False,
) -> Output:
    """Compute one event's rasters on the site model in `out`. Refuses if that model's inputs changed.

    With `publish`, the web map and the tables are renewed with them, all or nothing.
    """
    from microzone.pipeline.shake import shake_event
    from microzone.study.tiles import Computing

    settings, folder = load_project(project)
    target = Path(out or folder / "out")
    shake_event(settings, event, target, Computing(workers, scheduler), progress or silent, publish=publish)
    return Output.open(target)


def check(project: ProjectLike) -> "pd.DataFrame":
    """Read every input and compute nothing.

    Returns rows of `input`, `level` and `message`. A fault in an input is a row of level "error", not an
    exception, so that all are seen at once.
    """
    import pandas as pd

    from microzone.pipeline.check import check_project

    return pd.DataFrame(check_project(load_project(project)[0]))


def validate(
    project: ProjectLike,
    *,
    out: PathName | None = None,
    folds: int | None = None,
    progress: OnProgress = None,
) -> Validation:
    """Score the maps by hold-out, beside the baselines. With `out`, also write validation.json there.

    `folds` is the number of groups that stations, and earthquakes, are held out in; more is slower and nearer
    to leave-one-out.
    """
    from microzone.pipeline.validate import validate_project

    if folds is not None and folds < 2:
        raise InputError(f"folds must be 2 or more, not {folds}.")
    return Validation._of(
        validate_project(load_project(project)[0], Path(out) if out else None, folds, progress or silent)
    )


def fit(project: ProjectLike) -> Model:
    """Fit a project's site model and events, to predict at any points without writing a map."""
    from microzone.pipeline.fit import fit_project

    return Model(fit_project(load_project(project)[0]))


def suggest(
    project: ProjectLike,
    *,
    count: int,
    quantity: str | None = None,
    candidates: Any = None,
    out: PathName | None = None,
) -> "pd.DataFrame":
    """The places where new measurements would most reduce the map's uncertainty, the best first.

    `quantity` is "t1", "gp", "vs30" or "terms"; by default, the one with the most stations. `candidates`
    is a table or layer of the only places to choose from. `out` names a CSV file, beside which GeoJSON, GPX
    and KML points are written.
    """
    from microzone.pipeline.suggest import free_paths, save_suggestions, suggestions

    settings = load_project(project)[0]
    points = None if candidates is None else point_settings(candidates, None, None)
    paths = free_paths(Path(out), settings, points) if out else []
    table = frame(suggestions(settings, count, quantity, points))
    if paths:
        save_suggestions(table, paths)
    return table


def demo(folder: PathName = "microzone-demo", *, progress: OnProgress = None) -> Output:
    """Write the bundled synthetic town into the folder, and build it."""
    return example("demo", folder, progress=progress)


def example(
    name: str, folder: PathName | None = None, *, source: PathName | None = None, progress: OnProgress = None
) -> Output:
    """Write a real region's project into the folder (default: microzone-NAME), fetch its data, and build it.

    `source` is a folder that already holds the files, or the address of a mirror.
    """
    from microzone.pipeline.example import write_example

    project = write_example(
        name, Path(folder or f"microzone-{name}"), None if source is None else str(source), progress or silent
    )
    return build(project, progress=progress)


def init(
    *,
    geology: PathName,
    stations: PathName | None = None,
    records: PathName | None = None,
    class_table: PathName | None = None,
    buildings: PathName | None = None,
    fragility: PathName | None = None,
    out: PathName = "project.toml",
    language: str = "en",
) -> list[str]:
    """Inspect the files and write a commented project file. Returns what is left to decide, if anything."""
    from microzone.pipeline.init import write_project_file

    files = {"geology": geology, "stations": stations, "records": records, "class_table": class_table}
    files |= {"buildings": buildings, "fragility": None if str(fragility).lower() == "hazus" else fragility}
    if bool(buildings) != bool(fragility):
        raise InputError(
            'Damage needs both `buildings` and `fragility`: a file of curves, or "hazus". Give both.'
        )
    return write_project_file(
        Path(out), {role: Path(path) if path else None for role, path in files.items()}, language
    )
