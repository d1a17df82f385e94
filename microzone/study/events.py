"""One event, read and fitted, with all that run.json says of it."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from microzone.core.csvfile import write_csv
from microzone.core.grid import Grid, LayerInfo
from microzone.errors import MicrozoneWarning, collect_warnings
from microzone.project import EventSettings, Project
from microzone.shaking.conditioning import fit_shaking
from microzone.shaking.event import Shaking
from microzone.site.model import SiteModel, mapped_measures
from microzone.store import provenance
from microzone.study import event_checks
from microzone.study.earthquakes import Locator, read_event


@dataclass(frozen=True)
class Shaken:
    settings: EventSettings
    shaking: Shaking
    observations: list[dict[str, Any]]
    record: dict[str, Any]
    inputs: list[dict[str, str]]
    warnings: list[MicrozoneWarning]

    def write_observations(self, folder: Path) -> None:
        if self.observations:
            write_csv(folder / "events" / self.settings.folder / "observations.csv", self.observations)


def fit_event(given: EventSettings, project: Project, site: SiteModel, grid: Grid, locate: Locator) -> Shaken:
    with collect_warnings(reissue=True) as warnings:
        settings, quake, records = read_event(given, project, grid, locate)
        shaking = fit_shaking(quake, site, mapped_measures(site.settings))
        if records:
            event_checks.check_bias(settings.name, shaking, records)
        event_checks.warn_of_ranges(settings, shaking, site, grid)
        is_reversed = event_checks.softest_shakes_least(settings.name, shaking, site, grid)
        rows = event_checks.observation_rows(settings.name, shaking, site, grid)
    inputs = provenance.event_inputs(given)
    record = event_checks.event_record(settings, shaking, rows, grid) | {
        "softest_shakes_least": is_reversed,
        "fingerprint": provenance.event_fingerprint(given, inputs),
    }
    return Shaken(settings, shaking, rows, record, inputs, warnings)


def warning_rows(warnings: list[MicrozoneWarning], events: list[Shaken]) -> list[dict[str, Any]]:
    """Warnings as run.json lists them, each with the event that it is about."""
    about = {str(warning): event.settings.name for event in events for warning in event.warnings}
    return [
        {"kind": type(warning).__name__, "message": str(warning), "event": about.get(str(warning))}
        for warning in warnings
    ]


def layer_rows(layers: list[LayerInfo]) -> list[dict[str, Any]]:
    return [asdict(layer) for layer in layers]


def raster_tags(project: Project, inputs: list[dict[str, str]]) -> dict[str, str]:
    """Provenance for each GeoTIFF. Hashes and times stay in run.json, so that equal maps are equal files."""
    return {"project": project.name, "inputs": ", ".join(dict.fromkeys(entry["file"] for entry in inputs))}
