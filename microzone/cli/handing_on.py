"""The commands that serve other programs."""

from pathlib import Path
from typing import Annotated

import typer

import microzone
from microzone.cli import console


def export(
    output: Annotated[Path, typer.Argument(metavar="OUT", help="An output folder.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: export/ beside OUT.")] = None,
    spacing_m: Annotated[float, typer.Option(help="The distance between points.")] = 250.0,
    fill_mps: Annotated[
        float | None, typer.Option(help="The Vs30 of ShakeMap's grid where nothing is mapped; default: none.")
    ] = None,
) -> None:
    """The mapped Vs30 as OpenQuake's site model and as ShakeMap's grid."""
    folder = out or output.resolve().parent / "export"
    for path in microzone.export(output, out=folder, spacing_m=spacing_m, fill_mps=fill_mps):
        console.say(f"Wrote {path}")


def qgis_plugin(
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="The file to write.")] = Path(
        "microzone-qgis.zip"
    ),
) -> None:
    """Write the plugin that makes the maps from inside QGIS."""
    from microzone.products.qgis.plugin_zip import write_plugin

    write_plugin(out)
    console.say(f"Wrote {out}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")
