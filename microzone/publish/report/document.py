"""Puts the report together."""

import logging
import math
import warnings
from collections.abc import Iterator

from matplotlib.backends.backend_pdf import PdfPages

from microzone.core.layers import LayerInfo
from microzone.core.typeface import house_style
from microzone.errors import warn
from microzone.output import GEOLOGY, OutputFolder
from microzone.publish.reading import value_layers
from microzone.publish.report import chapters
from microzone.publish.report.paper import GREY, HEIGHT_MM, WIDTH_MM, Flow, Page
from microzone.publish.report.sheets import Sheets

_PNG_DPI = 150


def sheet_layers(output: OutputFolder) -> list[LayerInfo]:
    """The ground, and the main measures of amplification and of each event, with the Sa nearest 1 s."""
    layers = value_layers(output)
    period_s = min(
        (layer.period_s for layer in layers if layer.period_s),
        key=lambda period_s: abs(math.log(period_s)),
        default=None,
    )
    chosen = [layer for layer in layers if layer.kind.sheet and layer.period_s in (None, period_s)]
    return [output.layers[GEOLOGY], *chosen]


def _pages(output: OutputFolder) -> Iterator[tuple[Page, LayerInfo | None]]:
    sheets, front, back = Sheets(output), Flow(), Flow()
    chapters.summary(front, output, sheets.words)
    yield from ((page, None) for page in front.pages)
    yield from ((sheets.sheet(layer), layer) for layer in sheet_layers(output))
    for chapter in (chapters.classes, chapters.validation, chapters.method):
        chapter(back, output, sheets.words)
    yield from ((page, None) for page in back.pages)


def write_report(output: OutputFolder) -> None:
    (output.folder / "sheets").mkdir()
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it remarks on every table that it drops
    metadata = {"Title": output.run["name"], "Creator": f"microzone {output.run['microzone_version']}"}
    with (
        house_style(),
        warnings.catch_warnings(record=True) as caught,
        PdfPages(output.folder / "report.pdf", metadata=metadata) as pdf,
    ):
        warnings.simplefilter("always")
        for number, (page, layer) in enumerate(_pages(output), 1):
            if layer:
                page.figure.savefig(
                    output.folder / "sheets" / f"{layer.name.replace('/', '_')}.png",
                    dpi=_PNG_DPI,
                    pil_kwargs={"compress_level": 2},
                )
            page.text(WIDTH_MM / 2, HEIGHT_MM - 7, str(number), 7, color=GREY, ha="center")
            pdf.savefig(page.figure)
            page.figure.clear()
    if any("missing from" in str(warning.message) for warning in caught):
        warn(
            "report.pdf: some characters in your names are in neither its Latin nor its Japanese font, and"
            " show as boxes."
        )
