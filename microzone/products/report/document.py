"""Puts the report together. Typst sets it from report.typ, and takes every text as data."""

import json
import shutil
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pypdfium2
import typst

from microzone.core.jsonfile import plain
from microzone.core.layers import ZONE
from microzone.core.typeface import font_files
from microzone.errors import warn
from microzone.products.choices import leading_layer, settings_of
from microzone.products.publication import Publication
from microzone.products.report import method, results, zones
from microzone.products.report.map_frame import MapFrame
from microzone.products.report.sheets import Sheets, only_pictured, sheet_layers
from microzone.products.report.sources import sources
from microzone.store.output_folder import OutputFolder

_PNG_DPI = 150
_PDFIUM = threading.Lock()  # it may work for only one thread at a time
_COVER_MAP_MM = 112, 100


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
    others = only_pictured(output, chosen)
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
        "cover": sheets.sheet(leading_layer(output), frame),
        "findings": list(results.main_findings(publication)),
        "zones": of_zones,
        "before_sheets": [
            *results.own_sections(publication),
            *results.exposure(publication),
            *results.districts(publication),
            *results.damage(publication),
        ],
        "sheet_page": sheets.page_mm,
        "sheets": [sheets.sheet(layer) for layer in chosen],
        "other_sheets": [sheets.sheet(layer) for layer in others],
        "pictures": [[f"{layer.name.replace('/', '_')}.png" for layer in own] for own in (chosen, others)],
        "after_sheets": [
            *results.spectra(publication, folder),
            *results.values(publication),
            *results.classes(publication),
            *method.validation(publication, folder),
            *method.method(publication),
            *sources(publication),
        ],
    }


def _draw_sheets(pdf: bytes, paths: list[Path], level: int) -> None:
    with _PDFIUM, ThreadPoolExecutor(1) as saving, closing(pypdfium2.PdfDocument(pdf)) as document:
        pages = [mark.get_dest().get_index() for mark in document.get_toc() if mark.level == level]
        saved = None
        for path, page in zip(paths, pages, strict=True):
            bitmap = document[page].render(scale=_PNG_DPI / 72, no_smoothimage=True, rev_byteorder=True)
            picture = bitmap.to_pil()
            bitmap.close()
            if saved:
                saved.result()
            saved = saving.submit(picture.save, path, compress_level=1, dpi=(_PNG_DPI, _PNG_DPI))
        if saved:
            saved.result()


def _set_in_type(source: Path, output: OutputFolder, pictures: list[list[str]], *, other_fonts: bool) -> None:
    folders = sorted({str(path.parent) for path in font_files()})
    fonts = typst.Fonts(
        include_system_fonts=other_fonts, include_embedded_fonts=False, font_paths=list(folders)
    )
    pdf = typst.compile(str(source), font_paths=fonts)
    (output.folder / "report.pdf").write_bytes(pdf)
    (output.folder / "sheets").mkdir()
    in_report, others = ([output.folder / "sheets" / name for name in own] for own in pictures)
    _draw_sheets(pdf, in_report, level=1)
    if others:
        _draw_sheets(typst.compile(str(source.with_name("pictures.typ")), font_paths=fonts), others, level=0)


@contextmanager
def writing_report(publication: Publication) -> Iterator[None]:
    """It is set on a thread of its own, so other products can be made meanwhile."""
    with tempfile.TemporaryDirectory(dir=publication.output.folder) as name, ThreadPoolExecutor(1) as pool:
        folder = Path(name)
        content = _content(publication, folder)
        text = json.dumps(plain(content), ensure_ascii=False)
        (folder / "content.json").write_text(text, encoding="utf-8", errors="replace")
        for template in Path(__file__).parent.glob("*.typ"):
            shutil.copyfile(template, folder / template.name)
        if other_fonts := _needs_other_fonts(text):
            warn(
                "report.pdf: some characters in your names are in neither its Latin nor its Japanese font."
                " They show as boxes, unless this machine has a font for them."
            )
        done = pool.submit(
            _set_in_type,
            folder / "report.typ",
            publication.output,
            content["pictures"],
            other_fonts=other_fonts,
        )
        yield
        done.result()
