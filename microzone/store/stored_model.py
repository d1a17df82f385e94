"""site/model.json: the fitted site model, so that `shake` need not fit it again."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core.crs import Bounds
from microzone.core.grid import Tile
from microzone.core.stations import Places
from microzone.errors import OutputError
from microzone.project import AmplificationSettings
from microzone.site.blend import Blend
from microzone.site.model import SiteModel, TermBands
from microzone.site.relations import Equation, Relation
from microzone.site.tuning import Weights
from microzone.site.variogram import ErrorVariogram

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


def _keys(names: str, **attributes: str) -> dict[str, str]:
    """The keys in the file, in order, each with its attribute where the code's name differs."""
    return {key: attributes.get(key, key) for key in names.split()}


# The file's schema. Its kinds and keys never change: after a rename in the code, only name the new attribute.
_SCHEMA: dict[str, tuple[Any, dict[str, str]]] = {
    "StoredModel": (StoredModel, _keys("fingerprint site codes blocks geology_crs geology_bounds")),
    "SiteModel": (
        SiteModel,
        _keys(
            "blends settings model model_reason gp_reference_vs30_mps shape_sigma terms own_relations"
            " equations"
        ),
    ),
    "AmplificationSettings": (
        AmplificationSettings,
        _keys("model vs30_relation periods_s t2_ratio gp_reference_vs30_mps nonlinear"),
    ),
    "Blend": (
        Blend,
        _keys(
            "stations ln_values votes doubt_m2 class_mean class_variance left_out_prior linear weights"
            " spread",
            votes="decluster_weights",
            doubt_m2="own_smoothing_m2",
            left_out_prior="left_out_class_mean",
            spread="variogram",
        ),
    ),
    "Places": (Places, _keys("easting northing class_index vs30_prior_mps")),
    "Weights": (Weights, _keys("zeta rg_m radius_m smoothing_m reason")),
    "Spread": (
        ErrorVariogram,
        _keys("scale near_share length_m", scale="sill", near_share="nugget_share", length_m="range_m"),
    ),
    "TermBands": (TermBands, _keys("names reference reference_vs30_mps component")),
    "Relation": (
        Relation,
        _keys("a b sigma_log10 reference_vs30_mps lowest_mps highest_mps magnitudes component"),
    ),
    "Equation": (Equation, _keys("a b c d sigma_log10 magnitudes distances_km component")),
}
_KIND_OF = {builder: kind for kind, (builder, _) in _SCHEMA.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": value.ravel().tolist(), "shape": value.shape, "dtype": value.dtype.name}
    if isinstance(value, np.generic):
        return value.item()
    kind = _KIND_OF[type(value)]
    return {"kind": kind, **{key: getattr(value, attribute) for key, attribute in _SCHEMA[kind][1].items()}}


def _rebuilt(entry: dict[str, Any]) -> Any:
    if "array" in entry:
        return np.array(entry["array"], dtype=entry["dtype"]).reshape(entry["shape"])
    if "kind" not in entry:
        return entry
    builder, attributes = _SCHEMA[entry["kind"]]
    return builder(**{attribute: _tuples(key, entry[key]) for key, attribute in attributes.items()})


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
