"""Lets a package export names without importing their modules until they are used."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def lazy_getattr(package: str, homes: dict[str, str]) -> Callable[[str], Any]:
    """Return a module-level `__getattr__`. `homes` has the module of each name, within microzone."""

    def look_up(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"microzone.{homes[name]}"), name)

    return look_up


def package_folder(name: str) -> Path:
    """Return where a package keeps its data, found without importing it."""
    spec = find_spec(name)
    assert spec and spec.submodule_search_locations, f"{name} is not installed"
    return Path(next(iter(spec.submodule_search_locations)))
