"""The verbs that give tables: values at points, site terms, and the ground for other programs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from microzone.api.output import Output
from microzone.api.projects import PathName
from microzone.api.results import SiteTerms, frame, point_settings
from microzone.core.csvfile import write_csv
from microzone.core.jsonfile import as_json
from microzone.errors import InputError, OutputError
from microzone.inputs.project_file import load_project, validated
from microzone.output import OutputFolder
from microzone.project import RecordSettings

if TYPE_CHECKING:
    import pandas as pd

_TABLES = ("stations", "classes", "equations", "vs30_relations", "vs30_events")


def _refuse_overwriting(out: PathName | None, *inputs: Any) -> None:
    if out and any(isinstance(source, Path) and source.resolve() == Path(out).resolve() for source in inputs):
        raise OutputError(f"{out}: is also an input, and would be lost. Choose another name with --out.")


def _stored(output: Output | PathName) -> OutputFolder:
    return output._stored if isinstance(output, Output) else OutputFolder.open(output)


def sample(
    output: Output | PathName,
    points: Any,
    *,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    out: PathName | None = None,
) -> "pd.DataFrame":
    """Every raster's value at the points: a file, DataFrame or GeoDataFrame, read as a station table is.

    With `out`, the table is also written there as CSV.
    """
    from microzone.pipeline.sample import sample_rasters

    settings = point_settings(points, crs, columns)
    _refuse_overwriting(out, settings.path)
    table = frame(sample_rasters(_stored(output), settings))
    if out:
        write_csv(Path(out), table.to_dict("records"))
    return table


def export(
    output: Output | PathName, *, out: PathName, spacing_m: float = 250.0, fill_mps: float | None = None
) -> list[Path]:
    """Write the mapped Vs30 into the folder `out`: site_model.csv for OpenQuake, and vs30.grd for ShakeMap.

    `fill_mps` is the grid's value where nothing is mapped.
    """
    from microzone.pipeline.export import export_ground

    return export_ground(_stored(output), Path(out), spacing_m, fill_mps)


def site_terms(
    source: Any,
    *,
    method: str | None = None,
    reference_stations: Sequence[str] | None = None,
    reference_vs30_mps: float | None = None,
    regression_stations: Sequence[str] | None = None,
    min_records: int | None = None,
    max_pga_gal: float | None = None,
    columns: Mapping[str, str] | None = None,
    out: PathName | None = None,
) -> SiteTerms:
    """Station amplification from a flatfile (a file or DataFrame), or from a project's [records].

    The settings are those of [records]; None keeps the project's or the default. `out` names a CSV file
    for the stations, which [stations] can read. The other tables go beside it as JSON, and the classes as
    a class table.
    """
    from microzone.pipeline.site_terms import term_tables

    given = {
        "method": method,
        "reference_stations": reference_stations,
        "reference_vs30_mps": reference_vs30_mps,
        "regression_stations": regression_stations,
        "min_records": min_records,
        "max_pga_gal": max_pga_gal,
        "columns": columns,
    }
    is_project = isinstance(source, Mapping) or (
        isinstance(source, str | Path) and Path(source).suffix == ".toml"
    )
    project = load_project(source)[0] if is_project else None
    if project and project.records is None:
        raise InputError("The project has no [records]. Add that section, or give the flatfile itself.")
    base = dict(project.records) if project and project.records else {"path": source}
    settings = validated(
        RecordSettings, base | {key: value for key, value in given.items() if value is not None}, "site-terms"
    )
    _refuse_overwriting(
        out, settings.path, *(section.path for section in (project.stations if project else ()))
    )
    content = term_tables(settings, project)
    if out:
        path = Path(out)
        write_csv(path, content["stations"])
        if content["classes"]:
            write_csv(path.with_name(f"{path.stem}-classes.csv"), content["classes"])
        summary = {key: value for key, value in content.items() if key != "stations"}
        path.with_name(f"{path.stem}-summary.json").write_text(as_json(summary), encoding="utf-8")
    tables = {name: frame(content[name]) for name in _TABLES}
    return SiteTerms(**tables, reference=content["reference"], untied_stations=content["untied_stations"])
