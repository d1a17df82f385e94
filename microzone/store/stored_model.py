"""site/model.json: the fitted site model, so that `shake` need not fit it again."""

import base64
import json
import zlib
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from microzone.amplification.relations import Equation, Relation
from microzone.core.crs import Bounds
from microzone.core.grid import Grid, Tile
from microzone.core.soil_profile import Layers, SoilProfile
from microzone.core.stations import Places
from microzone.errors import OutputError
from microzone.interpolation.blend import FittedBlend, Weights
from microzone.interpolation.gaussian_process import GaussianProcess, Posterior
from microzone.interpolation.kernels import Exponential, Inputs, Kernel, Linear
from microzone.interpolation.kriged_blend import KrigedBlend
from microzone.interpolation.kriging import ClassFeatures
from microzone.interpolation.surroundings import Block, Key, Surroundings
from microzone.interpolation.trend import Trend
from microzone.interpolation.variogram import ErrorVariogram
from microzone.liquefaction.mapping import AssessedHoles
from microzone.liquefaction.potential import Liquefiable
from microzone.site.basin_depths import DepthGrids, DepthPoints
from microzone.site.model import DisplacedTerms, SiteModel, TermBands
from microzone.site.options import AmplificationOptions
from microzone.site.response import ResponseProfiles
from microzone.store.file_names import MODEL_FILE
from microzone.store.format2_blend import BlendWithTrend

# 2 adds trends and boreholes, 3 kriging, cones and site response, 4 the terms that site response
# displaces, and 5 the basin. The lowest that holds the model is written.
_FORMATS = (1, 2, 3, 4, 5)
_LONG_ARRAY = 1000
# Keys that any format may have or lack, each with its attribute of the holes.
_OF_THE_HOLES = {"inert": "inert", "hole_vs30_mps": "vs30_mps", "class_vs30_mps": "class_vs30_mps"}


@dataclass(frozen=True)
class StoredModel:
    fingerprint: str
    site: SiteModel
    codes: list[int]
    blocks: list[Tile]
    geology_crs: str
    geology_bounds: Bounds
    liquefiable: AssessedHoles | None = None


def _keys(names: str, **attributes: str) -> dict[str, str]:
    """Return the keys in the file, in order, each with its attribute where the code's name differs."""
    return {key: attributes.get(key, key) for key in names.split()}


# The file's schema. Its kinds and keys never change: after a rename in the code, only name the new attribute.
_SCHEMA: dict[str, tuple[Any, dict[str, str]]] = {
    "StoredModel": (StoredModel, _keys("fingerprint site codes blocks geology_crs geology_bounds")),
    "SiteModel": (
        SiteModel,
        _keys(
            "blends settings model model_reason gp_reference_vs30_mps"
            " shape_sigma terms own_relations equations"
        ),
    ),
    "AmplificationSettings": (
        AmplificationOptions,
        _keys("model vs30_relation periods_s t2_ratio gp_reference_vs30_mps nonlinear"),
    ),
    "Blend": (
        FittedBlend,
        _keys(
            "stations ln_values votes doubt_m2 class_mean"
            " class_variance left_out_prior linear weights spread",
            votes="decluster_weights",
            doubt_m2="own_smoothing_m2",
            left_out_prior="left_out_class_mean",
            spread="variogram",
        ),
    ),
    "KrigedBlend": (
        KrigedBlend,
        _keys(
            "stations ln_values decluster_weights own_smoothing_m2 class_mean"
            " class_variance left_out_class_mean linear weights variogram posterior"
            " features base residuals left_out variance_scales own_variance"
        ),
    ),
    "Posterior": (Posterior, _keys("process inputs groups values noise")),
    "GaussianProcess": (GaussianProcess, _keys("kernel nugget noise_factor")),
    "Kernel": (Kernel, _keys("terms")),
    "Linear": (Linear, _keys("name variance")),
    "Exponential": (Exponential, _keys("range_m variance")),
    "Inputs": (Inputs, _keys("easting northing features")),
    "ClassFeatures": (ClassFeatures, _keys("is_given has_stations typical origin")),
    "ResponseGround": (ResponseProfiles, _keys("places holes curves")),
    "LayeredGround": (SoilProfile, _keys("id layers water_depth_m")),
    "Layers": (Layers, _keys("thickness_m vs_mps unit_weight_knm3 curve plasticity_index damping_pct")),
    "Places": (Places, _keys("easting northing class_index vs30_prior_mps")),
    "Weights": (Weights, _keys("zeta rg_m radius_m smoothing_m reason")),
    "Spread": (
        ErrorVariogram,
        _keys("scale near_share length_m", scale="sill", near_share="nugget_share", length_m="range_m"),
    ),
    "TermBands": (TermBands, _keys("names reference reference_vs30_mps component")),
    "DisplacedTerms": (DisplacedTerms, _keys("bands model")),
    "Relation": (
        Relation,
        _keys("a b sigma_log10 reference_vs30_mps lowest_mps highest_mps magnitudes component"),
    ),
    "Trend": (Trend, _keys("coefficients offsets gates without_dem lowest highest")),
    "LiquefiableGround": (AssessedHoles, _keys("method ids places slices cannot_liquefy")),
    "Liquefiable": (Liquefiable, _keys("hole depth_m weight total_kpa effective_kpa strength")),
    "DepthGrids": (DepthGrids, _keys("grids z2p5_km")),
    "DepthPoints": (DepthPoints, _keys("easting northing z2p5_km")),
    "Grid": (Grid, _keys("crs west_m north_m cell_size_m rows columns")),
    "Equation": (Equation, _keys("a b c d sigma_log10 magnitudes distances_km component")),
}
_KIND_OF = {builder: kind for kind, (builder, _) in _SCHEMA.items()}


