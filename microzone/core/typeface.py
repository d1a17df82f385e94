"""The fonts and text settings of every figure: Latin and Japanese, whatever the machine has installed."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from microzone.core.colours import INK
from microzone.core.lazy import package_folder


@cache
def font_files() -> tuple[Path, Path, Path]:
    """Return the Latin, bold and Japanese fonts.

    Importing matplotlib-fontja would change the user's settings.
    """
    folder = package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf"
    japanese = next(package_folder("matplotlib_fontja").rglob("*.ttf"))
    return folder / "DejaVuSans.ttf", folder / "DejaVuSans-Bold.ttf", japanese


@cache
def _japanese_font() -> str:
    path = font_files()[-1]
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


class HouseFigure(Figure):
    """A figure that keeps our fonts whenever it is saved, and that Jupyter shows without pyplot."""

    def savefig(self, fname: Any, **options: Any) -> None:
        with house_style():
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def figure_of(axes: Any) -> Figure:
    """Return the whole figure, also for axes in a subfigure."""
    figure = axes.figure
    while not isinstance(figure, Figure):
        figure = figure.figure
    return figure
