"""The commands that make maps."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import microzone
from microzone.cli import console

if TYPE_CHECKING:
    from microzone.api.output import Output

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project file.", show_default=False)]
OutFolder = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The output folder; default: out/ beside the project file.")
]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Local threads; default: the cores, up to 8.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Compute the tiles on this Dask cluster.")
]

_TO_OPEN = {
    "index.html": "the web map, in any browser",
    "project.qgz": "every layer, in QGIS",
    "report.pdf": "map sheets, validation and method",
    "districts.csv": "statistics for each district",
    "run.json": "settings, inputs and warnings",
}


def _summarise(output: "Output") -> None:
    run, grid = output.run, output.grid
    cells = sum(row["cells"] for row in run["classes"])
    console.say(
        f"\n{run['name']}: {len(output.layers)} rasters of {cells:,} cells of {grid.cell_size_m:g} m",
        bold=True,
    )
    for name, blend in run["blend"].items():
        if blend["stations"]:
            constants = ", ".join(
                f"{key} {float(blend[key]):g}" for key in ("zeta", "rg_m", "radius_m", "smoothing_m")
            )
            console.say(f"  {name}: {blend['stations']} stations; {constants} ({blend['reason']})")
        if (chosen := blend.get("class_value", {})).get("by", "class mean") != "class mean":
            plain, used = (chosen["tried"][key]["class_value_rmse"] for key in ("class mean", chosen["by"]))
            console.say(
                f"    class values vary by {chosen['by']}: ln RMSE {used:.3f}, against {plain:.3f} for means"
            )
    console.say("  amplification: {model} ({reason})".format(**run["amplification"]))
    for entry in run["left_out"]:
        console.say("  left out {layer}: {reason}".format(**entry))
    if verdicts := (output.validation() or {}).get("verdicts"):
        lost = sum(verdict["best"] != "microzone" for verdict in verdicts)
        console.say(
            f"  hold-out: a baseline does better in {lost} of {len(verdicts)} tests; see validation.json"
        )
    console.say("Open:", bold=True)
    for name, what in _TO_OPEN.items():
        if (output.folder / name).is_file():
            console.say(f"  {output.folder / name}  {what}")


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(
        "microzone-demo"
    ),
) -> None:
    """Write the bundled synthetic town to DIR, and build DIR/out."""
    with console.progress_bars() as progress:
        output = microzone.demo(folder, progress=progress)
    _summarise(output)


def example(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The region: wellington.")],
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Where to write it; default: microzone-NAME.")
    ] = None,
    source: Annotated[
        str | None, typer.Option(help="A folder that holds the data already, or a mirror's address.")
    ] = None,
) -> None:
    """Download a real region's public data to DIR, and build DIR/out."""
    with console.progress_bars() as progress:
        output = microzone.example(name, folder, source=source, progress=progress)
    _summarise(output)


def build(
    project: ProjectFile,
    out: OutFolder = None,
    rasters_only: Annotated[
        bool, typer.Option("--rasters-only", help="Skip the web map, QGIS project, report and validation.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Build every map of a project."""
    with console.progress_bars() as progress:
        output = microzone.build(
            project,
            out=out,
            rasters_only=rasters_only,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    _summarise(output)


def shake(
    project: ProjectFile,
    event: Annotated[str, typer.Option(metavar="NAME", help="The event's name in the project.")],
    out: OutFolder = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Compute one event's rasters, reusing the site model in the output folder."""
    with console.progress_bars() as progress:
        output = microzone.shake(
            project, event=event, out=out, workers=workers, scheduler=scheduler, progress=progress
        )
    layers = [layer for layer in output.layers.values() if layer.event == event]
    console.say(f"{event}: {len(layers)} rasters in {(output.folder / layers[0].path).parent}")
