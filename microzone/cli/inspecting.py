"""The commands that examine inputs and results."""

from pathlib import Path
from typing import Annotated, Any

import typer

import microzone
from microzone.cli import console
from microzone.cli.console import JsonFlag
from microzone.cli.maps import OutFolder, ProjectFile, outcomes
from microzone.errors import InputError

Columns = Annotated[
    list[str] | None,
    typer.Option("--column", "--columns", metavar="OURS=THEIRS", help="Name a column; may be repeated."),
]
OutTable = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the table to this CSV file.")]


def column_mapping(pairs: list[str] | None) -> dict[str, str] | None:
    if faulty := [pair for pair in pairs or () if "=" not in pair]:
        raise InputError(f"--column {faulty[0]}: write it as OURS=THEIRS, such as lon=Longitude.")
    if pairs:
        return dict(pair.split("=", 1) for pair in pairs)
    return None


def init(
    geology: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Class polygons, a raster, or a J-SHIS mesh file.")
    ] = None,
    stations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A station table or point layer.")
    ] = None,
    records: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A flatfile of earthquake records.")
    ] = None,
    class_table: Annotated[Path | None, typer.Option(metavar="FILE", help="Values for each class.")] = None,
    buildings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Buildings by type, for maps of damage.")
    ] = None,
    fragility: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Their curves: a table, an NRML file, or hazus.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The project file to write.")] = Path(
        "project.toml"
    ),
    language: Annotated[str, typer.Option(help="Of the maps and report: en, ja or es.")] = "en",
) -> None:
    """Inspect your files and write a commented project file."""
    undecided = microzone.init(
        geology=geology,
        stations=stations,
        records=records,
        class_table=class_table,
        buildings=buildings,
        fragility=fragility,
        out=out,
        language=language,
    )
    console.say(
        f"Wrote {out}. "
        + ("Settle the lines marked DECIDE in it:" if undecided else f"Next: microzone build {out}")
    )
    for message in undecided:
        console.say(f"  {message}")


def check(project: ProjectFile, as_json: JsonFlag = False) -> None:
    """Read every input and report what was understood; compute nothing."""
    findings = microzone.check(project)
    errors = findings[findings["level"] == "error"]
    if as_json:
        console.show_rows(findings.to_dict("records"), as_json=True)
    else:
        for part, rows in findings.groupby("input", sort=False):
            console.say(part, bold=True)
            for level, message in zip(rows["level"], rows["message"], strict=True):
                console.say(
                    {
                        "info": f"  {message}",
                        "warning": f"  warning: {message}",
                        "error": "  error: see below",
                    }[level]
                )
    if len(errors):
        raise InputError("\nerror: ".join(errors["message"]))
    if not as_json:
        console.say(f"Ready: microzone build {project}")


def _show_tests(scores: list[dict[str, Any]]) -> None:
    """Show a line for each test, beside the baseline that decides it."""
    rmse = {(row["source"], row["target"], row["scheme"], row["method"]): row["rmse"] for row in scores}
    ours = [row for row in scores if row["method"] == "microzone"]
    rows = [
        {
            "tested on": row["source"],
            "target": row["target"],
            "left out": row["scheme"],
            "n": row["n"],
            "result": {"win": "better", "tie": "tie", "loss": "WORSE"}[row["outcome"]],
            "ours": f"{row['rmse']:.3f}",
            "baseline": f"{rmse[row['source'], row['target'], row['scheme'], row['against']]:.3f}"
            f" {row['against']}",
            "in 90%": f"{row['coverage_90']:.0%}",
        }
        for row in ours
    ]
    console.show_rows(rows, as_json=False)
    console.say(f"\nIn all, {outcomes(row['outcome'] for row in ours)}.", bold=True)
    console.say(
        "Errors are the RMSE of ln values. A tie is a difference that a paired test cannot tell from chance."
    )


