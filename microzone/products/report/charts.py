"""The report's charts: held-out values against predictions, and spectra."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.colours import INK
from microzone.products.report.drawing import ACCENT, GREY, Svg, figure, label
from microzone.products.styles import round_marks

_WIDTH_MM = 55
_LEFT_MM = 10
_TOP_MM = 1.5
_BOTTOM_MM = 8.5
_MOST_MARKED = 8


class _Axes:
    """A frame with round ticks. Each axis is logarithmic, unless it starts at 0."""

    def __init__(
        self,
        height_mm: float,
        marks: tuple[tuple[float, ...], ...],
        titles: tuple[str, str],
        width_mm: float = _WIDTH_MM,
    ) -> None:
        self.svg = Svg(width_mm, height_mm)
        self._marks = marks
        left = _LEFT_MM
        right = width_mm - 2
        top = _TOP_MM
        bottom = height_mm - _BOTTOM_MM
        self._ends = (left, right), (bottom, top)
        self._labels = [
            label((left + right) / 2, height_mm - 2.5, titles[0], 6),
            label(1.2, (top + bottom) / 2, titles[1], 6, turn=-90),
        ]
        for mark, at in zip(marks[0], self._along(0, marks[0]), strict=True):
            self.svg.path([np.array([[at, top], [at, bottom]])], stroke="#dde2e8", stroke_width=0.15)
            self._labels.append(label(at, bottom + 2, f"{mark:g}", 5.5, colour=GREY))
        for mark, at in zip(marks[1], self._along(1, marks[1]), strict=True):
            self.svg.path([np.array([[left, at], [right, at]])], stroke="#dde2e8", stroke_width=0.15)
            self._labels.append(label(left - 0.8, at, f"{mark:g}", 5.5, colour=GREY, side=-1))

    def _along(self, axis: int, values: Any) -> np.ndarray:
        marks = self._marks[axis]
        scale = np.log if self._marks[axis][0] else np.asarray
        return np.interp(scale(np.maximum(values, marks[0])), scale([marks[0], marks[-1]]), self._ends[axis])

    def points(self, across: Any, up: Any) -> np.ndarray:
        return np.column_stack([self._along(0, across), self._along(1, up)])

    def save(self, folder: Path, title: str) -> dict[str, Any]:
        return figure(self.svg.width_mm, self.svg.height_mm, [self.svg.save(folder)], self._labels) | {
            "title": title
        }


def scatter(
    folder: Path, title: str, titles: tuple[str, str], observed: Any, predicted: Any
) -> dict[str, Any]:
    both = np.r_[observed, predicted].clip(1e-6)
    marks = round_marks(both.min() / 1.05, both.max() * 1.05)
    axes = _Axes(53, (marks, marks), titles)
    axes.svg.path([axes.points(marks, marks)], stroke=GREY, stroke_width=0.2)
    axes.svg.markers(axes.points(observed, predicted), "diamond", 0.35, ACCENT, "none", fill_opacity=0.7)
    return axes.save(folder, title)


def _from_zero(top: float) -> tuple[float, ...]:
    decade = 10.0 ** np.floor(np.log10(top / 6))
    step = next(digit * decade for digit in (1, 2, 5, 10) if top / (digit * decade) <= 6)
    return tuple(round(step * count, 9) for count in range(int(np.ceil(top / step)) + 1))


def curves(
    folder: Path,
    title: str,
    titles: tuple[str, str],
    periods_s: np.ndarray,
    rows: np.ndarray,
    colours: Sequence[str],
    size_mm: tuple[float, float],
    top: float,
    dashed: tuple[np.ndarray, np.ndarray] | None = None,
) -> dict[str, Any]:
    """Draw a line in each colour. Few periods are marked, since the lines between them are not computed."""
    axes = _Axes(size_mm[1], (_from_zero(periods_s[-1]), _from_zero(top)), titles, size_mm[0])
    for row, colour in zip(rows, colours, strict=True):
        points = axes.points(periods_s, row)
        axes.svg.path([points], stroke=GREY, stroke_width=0.7)
        axes.svg.path([points], stroke=colour, stroke_width=0.55)
        if len(points) <= _MOST_MARKED:
            axes.svg.markers(points, "circle", 0.6, colour, GREY)
    if dashed:
        axes.svg.path([axes.points(*dashed)], stroke=INK, stroke_width=0.35, stroke_dasharray="1.2 0.8")
    return axes.save(folder, title)


def spectrum(
    folder: Path, title: str, titles: tuple[str, str], periods_s: list[float], values: np.ndarray, top: float
) -> dict[str, Any]:
    """`values` has each period's median, low and high. `top` is the highest of the charts beside it."""
    axes = _Axes(40, (round_marks(periods_s[0], periods_s[-1]), _from_zero(top)), titles)
    median, low, high = (axes.points(periods_s, row) for row in values)
    axes.svg.path([np.r_[high, low[::-1]]], close=True, fill="#9dbfe3", fill_opacity=0.5)
    axes.svg.path([median], stroke=ACCENT, stroke_width=0.45)
    return axes.save(folder, title)
