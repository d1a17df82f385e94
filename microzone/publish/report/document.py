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
from microzone.core.lazy import package_folder
from microzone.errors import warn
from microzone.publish.publication import Publication
from microzone.publish.reading import headline_layer, settings_of
from microzone.publish.report import method, results
from microzone.publish.report.map_frame import MapFrame
from microzone.publish.report.sheets import Sheets, sheet_layers
from microzone.publish.report.sources import sources

_PNG_DPI = 150
_COVER_MAP_MM = 122, 112


def _font_files() -> list[Path]:
    """Those that matplotlib and matplotlib-fontja carry, so that every machine sets the same pages."""
    latin, japanese = map(package_folder, ("matplotlib", "matplotlib_fontja"))
    folder = latin / "mpl-data" / "fonts" / "ttf"
    return [folder / "DejaVuSans.ttf", folder / "DejaVuSans-Bold.ttf", next(japanese.rglob("*.ttf"))]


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

    fonts = [FT2Font(str(path)) for path in _font_files()]
    return not all(any(font.get_char_index(ord(char)) for font in fonts) for char in unusual)


def _content(publication: Publication, folder: Path) -> dict[str, Any]:
    output, words, settings = publication.output, publication.words, settings_of(publication.output)
    run, sheets = output.run, Sheets(publication, folder)
    stated = {key: getattr(settings, key) for key in ("client", "author", "date", "revision")}
    stated["date"] = settings.date or run["created"][:10]
    return {
        "name": run["name"],
        "language": words.language,
        "words": words.texts["report"],
        "made": words("report.made", version=run["microzone_version"], date=run["created"][:10]),
        "title_block": [[words(f"report.{key}"), value] for key, value in stated.items() if value],
        "note": words.note,
        "cover": sheets.sheet(headline_layer(output), MapFrame(publication, folder, *_COVER_MAP_MM)),
        "findings": list(results.main_findings(publication)),
        "before_sheets": [*results.exposure(publication), *results.districts(publication)],
        "sheet_page": sheets.page_mm,
        "sheets": [sheets.sheet(layer) for layer in sheet_layers(output)],
        "after_sheets": [
            *results.spectra(publication, folder),
            *results.values(publication),
            *results.classes(publication),
            *method.validation(publication, folder),
            *method.method(publication),
            *sources(publication),
        ],
    }


@contextmanager
def writing_report(publication: Publication) -> Iterator[None]:
    """Typst works on threads of its own, so other products can be made meanwhile."""
    output = publication.output
    with tempfile.TemporaryDirectory(dir=output.folder) as name, ThreadPoolExecutor(2) as pool:
        folder = Path(name)
        text = json.dumps(plain(_content(publication, folder)), ensure_ascii=False)
        (folder / "content.json").write_text(text, encoding="utf-8", errors="replace")
        for template in Path(__file__).parent.glob("*.typ"):
            shutil.copyfile(template, folder / template.name)
        if other_fonts := _needs_other_fonts(text):
            warn(
                "report.pdf: some characters in your names are in neither its Latin nor its Japanese font."
                " They show as boxes, unless this machine has a font for them."
            )
        fonts = typst.Fonts(
            include_system_fonts=other_fonts,
            include_embedded_fonts=False,
            font_paths=sorted({str(path.parent) for path in _font_files()}),
        )
        names = [layer.name.replace("/", "_") for layer in sheet_layers(output)]

        def set_in_type(template: str, **options: Any) -> Any:
            return typst.compile(str(folder / template), font_paths=fonts, **options)

        pdf = pool.submit(set_in_type, "report.typ")
        halves = [
            pool.submit(
                set_in_type, "sheets.typ", format="png", ppi=_PNG_DPI, sys_inputs={"first": str(first)}
            )
            for first in range(min(2, len(names)))
        ]
        yield
        (output.folder / "report.pdf").write_bytes(pdf.result())
        (output.folder / "sheets").mkdir()
        for first, half in enumerate(half.result() for half in halves):
            for stem, page in zip(names[first::2], half if isinstance(half, list) else [half], strict=True):
                (output.folder / "sheets" / f"{stem}.png").write_bytes(page)
