"""The parts of run.json: the site model, the events and the warnings."""

import math
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

import numpy as np

from microzone._version import __version__
from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.core.measures import PGA, PGV
from microzone.core.regions import TITLES
from microzone.core.stations import COLUMNS
from microzone.errors import MicrozoneWarning
from microzone.inputs.area import Area
from microzone.inputs.class_table import ClassTable
from microzone.interpolation.blend import Blend
from microzone.liquefaction.mapping import LiquefiableGround
from microzone.output import OUTPUT_FORMAT
from microzone.project import EventSettings, Project
from microzone.shaking.event import Shaking
from microzone.shaking.faults import Fault, Rupture
from microzone.shaking.maximum import Maximum
from microzone.shaking.rock_motion import RockShaking
from microzone.site.fitting import SiteFit
from microzone.site.model import DISPLACED_TERMS
from microzone.store import provenance
from microzone.store.class_colours import class_colours
from microzone.store.ground_rasters import class_codes
from microzone.study.event_checks import lattice
from microzone.study.events import FittedEvent


def class_rows(project: Project, area: Area, table: ClassTable, fit: SiteFit) -> list[dict[str, Any]]:
    """The Tokyo paper's table 2 for these classes, with each one's raster code, name and colour."""
    # The built-in table's names are English, and its classes already are their Japanese names.
    in_japanese = project.language == "ja"
    named = not (in_japanese and isinstance(project.class_table, str))
    valued = ~np.isnan(list(fit.stations.ln_values.values()) or np.empty((0, len(fit.stations)))).all(axis=0)
    rows = []
    for index, (key, code) in enumerate(zip(area.classes, class_codes(area.classes), strict=True)):
        name = table.name(key) if named and (not in_japanese or key.isascii()) else ""
        row: dict[str, Any] = {
            "code": code,
            "class": key,
            "name": name or area.geology.class_name(key, project.language),
        }
        row["stations"] = int(((fit.stations.places.class_index == index) & valued).sum())
        for quantity, column in COLUMNS.items():
            if blend := fit.model.blends.get(quantity):
                mean = float(blend.class_mean[0, index])
                row[column] = (
                    None if quantity == "vs30" and area.prior else mean if blend.linear else math.exp(mean)
                )
                row[f"{quantity}_sigma"] = math.sqrt(blend.class_variance[0, index])
                row[f"{quantity}_stations"] = int((blend.stations.class_index == index).sum())
        rows.append(row)
    own = [area.geology.class_colour(key) for key in area.classes]
    colours = own if all(own) and len(set(own)) > 1 else class_colours(rows)
    return [row | {"colour": colour} for row, colour in zip(rows, colours, strict=True)]


def _class_value(blend: Blend) -> dict[str, Any]:
    """Which one is used, and the leave-one-out ln error of each that was tried."""
    return {
        "by": blend.class_value_name,
        "tried": {name: trial._asdict() for name, trial in blend.trials.items()},
    }


def site_record(project: Project, area: Area, fit: SiteFit) -> dict[str, Any]:
    model, terms, settings = fit.model, fit.terms, project.model_dump()
    settings["amplification"]["vs30_relation"] = model.vs30_relation
    return {
        "format": OUTPUT_FORMAT,
        "microzone_version": __version__,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "name": project.name,
        "language": project.language,
        "grid": asdict(area.grid),
        "settings": settings,
        "blend": {
            name: asdict(blend.weights)
            | {"stations": len(blend.stations), "class_value": _class_value(blend)}
            for name, blend in model.blends.items()
            if name != DISPLACED_TERMS
        },
        "amplification": {
            "model": model.model,
            "reason": model.model_reason,
            "vs30_relation": model.vs30_relation,
            "vs30_relation_reason": "as given"
            if model.settings.stated_relation
            else f"the default {TITLES[model.region]}",
        },
        "site_terms": terms
        and {
            "method": project.records and project.records.method,
            "reference": terms.reference,
            "reference_vs30_mps": terms.reference_vs30_mps,
            "records": int(terms.record_counts.sum()),
            "stations": int(np.count_nonzero(terms.record_counts)),
            "untied_stations": terms.untied,
        },
    }


