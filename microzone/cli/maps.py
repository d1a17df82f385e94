"""The commands that make maps."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import microzone
from microzone.cli import console

if TYPE_CHECKING:
    from microzone.commands.output import Output
    from microzone.store.run import Run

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
    "report.pdf": "findings, map sheets, validation and method",
    "microzones.csv": "each zone's ground, factors and shaking",
    "zone_spectra.csv": "each zone's spectra, on one spectrum of rock",
    "districts.csv": "statistics for each district",
    "population.csv": "totals in each class",
    "damage.csv": "damaged buildings of each type",
    "spectra.csv": "spectra for each class and district",
    "run.json": "settings, inputs and warnings",
}


def outcomes(found: Iterable[str]) -> str:
    counts = Counter(found)
    return (
        f"against simpler methods, better in {counts['win']} tests,"
        f" tied in {counts['tie']}, worse in {counts['loss']}"
    )


def _describe_blends(run: "Run") -> None:
    for name, blend in run.blend.items():
        if blend["stations"]:
            constants = ", ".join(
                f"{key} {float(blend[key]):g}" for key in ("zeta", "rg_m", "radius_m", "smoothing_m")
            )
            console.say(f"  {name}: {blend['stations']} stations; {constants} ({blend['reason']})")
        method = blend["class_value"]["by"]
        if method != "class mean":
            rmse = {name: trial["class_value_rmse"] for name, trial in blend["class_value"]["tried"].items()}
            console.say(
                f"    class values are kriged from the {method}:"
                f" ln RMSE {rmse[method]:.3f}, against {rmse['class mean']:.3f} for means"
            )


def _summarise(output: "Output") -> None:
    run = output._stored.run
    cells = sum(row.cells for row in run.classes)
    console.say(
        f"\n{run.name}: {len(run.layers)} rasters of {cells:,} cells of {run.grid.cell_size_m:g} m", bold=True
    )
    _describe_blends(run)
    console.say("  amplification: {model} ({reason})".format(**run.amplification))
    if len(run.zones) == 1:
        console.say("  one microzone: the data support no more" if run.has_found_zones else "  one microzone")
    elif run.microzones:
        console.say(
            f"  {len(run.zones)} microzones, which keep {run.microzones.kept_share:.0%} of the variance"
        )
    by_reason: dict[str, list[str]] = {}
    for entry in run.left_out:
        by_reason.setdefault(entry.reason, []).append(entry.layer)
    for reason, layers in by_reason.items():
        console.say(f"  left out {', '.join(layers)}: {reason}")
    for count in run.counts:
        console.say(
            f"  {count.name}: {count.mapped:,.0f} on mapped ground,"
            f" {count.unmapped:,.0f} on unmapped, {count.outside:,.0f} outside the map"
        )
    if verdicts := (output.validation() or {}).get("verdicts"):
        console.say(f"  hold-out: {outcomes(verdict['outcome'] for verdict in verdicts)}")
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
    with console.ranked_warnings(), console.progress_bars() as progress:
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
    with console.ranked_warnings(), console.progress_bars() as progress:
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
    with console.ranked_warnings(), console.progress_bars() as progress:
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
    publish: Annotated[
        bool, typer.Option("--publish", help="Also renew the web map and the tables.")
    ] = False,
) -> None:
    """Compute one event's rasters, reusing the site model in the output folder."""
    with console.ranked_warnings(), console.progress_bars() as progress:
        output = microzone.shake(
            project,
            event=event,
            out=out,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            publish=publish,
        )
    layers = [layer for layer in output.layers.values() if layer.event == event]
    console.say(f"{event}: {len(layers)} rasters in {(output.folder / layers[0].path).parent}")
    if publish:
        console.say(f"Renewed {output.folder / 'index.html'}")


def publish(project: ProjectFile, out: OutFolder = None) -> None:
    """Make the zones, report and other products again, from the maps in the output folder."""
    with console.ranked_warnings(), console.progress_bars() as progress:
        output = microzone.publish(project, out=out, progress=progress)
    _summarise(output)
