"""A4 pages, and text that flows down them."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from microzone.core.typeface import INK

WIDTH_MM, HEIGHT_MM, MARGIN_MM = 210.0, 297.0, 17.0
TEXT_MM = WIDTH_MM - 2 * MARGIN_MM
GREY, ACCENT = "#5b6673", "#1f4e79"
MM_PER_POINT = 25.4 / 72


def width_mm(text: str, size: float) -> float:
    """A little more than the text will take."""
    ems = sum(
        1.0
        if unicodedata.east_asian_width(char) in "WFA"
        else 0.66
        if char.isupper() or char.isdigit()
        else 0.55
        for char in text
    )
    return ems * size * MM_PER_POINT


def wrapped(text: str, size: float, room_mm: float) -> list[str]:
    """Lines broken between words, or between Japanese characters but never before their punctuation."""
    lines = []
    for paragraph in text.splitlines() or [""]:
        line = ""
        for piece in re.findall(
            r"[!-~]{1,40}[、。]?\s*|\S[、。」）]*\s*", re.sub(r"[\x00-\x1f]", " ", paragraph)
        ):
            if line and width_mm(line + piece.rstrip(), size) > room_mm:
                lines.append(line.rstrip())
                line = ""
            line += piece
        lines.append(line.rstrip())
    return lines


def shortened(text: str, size: float, room_mm: float) -> str:
    text = " ".join(text.split())
    if width_mm(text, size) <= room_mm:
        return text
    return next(
        text[:end] + "…"
        for end in range(min(len(text), 300), -1, -1)
        if width_mm(text[:end] + "…", size) <= room_mm or not end
    )


class Page:
    """Positions are in mm from the top left corner."""

    def __init__(self) -> None:
        self.figure = Figure(figsize=(WIDTH_MM / 25.4, HEIGHT_MM / 25.4), facecolor="white")

    def text(self, x_mm: float, y_mm: float, text: str, size: float, **options: Any) -> None:
        self.figure.text(x_mm / WIDTH_MM, 1 - y_mm / HEIGHT_MM, text, fontsize=size, **options)

    def rule(self, y_mm: float, colour: str = "#c5ccd4", width: float = 0.5) -> None:
        self.figure.add_artist(
            Line2D(
                [MARGIN_MM / WIDTH_MM, 1 - MARGIN_MM / WIDTH_MM],
                [1 - y_mm / HEIGHT_MM] * 2,
                color=colour,
                linewidth=width,
            )
        )

    def _box(
        self, x_mm: float, y_mm: float, across_mm: float, down_mm: float
    ) -> tuple[float, float, float, float]:
        return x_mm / WIDTH_MM, 1 - (y_mm + down_mm) / HEIGHT_MM, across_mm / WIDTH_MM, down_mm / HEIGHT_MM

    def axes(self, x_mm: float, y_mm: float, across_mm: float, down_mm: float) -> Any:
        return self.figure.add_axes(self._box(x_mm, y_mm, across_mm, down_mm))

    def swatch(self, x_mm: float, y_mm: float, colour: str) -> None:
        """A patch beside text whose baseline is at `y_mm`."""
        left, bottom, across, down = self._box(x_mm, y_mm - 2.6, 5, 3)
        self.figure.add_artist(
            Rectangle((left, bottom), across, down, facecolor=colour, edgecolor=GREY, linewidth=0.3)
        )


class Flow:
    """Headings, paragraphs and tables, starting a new page whenever one is full."""

    def __init__(self) -> None:
        self.pages = [Page()]
        self.y_mm = MARGIN_MM

    @property
    def page(self) -> Page:
        return self.pages[-1]

    def need(self, room_mm: float) -> None:
        if self.y_mm + room_mm > HEIGHT_MM - MARGIN_MM - 4:
            self.pages.append(Page())
            self.y_mm = MARGIN_MM

    def paragraph(self, text: str, size: float = 8.5, colour: str = INK) -> None:
        for line in wrapped(text, size, TEXT_MM):
            self.need(size * 0.55)
            self.y_mm += size * 0.55
            self.page.text(MARGIN_MM, self.y_mm, line, size, color=colour)
        self.y_mm += 2

    def heading(self, text: str) -> None:
        self.need(35)
        self.y_mm += 4
        self.paragraph(text, 13, ACCENT)
        self.page.rule(self.y_mm, ACCENT, 0.8)
        self.y_mm += 1.5

    def table(self, rows: Sequence[Sequence[str]], first_mm: float, swatches: Sequence[str] = ()) -> None:
        """The first row is the header. The first column is text, and the others are numbers."""
        size, other_mm = 7.5, (TEXT_MM - first_mm) / max(len(rows[0]) - 1, 1)
        for number, (first, *others) in enumerate(rows):
            cells = [wrapped(cell, size, other_mm - 1) for cell in others]
            height_mm = 1.4 + 3.2 * max(map(len, cells), default=1)
            self.need(height_mm)
            self.y_mm += height_mm
            colour, indent_mm = INK if number else GREY, 7 * bool(swatches)
            if swatches and number:
                self.page.swatch(MARGIN_MM, self.y_mm, swatches[number - 1])
            self.page.text(
                MARGIN_MM + indent_mm,
                self.y_mm,
                shortened(first, size, first_mm - indent_mm),
                size,
                color=colour,
            )
            for column, lines in enumerate(cells, 1):
                fitting = min(size, *(size * (other_mm - 1) / max(width_mm(line, size), 1) for line in lines))
                self.page.text(
                    MARGIN_MM + first_mm + column * other_mm,
                    self.y_mm,
                    "\n".join(lines),
                    fitting,
                    color=colour,
                    ha="right",
                )
            if not number:
                self.page.rule(self.y_mm + 1.3)
        self.y_mm += 3
