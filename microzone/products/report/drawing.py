"""Figures for report.typ: SVG for their lines, and labels that it sets as text. Lengths are in mm."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.colours import INK

GREY = "#5b6673"
ACCENT = "#1f4e79"
MM_PER_POINT = 25.4 / 72
_MARKERS = {
    "circle": np.exp(2j * np.pi * np.arange(8) / 8),
    "triangle": -1.3j * np.exp(2j * np.pi * np.arange(3) / 3),
    "square": 1.2 * np.exp(1j * np.pi * (np.arange(4) / 2 + 0.25)),
    "diamond": 1.3 * np.exp(0.5j * np.pi * np.arange(4)),
    "star": -1j * np.exp(0.2j * np.pi * np.arange(10)) * np.tile([1, 0.42], 5),
}


def text_mm(text: str, size: float) -> float:
    """Return about the width that a label takes."""
    return (
        sum(1.0 if unicodedata.east_asian_width(char) in "WF" else 0.6 for char in text) * size * MM_PER_POINT
    )


def label(x_mm: float, y_mm: float, text: str, size: float, **options: Any) -> dict[str, Any]:
    """Draw a label centred on its place, unless `side` is -1 for the left of it or 1 for the right."""
    return {
        "x": float(x_mm),
        "y": float(y_mm),
        "text": text,
        "size": size,
        "side": 0,
        "plate": False,
        "colour": INK,
        "turn": 0,
    } | options


@dataclass
class Svg:
    width_mm: float
    height_mm: float
    _parts: list[str] = field(default_factory=list)

    def path(self, lines: Iterable[np.ndarray], *, close: bool = False, **look: Any) -> None:
        steps = "".join(
            "M" + " ".join(map(str, np.round(line, 2).ravel().tolist())) + ("Z" if close else "")
            for line in lines
        )
        attributes = (
            f'{key.replace("_", "-")}="{value}"' for key, value in ({"fill": "none"} | look).items()
        )
        if steps:
            self._parts.append(f'<path d="{steps}" stroke-linejoin="round" {" ".join(attributes)}/>')

    def cased(self, lines: list[np.ndarray], colour: str, width_mm: float, **look: Any) -> None:
        """Draw lines that show on dark colours too."""
        self.path(lines, stroke="white", stroke_width=width_mm + 0.25, stroke_opacity=0.55)
        self.path(lines, stroke=colour, stroke_width=width_mm, **look)

    def markers(
        self, points: np.ndarray, shape: str, radius_mm: float, fill: str, edge: str, **look: Any
    ) -> None:
        corners = radius_mm * np.column_stack([_MARKERS[shape].real, _MARKERS[shape].imag])
        self.path(
            points[:, None] + corners,
            close=True,
            fill=fill,
            stroke=edge,
            stroke_width=min(radius_mm / 3.5, 0.35),
            **look,
        )

    def save(self, folder: Path) -> dict[str, Any]:
        """Save the drawing, and return its entry in a figure's `images`."""
        name = f"{sum(1 for _ in folder.iterdir())}.svg"
        size = f'viewBox="0 0 {self.width_mm} {self.height_mm}"'
        (folder / name).write_text(
            f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(self._parts)}</svg>'
        )
        return {"file": name, "x": 0, "y": 0, "width": self.width_mm, "height": self.height_mm}


def figure(width_mm: float, height_mm: float, images: list[Any], labels: list[Any]) -> dict[str, Any]:
    return {"width": width_mm, "height": height_mm, "images": images, "labels": labels}
