"""The user's own language, or the sentences that they change in ours."""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from microzone.core.language import BUILT_IN, FOLDER, SLOT, Texts, built_in
from microzone.errors import InputError, listing, warn
from microzone.inputs.project_file import read_toml
from microzone.project import Project


def _fault(part: str, key: str, text: Any) -> str | None:
    english = built_in("en")
    if part == "model":  # any model or relation, of ours or the user's
        return None if isinstance(text, str) else f"{part}.{key} should be text in quotes."
    if key not in english.get(part, {}):
        every = [f"{name}.{one}" for name, entries in english.items() for one in entries]
        near = difflib.get_close_matches(f"{part}.{key}", every, n=1)
        if near:
            remedy = f"Did you mean {near[0]}?"
        else:
            remedy = f"{FOLDER / 'en.toml'} has every key."
        return f"{part}.{key} is no known text. {remedy}"
    if not isinstance(text, str):
        return f"{part}.{key} should be text in quotes."
    slots = [f"{{{name}}}" for name in SLOT.findall(english[part][key])]
    if unknown := [slot[0] for slot in SLOT.finditer(text) if slot[0] not in slots]:
        return f"{part}.{key} has {listing(unknown)}, but can have only: {listing(slots) or 'plain text'}."
    return None


def _without_retired(own: dict[str, Any], source: object) -> dict[str, Any]:
    """A file of words for an earlier release still serves, though some of its texts are printed no more."""
    retired = set((FOLDER / "retired.txt").read_text(encoding="utf-8").split())
    kept = {}
    unused = []
    for part, entries in own.items():
        kept[part] = entries
        if isinstance(entries, Mapping):
            kept[part] = {key: text for key, text in entries.items() if f"{part}.{key}" not in retired}
            unused += [f"{part}.{key}" for key in entries if key not in kept[part]]
    if unused:
        warn(
            f"{Path(str(source)).name}: the products no longer have the texts {listing(unused)}. Remove them."
        )
    return kept


def read_own_words(project: Project) -> Texts:
    given = project.publish.words
    source = given if isinstance(given, Path) else "[publish] words"
    own = read_toml(given) if isinstance(given, Path) else given or {}
    own = _without_retired(own, source)
    faults: list[str] = []
    for part, entries in own.items():
        if isinstance(entries, Mapping):
            faults += filter(None, (_fault(part, key, text) for key, text in entries.items()))
        else:
            faults.append(f"{part} stands in no part. Put it under its part, such as [finding].")
    if faults:
        raise InputError("\n".join(f"{source}: {fault}" for fault in faults))
    if project.language not in BUILT_IN:
        missing = [
            f"{part}.{key}"
            for part, entries in built_in("en").items()
            for key in entries
            if key not in own.get(part, {})
        ]
        if missing:
            name = given.name if isinstance(given, Path) else source
            warn(f"{name}: lacks {len(missing)} texts, which stay in English: {listing(missing, 5)}.")
    return own