def validate(
    project: ProjectFile,
    out: OutFolder = None,
    folds: Annotated[
        int | None, typer.Option(min=2, metavar="N", help="Groups to hold out in turn; more is slower.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Score the maps by hold-out, beside simpler methods."""
    with console.progress_bars() as progress:
        result = microzone.validate(
            project,
            out=out or (project if project.is_dir() else project.parent) / "out",
            folds=folds,
            progress=progress,
        )
    if as_json:
        console.show_rows(result.scores.to_dict("records"), as_json=True)
    if as_json or result.scores.empty:
        for verdict in result.verdicts:
            (console.note if as_json else console.say)(verdict)
    else:
        _show_tests(result.scores.to_dict("records"))


def sample(
    output: Annotated[Path, typer.Argument(metavar="OUT", help="An output folder.")],
    points: Annotated[
        Path, typer.Argument(metavar="POINTS", help="A table of points, or a layer of points or lines.")
    ],
    crs: Annotated[str | None, typer.Option(help="The points' CRS, if they are not lon and lat.")] = None,
    columns: Columns = None,
    out: OutTable = None,
    as_json: JsonFlag = False,
    keep_columns: Annotated[bool, typer.Option("--keep-columns", help="Add your own columns.")] = False,
) -> None:
    """Every layer's value at the points."""
    table = microzone.sample(
        output, points, crs=crs, columns=column_mapping(columns), out=out, keep_columns=keep_columns
    )
    if out and not as_json:
        console.say(f"Wrote {len(table)} points to {out}")
    else:
        console.show_rows(table.drop(columns="geometry").to_dict("records"), as_json=as_json)


def suggest(
    project: ProjectFile,
    count: Annotated[int, typer.Option(metavar="N", help="How many places.")] = 10,
    quantity: Annotated[
        str | None, typer.Option(help="t1, gp, vs30 or terms; default: the one with the most stations.")
    ] = None,
    candidates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The only places to choose from, such as schools.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: suggested.csv beside the project file.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Where to measure next, as a table and as points for a GIS or GPS receiver."""
    out = out or (project if project.is_dir() else project.parent) / "suggested.csv"
    table = microzone.suggest(project, count=count, quantity=quantity, candidates=candidates, out=out)
    console.show_rows(table.drop(columns="geometry").to_dict("records"), as_json=as_json)
    console.note(
        f"Together they would narrow the map's sigma by about {table['gain_percent'].sum():.2g}%."
        f" Wrote {out.with_suffix('.csv')}, and beside it .geojson, .gpx and .kml."
    )


def site_terms(
    source: Annotated[
        Path, typer.Argument(metavar="FLATFILE", help="A flatfile, or a project file with records.")
    ],
    method: Annotated[
        str | None, typer.Option(help="event-terms (default), regression or reference-ratio.")
    ] = None,
    reference_station: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A station fixed at 1; may be repeated.")
    ] = None,
    reference_vs30_mps: Annotated[
        float | None, typer.Option(help="Vs30 of the reference ground; default 600.")
    ] = None,
    regression_station: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Fit the regression on these only; * is a wildcard."),
    ] = None,
    min_records: Annotated[
        int | None, typer.Option(help="The fewest records that give a term; default 3.")
    ] = None,
    max_pga_gal: Annotated[
        float | None, typer.Option(help="Leave out records this strong; default 200.")
    ] = None,
    columns: Columns = None,
    out: OutTable = None,
    as_json: JsonFlag = False,
) -> None:
    """Station amplification, T1 and Gp from earthquake records."""
    terms = microzone.site_terms(
        source,
        method=method,
        reference_stations=reference_station or None,
        reference_vs30_mps=reference_vs30_mps,
        regression_stations=regression_station or None,
        min_records=min_records,
        max_pga_gal=max_pga_gal,
        columns=column_mapping(columns),
        out=out,
    )
    brief = [
        name
        for name in ("id", "class", "records", "t1_s", "gp", "af_pga", "af_pgv", "af_psi")
        if name in terms.stations
    ]
    console.show_rows(terms.stations.to_dict("records"), as_json=as_json, columns=brief)
    for title, table in (("Class means", terms.classes), ("log AF = a log Vs30 + b", terms.vs30_relations)):
        if len(table) and not as_json:
            console.say(f"\n{title}", bold=True)
            console.show_rows(table.to_dict("records"), as_json=False)
    console.note(
        f"{len(terms.stations)} stations, relative to {terms.reference}. "
        + (f"Wrote {out}." if out else "Add --out FILE to save every period.")
    )
