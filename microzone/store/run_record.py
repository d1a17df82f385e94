"""Describes a fitted study and its events for run.json."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from microzone._version import __version__
from microzone.core import crs as crs_tools
from microzone.core.arrays import Ints
from microzone.core.grid import Grid
from microzone.core.jsonfile import plain
from microzone.core.measures import PGV
from microzone.core.regions import TITLES
from microzone.errors import MicrozoneWarning
from microzone.interpolation.blend import FittedBlend
from microzone.project import EventSettings
from microzone.shaking.event import Shaking
from microzone.shaking.faults import Fault, Rupture
from microzone.shaking.models import own_models
from microzone.shaking.rock_motion import RockShaking
from microzone.site.model import DISPLACED_TERMS, SiteModel
from microzone.store.run import (
    OUTPUT_FORMAT,
    ClassRecord,
    EventRecord,
    LeftOut,
    LiquefactionRecord,
    Run,
    WarningRecord,
)
from microzone.study.events import FittedEvent

if TYPE_CHECKING:  # `shake` must not wait for the readers of the ground
    from microzone.study.classes import GeologyClass
    from microzone.study.ground import Study


def _class_value(blend: FittedBlend) -> dict[str, Any]:
    """Say which class value is used, and give the leave-one-out ln error of each that was tried."""
    return {
        "by": blend.class_value_name,
        "tried": {name: trial._asdict() for name, trial in blend.trials.items()},
    }


def _blends(site: SiteModel) -> dict[str, Any]:
    return {
        name: asdict(blend.weights) | {"stations": len(blend.stations), "class_value": _class_value(blend)}
        for name, blend in site.blends.items()
        if name != DISPLACED_TERMS
    }


def _amplification(site: SiteModel) -> dict[str, str]:
    if site.settings.stated_relation:
        relation_reason = "as given"
    else:
        relation_reason = f"the default {TITLES[site.region]}"
    return {
        "model": site.model,
        "reason": site.model_reason,
        "vs30_relation": site.vs30_relation,
        "vs30_relation_reason": relation_reason,
        "vs30_relation_citation": site.chosen_relation.citation,
    }


def _site_terms(study: "Study") -> dict[str, Any] | None:
    terms = study.fit.terms
    if terms is None or study.project.records is None:
        return None
    return {
        "method": study.project.records.method,
        "reference": terms.reference,
        "reference_vs30_mps": terms.reference_vs30_mps,
        "records": int(terms.record_counts.sum()),
        "stations": int(np.count_nonzero(terms.record_counts)),
        "untied_stations": terms.untied,
    }


def _liquefaction(study: "Study") -> LiquefactionRecord | None:
    holes = study.liquefiable
    if holes is None:
        return None
    classes = study.area.classes
    by_class = np.bincount(holes.places.class_index, minlength=len(classes))
    return LiquefactionRecord(
        method=holes.method,
        holes=dict(zip(classes, by_class.tolist(), strict=True)),
        cones=holes.cones,
        cannot_liquefy=np.array(classes)[holes.cannot_liquefy].tolist(),
        firm=study.firm_classes,
        water_depth_m=study.water_depth_m,
    )


def _class_record(row: "GeologyClass", cells: int) -> ClassRecord:
    named: dict[str, Any] = {"code": row.code, "class": row.key, "name": row.name, "stations": row.stations}
    if len(set(row.names.values())) > 1:
        named["names"] = row.names
    return ClassRecord.model_validate(named | plain(row.means) | {"colour": row.colour, "cells": cells})


def start_run(study: "Study", classes: list["GeologyClass"], cells: Ints) -> Run:
    """Describe the ground. The build adds its layers, events and files as it writes them."""
    site = study.fit.model
    settings = study.project.model_dump()
    if site.settings.given_relation is None:
        settings["amplification"]["vs30_relation"] = site.vs30_relation
    run = Run(
        format=OUTPUT_FORMAT,
        microzone_version=__version__,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        name=study.project.name,
        language=study.project.language,
        grid=study.area.grid,
        settings=plain(settings),
        blend=plain(_blends(site)),
        amplification=_amplification(site),
        site_terms=plain(_site_terms(study)),
        classes=[
            _class_record(row, count) for row, count in zip(classes, cells.tolist(), strict=True) if count
        ],
        liquefaction=_liquefaction(study),
        events=[],
        layers=[],
        counts=[],
        left_out=[],
        inputs=[],
        stale=[],
        microzones=None,
        pixel_m2=study.area.pixel_m2,
        warnings=[],
        files={},
    )
    if site.basin:
        return run.changed(with_basin=[measure.name for measure in site.measures_with_basin])
    return run


def left_out_records(reasons: Mapping[str, str]) -> list[LeftOut]:
    return [LeftOut(layer=layer, reason=reason) for layer, reason in reasons.items()]


def _corners(rupture: Rupture, grid: Grid) -> list[Any]:
    if not isinstance(rupture, Fault):
        return []
    quads = rupture.quads_km
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, quads[..., 0] * 1000, quads[..., 1] * 1000)
    return np.stack([lon, lat, quads[..., 2]], axis=-1).round(5).tolist()


def _from_source(shaking: Shaking, grid: Grid) -> dict[str, Any]:
    residuals = shaking.residuals
    observed = shaking.quake.observed
    weights = residuals.blend.weights if residuals else None
    return {
        "rupture": _corners(shaking.quake.rupture, grid),
        "weights": {
            measure.name: {
                model.name: weight
                for model, weight in shaking.scenarios[measure].bedrock.models.weights.items()
            }
            for measure in shaking.measures
            if shaking.quake.has_source
        },
        "observed": {
            name: int((~np.isnan(values)).sum())
            for name, values in observed.ln_values.items()
            if observed.has(name)
        },
        "bias_ln": {measure.name: bias for measure, bias in residuals.bias.items()}
        if residuals and shaking.quake.has_source
        else {},
        "interpolation": (
            weights and {"rg_m": weights.rg_m, "radius_m": weights.radius_m, "reason": weights.reason}
        ),
        "residual_sigmas": residuals.sigmas if residuals else None,
    }


def _from_rock(shaking: RockShaking, settings: EventSettings) -> dict[str, Any]:
    bedrock = {
        "vs30_mps": shaking.vs30_mps,
        "return_period_years": settings.return_period_years,
        "pgv_from": shaking.pgv_from.name,
    }
    return {"bedrock": bedrock}


def _of_its_kind(event: FittedEvent, grid: Grid) -> dict[str, Any]:
    shaking = event.shaking
    if isinstance(shaking, Shaking):
        return _from_source(shaking, grid) | ({"beneath": True} if event.settings.beneath else {})
    if isinstance(shaking, RockShaking):
        own = _from_rock(shaking, event.settings)
    else:
        own = {"maximum_of": event.settings.maximum_of}
    empty: dict[str, Any] = {"rupture": [], "weights": {}, "observed": {}, "bias_ln": {}}
    return empty | {"interpolation": None, "residual_sigmas": None} | own


def event_record(event: FittedEvent, grid: Grid) -> EventRecord:
    settings = event.settings
    shaking = event.shaking
    rows = event.observations
    measures = list(dict.fromkeys([*shaking.measures, PGV] if shaking.derived else shaking.measures))
    softening = {measure.name: event.softened_by(measure) for measure in measures}
    content = {
        **{
            key: getattr(settings, key)
            for key in ("name", "title", "folder", "magnitude", "lon", "lat", "depth_km", "type", "rake_deg")
        },
        "component": shaking.component,
        "models": {measure.name: shaking.rock_source(measure) for measure in measures},
        "amplified_by": {measure.name: shaking.amplifier(measure).method for measure in measures},
        "nonlinear": next(filter(None, softening.values()), None),
        "softening": softening,
        "response_floor": event.response_floor,
        "observations": sum(not row["left_out"] for row in rows),
        "faulty": [row["id"] for row in rows if row["left_out"]],
        "rests_on": {
            measure.name: [one.name for one in shaking.observed_for(measure)] for measure in measures
        },
        **_of_its_kind(event, grid),
        "citations": {model.name: model.citation for model in own_models(settings.ground_motion_model)},
        "rock_pga_gal": event.rock_pga_gal,
        "outliers": [row["id"] for row in rows if row["outlier"]],
        "softest_shakes_least": event.softest_shakes_least,
        "microzone_version": __version__,
    }
    return EventRecord.model_validate(plain(content))


def warning_records(
    warnings: list[MicrozoneWarning], events: list[FittedEvent], of_maps: int = 0
) -> list[WarningRecord]:
    """Describe each warning, with the event that it is about and what it puts on which maps.

    The first `of_maps` are about the inputs and the maps, and the others about the zones and products.
    """
    event_of: dict[str, str] = {}
    for event in events:
        for member in (*event.members, event):
            event_of |= {str(warning): member.name for warning in member.warnings}
    records = []
    for position, warning in enumerate(warnings):
        row: dict[str, Any] = {
            "kind": type(warning).__name__,
            "message": str(warning),
            "event": event_of.get(str(warning)),
        }
        if warning._on_map:
            row["on_map"] = plain(warning._on_map._asdict())
        if position >= of_maps:
            row["of_products"] = True
        records.append(WarningRecord.model_validate(row))
    return records
