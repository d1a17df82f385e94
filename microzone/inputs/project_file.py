"""Reads a project, and words its faults for the person who typed it."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from pydantic import BaseModel, ValidationError

from microzone.core import limits
from microzone.errors import InputError
from microzone.inputs.earthquakes.incoming import with_incoming
from microzone.inputs.sources import PathName
from microzone.inputs.tables.text import decode_typed
from microzone.project import PROJECT_FORMAT, Project, section_of

ProjectLike: TypeAlias = PathName | Mapping[str, Any]
Settings = TypeVar("Settings", bound=BaseModel)


def _suggestion(key: str, model: type[BaseModel]) -> str:
    known = list(model.model_fields)
    near = [name for name in known if name.startswith(f"{key}_")] or difflib.get_close_matches(
        key, known, n=1
    )
    homes = [
        name
        for name, field in Project.model_fields.items()
        if (section := section_of(field.annotation)) and key in section.model_fields
    ]
    if near:
        return f"Did you mean `{near[0]}`?"
    if homes:
        return f"It belongs under [{homes[0]}]."
    return f"Known keys: {', '.join(known)}."


def _faults(error: ValidationError, root: type[BaseModel]) -> list[str]:
    faults: dict[str, str] = {}
    for fault in error.errors():
        model = root
        place = ""
        key = ""
        for part in fault["loc"]:
            field = model.model_fields.get(str(part))
            if isinstance(part, int):
                place += f"(number {part + 1}) "
            elif field and (section := section_of(field.annotation)):
                model = section
                place = f"[{part}] "
            else:
                key = part
                break
        if fault["type"] == "extra_forbidden":
            message = f"unknown key. {_suggestion(key, model)}"
        elif fault["type"] == "missing":
            message = "is required; add it."
        else:
            if isinstance(fault["input"], dict):
                given = ""
            else:
                given = f" (found {fault['input']!r:.60})"
            message = (
                f"{fault['msg'].removeprefix('Value error, ').replace('Input should', 'should')}{given}."
            )
        faults.setdefault(f"{place}{key}".strip(), message)  # a union fails once for each of its members
    return [f"{place}: {message}" if place else message for place, message in faults.items()]


def validated(
    model: type[Settings], values: Mapping[str, Any], source: str, folder: Path = Path()
) -> Settings:
    """Return settings from plain values, with every fault reported at once."""
    try:
        return model.model_validate(values, context={"folder": folder})
    except ValidationError as error:
        raise InputError("\n".join(f"{source}: {fault}" for fault in _faults(error, model))) from None


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode_typed(limits.read_bytes(path, 16 << 20), path)[0].replace("\r\n", "\n"))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: not valid TOML: {error}."
            " Put text in straight quotes, and write paths with / or in 'single quotes'."
        ) from None


def load_project(source: ProjectLike) -> tuple[Project, Path]:
    """Return the settings, and the folder that their paths start from."""
    if isinstance(source, Mapping):
        return with_incoming(validated(Project, source, "project")), Path()
    if Path(source).is_dir():
        path = Path(source) / "project.toml"
    else:
        path = Path(source)
    values = read_toml(path)
    if isinstance(values.get("format"), int) and values["format"] > PROJECT_FORMAT:
        raise InputError(f"{path}: format {values['format']} needs a newer microzone. Upgrade to open it.")
    return with_incoming(validated(Project, values, str(path), path.parent)), path.parent
