"""Assembles the page: folium's map, with Leaflet, our scripts and the data all inlined."""

import json
import re
from pathlib import Path
from typing import Any

import folium
import jinja2
from xstatic.pkg import leaflet

from microzone.core.jsonfile import plain
from microzone.errors import warn
from microzone.products.earlier import EarlierProducts
from microzone.products.publication import Publication
from microzone.products.webmap.content import page_content
from microzone.products.webmap.packing import MOST_INLINE_BYTES, pack
from microzone.store.file_names import WEB_MAP_FILE

_SCRIPTS = (
    "dom.js",
    "cells.js",
    "overlay.js",
    "legend.js",
    "answer.js",
    "details.js",
    "landmarks.js",
    "facilities.js",
    "controls.js",
)


def _own(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _leaflet(name: str) -> str:
    """Return Leaflet's file without its links to images and source maps, which are not beside the page."""
    text = (Path(leaflet.BASE_DIR) / name).read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=.*|background-image: url\([^)]*\);", "", text)


def _as_script_text(value: Any) -> str:
    """Return JSON that no name can break out of."""
    return json.dumps(plain(value), ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def _embedded(page: str, name: str) -> dict[str, Any]:
    opening = f'<script type="application/json" id="{name}">'
    start = page.find(opening) + len(opening)
    if opening in page:
        return json.loads(page[start : page.index("</script>", start)])
    return {}


def write_web_map(
    publication: Publication, event: str | None = None, earlier: EarlierProducts | None = None
) -> set[str]:
    """Write the page, reusing what it can of an `earlier` one.

    Return its files in web/ that are still needed.
    """
    output = publication.output
    words = publication.words
    earlier = earlier or EarlierProducts()
    earlier_text, earlier_files = earlier.page()
    chunks, places, kept_files = pack(output, _embedded(earlier_text, "chunks"), earlier_files)
    backdrop = _embedded(earlier_text, "content").get("backdrop") if earlier.has_same_backdrop else None
    content = page_content(publication, event, backdrop)
    if not chunks and not earlier_files:
        warn(
            f"The web map's data exceed {MOST_INLINE_BYTES / 1e6:g} MB, so they are in web/."
            " Keep that folder beside index.html."
        )
    # folium makes the map. No user's text passes through it, since its templates would evaluate that.
    base = folium.Map(tiles=None, zoom_control=False, prefer_canvas=True, zoom_snap=0.25, max_zoom=18)
    root = base.get_root()
    root.render()
    text = (
        jinja2.Environment(autoescape=True)
        .from_string(_own("page.html"))
        .render(
            name=output.run.name,
            credits=output.run.settings["publish"]["credits"],
            words=words,
            note=publication.captions.note,
            map_name=base.get_name(),
            map_html=root.html.render(),  # type: ignore[attr-defined]
            map_script=root.script.render(),  # type: ignore[attr-defined]
            styles=_leaflet("leaflet.css") + _own("page.css"),
            leaflet=_leaflet("leaflet.js"),
            scripts="\n".join(map(_own, _SCRIPTS)),
            content=_as_script_text(content | {"places": places}),
            chunks=json.dumps(chunks, separators=(",", ":")),
        )
    )
    (output.folder / WEB_MAP_FILE).write_text(text, encoding="utf-8")
    return kept_files
