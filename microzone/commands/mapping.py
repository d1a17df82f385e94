"""The steps that `build` and `shake` share: the maps of values, the spectra, and the maps of damage."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from microzone.core.csvfile import write_csv
from microzone.core.grid import Grid
from microzone.core.layers import ZONE, LayerInfo
from microzone.core.progress import Progress
from microzone.core.threads import one_blas_thread
from microzone.errors import warn
from microzone.project import Project
from microzone.site.model import SiteModel
from microzone.store.derived_rasters import write_damage
from microzone.store.file_names import FACILITIES_FILE
from microzone.store.geology_rasters import GeologyRasters
from microzone.store.output_folder import LayersInMemory, OutputFolder
from microzone.store.run import DamageRecord, Run
from microzone.store.run_record import left_out_records
from microzone.store.stored_spectra import SampledCells, save_spectra, shares_to_sample
from microzone.store.value_rasters import ValueWriter
from microzone.study.damage import DamagedEvent, DamageEstimator, Exposure, why_no_damage
from microzone.study.events import FittedEvent
from microzone.study.ground_spectra import ground_spectra
from microzone.study.maps import Maps
from microzone.study.tiles import Workers, evaluate, warn_of_clamping

if TYPE_CHECKING:
    from microzone.study.facilities import Placed

_CELLS_OF_THE_MAP = 4000


@dataclass(frozen=True)
class Job:
    """Where one run writes its files, and how it computes them."""

    folder: Path
    workers: Workers
    progress: Progress
    makes_products: bool  # the rasters are then kept in memory, as far as they fit
    beneath: Path | None = None  # the earlier output, of which a part is renewed
    in_memory: LayersInMemory = field(default_factory=LayersInMemory)

    def output(self, run: Run) -> OutputFolder:
        """Return what has been written so far, for reading."""
        return OutputFolder(self.folder, run, self.beneath, self.in_memory)


@one_blas_thread()
def map_values(
    job: Job, maps: Maps, geology: GeologyRasters, cells: int, tags: dict[str, str]
) -> list[LayerInfo]:
    """Compute and write every layer of the maps, and return the layers with their statistics."""
    if not maps.layers:
        return []
    writer = ValueWriter(job.folder, geology.grid, maps.layers, cells)
    clamped: Counter[tuple[str, str]] = Counter()
    done = 0
    for tile in evaluate(maps, geology.grid, geology.tiles(), job.workers):
        writer.add(tile)
        clamped.update(tile.clamped)
        done += tile.values.shape[1]
        job.progress("Computing cells", done, cells)
    warn_of_clamping(clamped, cells)

    in_memory = job.in_memory if job.makes_products else None
    layers = []
    for layer in writer.finish(tags, in_memory, job.workers.threads):
        layers.append(layer)
        job.progress("Writing rasters", len(layers), len(maps.layers))
    return layers


def store_spectra(
    job: Job, run: Run, site: SiteModel, events: list[FittedEvent], geology: GeologyRasters
) -> None:
    """Write what the zones' spectra are made from."""
    if not events:
        return
    output = job.output(run)
    sizes = {zone.zone: zone.cells for zone in run.zones}
    even_share = _CELLS_OF_THE_MAP / sum(row.cells for row in run.classes)
    of_map = geology.sample(lambda _: even_share)
    places = of_map
    if sizes:
        places = geology.sample(
            lambda block: shares_to_sample(output.read_part(output.layers[ZONE], block), sizes)
        )
    sampled = SampledCells(places.easting, places.northing, np.array(geology.codes)[places.class_index])
    for event, spectra in zip(events, ground_spectra(events, site, places, of_map), strict=True):
        if spectra:
            save_spectra(job.folder / event.folder, sampled, spectra)


def _district_shapes(output: OutputFolder) -> dict[str, object]:
    districts = output.features("districts")
    if districts is None:
        return {}
    return dict(zip(districts["name"], districts.geometry, strict=True))


def _damaged_event(run: Run, name: str) -> DamagedEvent:
    folders = [f"events/{run.event(one).folder}" for one in (name, *run.event(name).maximum_of)]
    return DamagedEvent(name, folders[0], folders[1:] or folders)


def map_damage(job: Job, run: Run, names: list[str], exposure: Exposure, tags: dict[str, str]) -> Run:
    """Write these events' maps of damage, and return the run with those layers and their totals."""
    mapped = []
    reasons = {}
    for event in (_damaged_event(run, name) for name in names):
        if reason := why_no_damage(event, job.output(run), exposure):
            warn(f"Event {event.name!r}: damage is left out, since {reason}.")
            reasons[f"{event.folder}/damage"] = reason
        else:
            mapped.append(event)
    run = run.changed(left_out=[*run.left_out, *left_out_records(reasons)])
    if not mapped:
        return run

    output = job.output(run)
    estimator = DamageEstimator(output, exposure, _district_shapes(output), run.zone_names)

    def write(event: DamagedEvent) -> tuple[LayerInfo, DamageRecord]:
        return write_damage(job.folder, run.grid, estimator.estimate(event), exposure, tags)

    with ThreadPoolExecutor(2) as pool:
        for layer, totals in pool.map(write, mapped):
            run = run.with_damage(layer, totals)
    return run


def placed_facilities(project: Project, grid: Grid) -> list["Placed"]:
    if not project.facilities:
        return []
    from microzone.study.facilities import place

    return [place(settings, grid) for settings in project.facilities]


def rank_facilities(job: Job, run: Run, names: list[str], sets: list["Placed"]) -> Run:
    """Write these events' facilities.csv."""
    if not sets:
        return run
    from microzone.study.facilities import ranked

    events = []
    for event in run.events:
        if event.name in names:
            rows = ranked(job.output(run), f"events/{event.folder}", sets)
            write_csv(job.folder / "events" / event.folder / FACILITIES_FILE, rows)
            event = event.model_copy(update={"facilities": len(rows)})
        events.append(event)
    return run.changed(events=events)
