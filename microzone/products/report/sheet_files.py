"""sheets/: each map sheet as a PNG. A sheet that has not changed is copied, and not drawn again."""

import hashlib
import json
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

import pypdfium2
import typst
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from microzone.core.jsonfile import plain
from microzone.products.earlier import EarlierProducts

_PNG_DPI = 150
_PDFIUM = threading.Lock()  # it may work for only one thread at a time
_MARK = "Drawn from"
_ON_EVERY_SHEET = ("name", "language", "title_block", "sheet_page")


def _mark_of(sheet: dict[str, Any], content: dict[str, Any], folder: Path) -> str:
    """Return a checksum of all that a sheet shows."""

    def as_checksum(found: re.Match[str]) -> str:
        return hashlib.sha256((folder / found[1]).read_bytes()).hexdigest()

    text = json.dumps(plain([sheet | {"see": ""}, *(content[key] for key in _ON_EVERY_SHEET)]))
    return hashlib.sha256(re.sub(r'"file": "([\w-]+\.(?:svg|png))"', as_checksum, text).encode()).hexdigest()


def _has_mark(path: Path, mark: str) -> bool:
    with Image.open(path) as image:
        return image.info.get(_MARK) == mark


def _save(picture: Image.Image, path: Path, mark: str) -> None:
    notes = PngInfo()
    notes.add_text(_MARK, mark)
    picture.save(path, compress_level=1, dpi=(_PNG_DPI, _PNG_DPI), pnginfo=notes)


def _draw(pdf: bytes, marks: dict[Path, str]) -> None:
    with _PDFIUM, ThreadPoolExecutor(1) as saving, closing(pypdfium2.PdfDocument(pdf)) as document:
        saved = None
        for page, (path, mark) in enumerate(marks.items()):
            bitmap = document[page].render(scale=_PNG_DPI / 72, no_smoothimage=True, rev_byteorder=True)
            picture = bitmap.to_pil()
            bitmap.close()
            if saved:
                saved.result()
            saved = saving.submit(_save, picture, path, mark)
        if saved:
            saved.result()


def write_sheets(
    out: Path, content: dict[str, Any], folder: Path, fonts: typst.Fonts, earlier: EarlierProducts
) -> None:
    """`folder` holds the templates, and the drawings that `content` names."""
    (out / "sheets").mkdir()
    marks = {}
    for name, sheet in content["pictures"].items():
        mark = _mark_of(sheet, content, folder)
        before = earlier.intact(f"sheets/{name}")
        if before and _has_mark(before, mark):
            shutil.copyfile(before, out / "sheets" / name)
        else:
            marks[out / "sheets" / name] = mark
    if marks:
        names = json.dumps([path.name for path in marks])
        _draw(
            typst.compile(str(folder / "pictures.typ"), font_paths=fonts, sys_inputs={"names": names}), marks
        )
