"""The print layout's page, and the box and text of each of its items. Lengths are in mm."""

import math
from typing import Any

from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.core.layers import LayerInfo
from microzone.products.choices import settings_of
from microzone.products.publication import Publication
from microzone.products.qgis.qml import as_text
from microzone.products.styles import PAPERS_MM

_MARGIN_MM = 10
_SIDE_MM = 66
_BAND_MM = 64


def print_layout(publication: Publication, layer: LayerInfo, view: Grid) -> dict[str, Any]:
    words = publication.words
    settings = settings_of(publication.output)
    edge = _MARGIN_MM
    is_wide = view.columns > view.rows
    width, height = sorted(PAPERS_MM[settings.paper], reverse=is_wide)
    if is_wide:
        frame = edge, 26, width - 2 * edge - _SIDE_MM, height - 46
        left = width - edge - _SIDE_MM + 3
        legend = left, 25, _SIDE_MM - 3, 100
        notes = left, height - 82, _SIDE_MM - 3, 62
    else:
        frame = edge, 26, width - 2 * edge, height - 46 - _BAND_MM
        top = height - 18 - _BAND_MM
        legend = edge, top, 100, _BAND_MM
        notes = width - edge - 75, top + 2, 75, _BAND_MM - 4
    west, south, east, north = view.bounds
    m_per_mm = 1.03 * max((east - west) / frame[2], (north - south) / frame[3])
    across_m = frame[2] * m_per_mm
    up_m = frame[3] * m_per_mm
    decade = 10 ** math.floor(math.log10(across_m / 10))
    stated = (
        f"{words(f'report.{key}')}: {value}"
        for key in ("client", "author", "date", "revision")
        if (value := getattr(settings, key))
    )
    small_print = [
        words("note.short"),
        settings.credits,
        publication.backdrop.credits(words),
        crs_tools.crs_name(view.crs),
        *stated,
    ]
    labels = [
        (publication.output.run.name, (edge, 8, width - 2 * edge, 6), 9),
        (words.title(layer), (edge, 14, width - 2 * edge, 10), 15),
        (
            "\n\n".join([publication.captions.explanation(layer), *publication.captions.cautions(layer)]),
            notes,
            7,
        ),
        (" ".join(filter(None, small_print)), (edge, height - 17, width - 2 * edge, 12), 6),
    ]
    return {
        "name": words.title(layer),
        "page": (0, 0, width, height),
        "frame": frame,
        "bounds": [
            (west + east - across_m) / 2,
            (south + north - up_m) / 2,
            (west + east + across_m) / 2,
            (south + north + up_m) / 2,
        ],
        "legend": legend,
        "legend_columns": 1 if is_wide else 2,
        "scale": (frame[0] + 3, frame[1] + frame[3] - 14, 50, 11),
        "segment_km": max(digit * decade for digit in (1, 2, 5) if digit * decade <= across_m / 10) / 1000,
        "north": (frame[0] + frame[2] - 11, frame[1] + 3, 8, 13),
        "labels": [(as_text(text), box, size) for text, box, size in labels],
    }
