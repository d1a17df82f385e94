"""The fonts and text settings of every figure: Latin and Japanese, whatever the machine has installed."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager

INK = "#1d2733"


@cache
def _japanese_font() -> str:
    """matplotlib-fontja's font. Importing that package would change the user's own matplotlib settings."""
    spec = find_spec("matplotlib_fontja")
    assert spec and spec.origin
    path = next(Path(spec.origin).parent.rglob("*.ttf"))
    font_manager.fontManager.addfont(path)
    return font_manager.FontProperties(fname=path).get_name()


@contextmanager
def house_style() -> Iterator[None]:
    """Users' text is never read as mathematics, and the PDF's text can be searched."""
    settings: Any = {
        "font.family": ["DejaVu Sans", _japanese_font()],
        "font.size": 8,
        "text.parse_math": False,
        "text.usetex": False,
    }
    with matplotlib.rc_context(
        settings
        | {
            "pdf.fonttype": 42,
            "pdf.compression": 2,
            "text.color": INK,
            "axes.linewidth": 0.6,
            "savefig.bbox": "standard",
        }
    ):
        yield
