"""site/model.json: the fitted site model, so that `shake` need not fit it again."""

import json
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from microzone.core.crs import Bounds
from microzone.core.grid import Tile
from microzone.core.stations import Places
from microzone.errors import OutputError
from microzone.project import AmplificationSettings
from microzone.site.blend import Blend
from microzone.site.model import SiteModel, TermBands
from microzone.site.relations import Equation, Relation
from microzone.site.spread import Spread
from microzone.site.tuning import Weights

MODEL_FILE = "site/model.json"
_FORMAT = 1


@dataclass(frozen=True)
class StoredModel:
    fingerprint: str
    site: SiteModel
    codes: list[int]
    blocks: list[Tile]
    geology_crs: str
    geology_bounds: Bounds


# Only these are ever rebuilt from the file. Their field names are part of its format.
_KINDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        StoredModel,
        SiteModel,
        TermBands,
        Blend,
        Places,
        Weights,
        Spread,
        Relation,
        Equation,
        AmplificationSettings,
    )
}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": value.ravel().tolist(), "shape": value.shape, "dtype": value.dtype.name}
    if isinstance(value, BaseModel):
        return {"kind": type(value).__name__, **value.model_dump()}
    if is_dataclass(value):
        return {
            "kind": type(value).__name__,
            **{
                field.name: getattr(value, field.name)
                for field in fields(value)
                if field.name not in ("region", "searched")
            },
        }
    return value.item()


def _rebuilt(entry: dict[str, Any]) -> Any:
    if "array" in entry:
        return np.array(entry["array"], dtype=entry["dtype"]).reshape(entry["shape"])
    if "kind" not in entry:
        return entry
    return _KINDS[entry.pop("kind")](**{key: _tuples(key, value) for key, value in entry.items()})


def _tuples(key: str, value: Any) -> Any:
    if key == "blocks":
        return [Tile(*block) for block in value]
    return tuple(value) if key in ("magnitudes", "distances_km", "geology_bounds") else value


def save_model(folder: Path, model: StoredModel) -> None:
    (folder / MODEL_FILE).write_text(
        json.dumps({"format": _FORMAT, "model": model}, default=_plain), encoding="utf-8"
    )


def load_model(folder: Path) -> StoredModel:
    try:
        content = json.loads((folder / MODEL_FILE).read_text(encoding="utf-8"), object_hook=_rebuilt)
        if content["format"] == _FORMAT:
            return content["model"]
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise OutputError(
            f"{folder / MODEL_FILE}: missing or damaged. Run `microzone build` again."
        ) from error
    raise OutputError(
        f"{folder / MODEL_FILE}: comes from a newer microzone. Upgrade, or run `microzone build` again."
    )
