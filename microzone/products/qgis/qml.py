"""A .qml style beside each raster, which QGIS applies when the raster is dragged in."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from microzone.core.colours import ramp_colour
from microzone.core.layers import LayerInfo
from microzone.products.styles import Style, style_for
from microzone.products.words import Words
from microzone.store.output_folder import OutputFolder


@cache
def _environment() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)


def render(template: str, **values: Any) -> str:
    """XML cannot hold control characters at all, escaped or not."""
    return re.sub(
        r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", _environment().get_template(template).render(values)
    ).lstrip()


def as_text(name: str) -> str:
    """In a label or a legend, QGIS would evaluate what stands between [% and %]."""
    return name.replace("[%", "[\u200b%")


def colour_stops(style: Style, unit: str) -> list[tuple[float | str, str, str]]:
    """Return each legend entry's value, colour and label."""
    if style.kind != "ramp":
        # QGIS puts a value on a limit in the step below, and JMA in the one above.
        limits: list[float | str] = [*(limit - 1e-7 for limit in style.marks), "inf"]
        labels = [as_text(f"{label} {unit}".strip()) for label in style.labels]
        return list(zip(limits if style.kind == "steps" else style.marks, style.colours, labels, strict=True))
    return [
        (mark, ramp_colour(style.colours, style.position_of(mark)), f"{label} {unit}".strip())
        for mark, label in zip(style.marks, style.labels, strict=True)
    ]


def write_styles(output: OutputFolder, layers: list[LayerInfo]) -> None:
    words = Words(output)
    for layer in layers:
        style = style_for(output, layer)
        text = render("raster.xml", style=style, stops=colour_stops(style, words.unit(layer)))
        path = output.folder / f"{layer.name}.qml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