def _plain(value: Any, *, packs: bool) -> Any:
    if packs and isinstance(value, np.ndarray) and value.size > _LONG_ARRAY:
        dtype = value.dtype.newbyteorder("<")
        return {
            "packed": zlib.compress(value.astype(dtype).tobytes(), 1),
            "shape": value.shape,
            "dtype": dtype.str,
        }
    if isinstance(value, np.ndarray):
        return {
            "array": value.ravel().tolist(),
            "shape": value.shape,
            "dtype": "str" if value.dtype.kind == "U" else value.dtype.name,
        }
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    kind = _KIND_OF[type(value)]
    return {"kind": kind, **{key: getattr(value, attribute) for key, attribute in _SCHEMA[kind][1].items()}}


def _trends(site: SiteModel) -> dict[str, Any]:
    varied = {name: blend for name, blend in site.blends.items() if blend.trend}
    if not varied:
        return {}
    around = next(blend.trend.surroundings for blend in varied.values() if blend.trend)
    return {
        "trends": {name: [blend.trend, None] for name, blend in varied.items()},  # the second is unused
        "surroundings": {
            "class_count": around.class_count,
            "has_terrain": around.has_terrain,
            "blocks": [[*key, *block] for key, block in sorted(around.blocks.items()) if block],
        },
    }


def _with_trend(blend: FittedBlend, trend: Trend) -> FittedBlend:
    if isinstance(blend, KrigedBlend):
        return replace(blend, trend=trend)
    return BlendWithTrend(**blend.shared_fields(trend=trend))


def _with_trends(site: SiteModel, content: dict[str, Any]) -> SiteModel:
    stored = content["surroundings"]
    blocks: dict[Key, Block | None] = {
        (row, column): Block(base64.b64decode(classes), heights_m and base64.b64decode(heights_m))
        for row, column, classes, heights_m in stored["blocks"]
    }
    varied = {name: _with_trend(site.blends[name], trend) for name, (trend, _) in content["trends"].items()}
    around = Surroundings(stored["class_count"], stored["has_terrain"], blocks)
    return replace(site, blends=site.blends | varied).with_surroundings(around)


def _rebuilt(entry: dict[str, Any]) -> Any:
    if "packed" in entry:
        data = bytearray(zlib.decompress(base64.b64decode(entry["packed"])))
        return np.frombuffer(data, entry["dtype"]).reshape(entry["shape"])
    if "array" in entry:
        return np.array(entry["array"], dtype=entry["dtype"]).reshape(entry["shape"])
    if "kind" not in entry:
        return entry
    builder, attributes = _SCHEMA[entry["kind"]]
    return builder(**{attribute: _tuples(key, entry[key]) for key, attribute in attributes.items()})


def _tuples(key: str, value: Any) -> Any:
    if key == "blocks":
        return [Tile(*block) for block in value]
    if key in ("magnitudes", "distances_km", "geology_bounds", "periods_s"):
        return tuple(value)
    return value


def save_model(folder: Path, model: StoredModel) -> None:
    """Write the model in the earliest format that can hold it."""
    since_2: dict[str, Any] = _trends(model.site)
    if model.liquefiable:
        since_2["liquefiable"] = model.liquefiable
    since_3: dict[str, Any] = {}
    if model.site.response_profiles:
        since_3["response"] = model.site.response_profiles
    if model.liquefiable and model.liquefiable.cones:
        since_3["is_cone"] = model.liquefiable.is_cone
    needs_3 = bool(since_3) or any(isinstance(blend, KrigedBlend) for blend in model.site.blends.values())
    content = {"format": 1, "model": model, **since_2, **since_3}
    if needs_3:
        content["format"] = 3
    elif since_2:
        content["format"] = 2
    if model.site.displaced_terms:
        content |= {"format": 4, "displaced_terms": model.site.displaced_terms}
    if model.site.basin:
        content |= {"format": 5, "basin": model.site.basin}
    if model.liquefiable:
        content |= {key: getattr(model.liquefiable, attribute) for key, attribute in _OF_THE_HOLES.items()}
    text = json.dumps(content, default=partial(_plain, packs=needs_3 or bool(model.site.basin)))
    (folder / MODEL_FILE).write_text(text, encoding="utf-8")


def _liquefiable(content: dict[str, Any]) -> AssessedHoles | None:
    ground = content.get("liquefiable")
    is_cone = content.get("is_cone")
    if ground is None:
        return None
    ground = replace(ground, **{attribute: content.get(key) for key, attribute in _OF_THE_HOLES.items()})
    if is_cone is None:
        return ground
    return replace(
        ground, is_cone=is_cone, slices=replace(ground.slices, is_cone=is_cone[ground.slices.hole])
    )


def load_model(folder: Path) -> StoredModel:
    try:
        content = json.loads((folder / MODEL_FILE).read_text(encoding="utf-8"), object_hook=_rebuilt)
        if content["format"] in _FORMATS:
            site = replace(
                content["model"].site,
                response_profiles=content.get("response"),
                displaced_terms=content.get("displaced_terms"),
                basin=content.get("basin"),
            )
            model = replace(content["model"], site=site, liquefiable=_liquefiable(content))
            if "trends" in content:
                return replace(model, site=_with_trends(model.site, content))
            return model
    except (OSError, ValueError, LookupError, TypeError, zlib.error) as error:
        raise OutputError(
            f"{folder / MODEL_FILE}: missing or damaged. Run `microzone build` again."
        ) from error
    raise OutputError(
        f"{folder / MODEL_FILE}: comes from a newer microzone. Upgrade, or run `microzone build` again."
    )
