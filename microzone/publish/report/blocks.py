"""The blocks of a chapter, as report.typ takes them."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from microzone.publish.words import rounded

Block: TypeAlias = dict[str, Any]


def heading(title: str) -> Block:
    return {"kind": "heading", "text": title}


def text(content: str) -> Block:
    return {"kind": "text", "text": content}


def listed(items: Sequence[str], title: str = "") -> Block:
    return {"kind": "list", "title": title, "items": items}


def table(header: Sequence[str], rows: Sequence[Sequence[str]], swatches: Sequence[str] = ()) -> Block:
    """The first column is text, and the others are numbers."""
    return {"kind": "table", "header": header, "rows": rows, "swatches": swatches}


def number(value: float | str | None) -> str:
    if value is None or value == "inf":
        return "–" if value is None else "∞"
    return f"{value:,.0f}" if abs(float(value)) >= 100 else rounded(float(value))
