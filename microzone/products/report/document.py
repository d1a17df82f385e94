"""Puts the report together. Typst sets it from report.typ, and takes every text as data."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typst

from microzone.core.jsonfile import plain
from microzone.core.layers import ZONE
from microzone.core.typeface import font_files
from microzone.errors import warn
from microzone.products.choices import leading_layer, settings_of
from microzone.products.earlier import EarlierProducts
from microzone.products.publication import Publication
from microzone.products.report import cover, method, results, zones
from microzone.products.report.inputs import inputs
from microzone.products.report.map_frame import MapFrame
from microzone.products.report.sheet_files import write_sheets
from microzone.products.report.sheets import Sheets, pictured_layers, sheet_layers
from microzone.products.report.sources import sources
from microzone.store.file_names import REPORT_FILE

_COVER_MAP_MM = 112, 92
_COVER_ROWS = 4  # of events; the map gives way to any more
_ROW_MM = 5
_LOWEST_MAP_MM = 60


def _needs_other_fonts(text: str) -> bool:
    if not (
        unusual := {
            char
            for char in set(text)
            if char > "\u024f" and char not in "–—…" and not char.encode("cp932", "ignore")
        }
    ):
        return False
    from matplotlib.ft2font import FT2Font

    fonts = [FT2Font(str(path)) for path in font_files()]
    return not all(any(font.get_char_index(ord(char)) for font in fonts) for char in unusual)


def _content(publication: Publication, folder: Path) -> dict[str, Any]:
    output = publication.output
    words = publication.words
    settings = settings_of(publication.output)
    run = output.run
    sheets = Sheets(publication, folder)
    stated = {key: getattr(settings, key) for key in ("client", "author", "date", "revision")}
    stated["date"] = settings.date or run.created[:10]
    frame = MapFrame(publication, folder, *_COVER_MAP_MM)
    chosen = sheet_layers(output)
    pictured = pictured_layers(output, chosen)
    drawn = {layer.name: sheets.sheet(layer) for layer in pictured}
    rows_over = max(len(run.events) - _COVER_ROWS, 0)
    cover_frame = frame
    if rows_over:
        cover_frame = MapFrame(
            publication, folder, _COVER_MAP_MM[0], max(_COVER_MAP_MM[1] - _ROW_MM * rows_over, _LOWEST_MAP_MM)
        )
    cover_sheet = sheets.sheet(leading_layer(output), cover_frame)
    others = len(pictured) - len(chosen)
    of_zones = []
    if by_zone := publication.by_zone:
        of_zones = list(
            zones.microzones(publication, by_zone, sheets.sheet(output.layers[ZONE], frame), folder)
        )
    return {
        "name": run.name,
        "language": words.language,
        "words": words.texts["report"],
        "made": words("report.made", version=run.microzone_version, date=run.created[:10]),
        "title_block": [[words(f"report.{key}"), value] for key, value in stated.items() if value],
        "note": publication.captions.note,
        "cover": cover_sheet,
        "first_page": list(cover.first_page(publication)),
        "cautions": sheets.cautions(),
        "other_sheets": words("report.other_sheets", count=others) if others else "",
        "findings": [
            *results.main_findings(publication),
            *results.exposure(publication),
            *results.districts(publication),
        ],
        "zones": of_zones,
        "before_sheets": [
            *results.own_sections(publication),
            *results.damage(publication),
            *results.facilities(publication),
        ],
        "sheet_page": sheets.page_mm,
        "sheets": [drawn[layer.name] for layer in chosen],
        "pictures": {f"{name.replace('/', '_')}.png": sheet for name, sheet in drawn.items()},
        "after_sheets": [
            *results.spectra(publication, folder),
            *results.values(publication),
            *results.classes(publication),
            *method.validation(publication, folder),
            *method.method(publication),
            *inputs(publication),
            *sources(publication),
        ],
    }


def _fonts(*, of_the_system: bool) -> typst.Fonts:
    folders = sorted({str(path.parent) for path in font_files()})
    return typst.Fonts(
        include_system_fonts=of_the_system, include_embedded_fonts=False, font_paths=list(folders)
    )


def _set_in_type(folder: Path, out: Path, fonts: typst.Fonts) -> None:
    (out / REPORT_FILE).write_bytes(typst.compile(str(folder / "report.typ"), font_paths=fonts))


@contextmanager
def writing_report(publication: Publication, earlier: EarlierProducts) -> Iterator[None]:
    """It is set on threads of its own, so other products can be made meanwhile."""
    with tempfile.TemporaryDirectory(dir=publication.output.folder) as name, ThreadPoolExecutor(2) as pool:
        folder = Path(name)
        content = _content(publication.with_titles(), folder)
        text = json.dumps(plain(content), ensure_ascii=False)
        (folder / "content.json").write_text(text, encoding="utf-8", errors="replace")
        for template in Path(__file__).parent.glob("*.typ"):
            shutil.copyfile(template, folder / template.name)
        if other_fonts := _needs_other_fonts(text):
            warn(
                "report.pdf: some characters in your names are in neither its Latin nor its Japanese font."
                " They show as boxes, unless this machine has a font for them."
            )
        out = publication.output.folder
        fonts = _fonts(of_the_system=other_fonts)
        sheets = pool.submit(write_sheets, out, content, folder, fonts, earlier)
        report = pool.submit(_set_in_type, folder, out, fonts)
        yield
        sheets.result()
        report.result()