def liquefaction_record(ground: LiquefiableGround | None, classes: list[str]) -> dict[str, Any] | None:
    if ground is None:
        return None
    holes = np.bincount(ground.places.class_index, minlength=len(classes))
    return {
        "method": ground.method,
        "holes": dict(zip(classes, holes.tolist(), strict=True)),
        "cones": ground.cones,
        "cannot_liquefy": np.array(classes)[ground.cannot_liquefy].tolist(),
    }


def _corners(rupture: Rupture, grid: Grid) -> list[Any]:
    if not isinstance(rupture, Fault):
        return []
    quads = rupture.quads_km
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, quads[..., 0] * 1000, quads[..., 1] * 1000)
    return np.stack([lon, lat, quads[..., 2]], axis=-1).round(5).tolist()


def _from_source(shaking: Shaking, grid: Grid) -> dict[str, Any]:
    residuals, observed = shaking.residuals, shaking.quake.observed
    weights = residuals.blend.weights if residuals else None
    return {
        "rupture": _corners(shaking.quake.rupture, grid),
        "weights": {
            measure.name: {
                model.name: weight
                for model, weight in shaking.scenarios[measure].bedrock.models.weights.items()
            }
            for measure in shaking.measures
        },
        "observed": {
            name: int((~np.isnan(values)).sum())
            for name, values in observed.ln_values.items()
            if observed.has(name)
        },
        "bias_ln": {measure.name: bias for measure, bias in residuals.bias.items()} if residuals else {},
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
    own = (
        _from_rock(shaking, event.settings)
        if isinstance(shaking, RockShaking)
        else {"maximum_of": event.settings.maximum_of}
    )
    empty: dict[str, Any] = {"rupture": [], "weights": {}, "observed": {}, "bias_ln": {}}
    return empty | {"interpolation": None, "residual_sigmas": None} | own


def _rock_pga_gal(shaking: Shaking | RockShaking, grid: Grid) -> list[float] | None:
    """The lowest and highest over the map: the level of motion that FA holds for."""
    ln_pga = shaking.on_rock(lattice(grid)).get(PGA)
    return None if ln_pga is None else np.exp([ln_pga.min(), ln_pga.max()]).tolist()


def event_record(event: FittedEvent, grid: Grid, inputs: list[dict[str, str]]) -> dict[str, Any]:
    settings, shaking, rows = event.settings, event.shaking, event.observations
    measures = list(dict.fromkeys([*shaking.measures, PGV] if shaking.derived else shaking.measures))
    softening = {measure.name: event.softened_by(measure) for measure in measures}
    return {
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
        "observations": len(rows),
        "rests_on": {
            measure.name: [one.name for one in shaking.observed_for(measure)] for measure in measures
        },
        **_of_its_kind(event, grid),
        "rock_pga_gal": _rock_pga_gal(shaking, grid)
        if event.with_factors and not isinstance(shaking, Maximum)
        else None,
        "outliers": [row["id"] for row in rows if row["outlier"]],
        "softest_shakes_least": event.softest_shakes_least,
        "fingerprint": provenance.event_fingerprint(event.given, inputs),
        "microzone_version": __version__,
    }


def warning_rows(warnings: list[MicrozoneWarning], events: list[FittedEvent]) -> list[dict[str, Any]]:
    """Each with the event that it is about, and what it puts on which maps."""
    about = {
        str(warning): event.name
        for own in events
        for event in (*own.members, own)
        for warning in event.warnings
    }
    return [
        {"kind": type(warning).__name__, "message": str(warning), "event": about.get(str(warning))}
        | ({"on_map": warning._on_map._asdict()} if warning._on_map else {})
        for warning in warnings
    ]
