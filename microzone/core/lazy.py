"""Lets a package export names without importing their modules until they are used."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def lazy_getattr(package: str, homes: dict[str, tuple[str, ...]]) -> Callable[[str], Any]:
    """A module-level `__getattr__`, given the names that each submodule holds."""

    def look_up(name: str) -> Any:
        for home, names in homes.items():
            if name in names:
                return getattr(import_module(f"{package}.{home}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return look_up


def package_folder(name: str) -> Path:
    """Where a package keeps its data, found without importing it."""
    spec = find_spec(name)
    assert spec and spec.submodule_search_locations, f"{name} is not installed"
    return Path(next(iter(spec.submodule_search_locations)))
