"""The blocks of a chapter, as report.typ takes them."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from microzone.core.language import Language

Block: TypeAlias = dict[str, Any]


def heading(title: str) -> Block:
    return {"kind": "heading", "text": title}


def text(content: str) -> Block:
    return {"kind": "text", "text": content}


def listed(items: Sequence[str], title: str = "") -> Block:
    return {"kind": "list", "title": title, "items": items}


def bullets(items: Sequence[str], title: str = "", note: str = "") -> Block:
    return {"kind": "finding", "title": title, "note": note, "items": items}


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    swatches: Sequence[str] = (),
    notes: Sequence[str] = (),
) -> Block:
    """The first column is text, and the others are numbers. A row's note stands under its first cell."""
    return {"kind": "table", "header": header, "rows": rows, "swatches": swatches, "notes": notes}


def number(words: Language, value: float | str | None) -> str:
    if value is None or value == "inf":
        if value is None:
            return "–"
        return "∞"
    if abs(float(value)) >= 100:
        return words.whole(float(value))
    return words.number(float(value))
