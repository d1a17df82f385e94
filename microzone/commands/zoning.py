"""The step that `build` and `publish` share: the map of the microzones."""

from pathlib import Path

from microzone.commands.mapping import Job
from microzone.core.layers import BASIN, GEOLOGY, ZONE
from microzone.core.rasters import Rasters
from microzone.errors import InputError
from microzone.products.words import Words
from microzone.project import Project
from microzone.store.derived_rasters import write_zones
from microzone.store.file_names import ZONES_FILE
from microzone.store.land import on_land
from microzone.store.run import Run
from microzone.store.run_record import left_out_records
from microzone.study.zones import ZonedGround, microzones_of

_OF_THE_MEANS_ERROR = 0.95  # a map with more of it is no better than one value: our judgement


def _has_pattern(run: Run) -> bool:
    """Without classes or a supplied map, only stations that predict each other show a pattern."""
    is_supplied = any(layer.method.startswith("supplied") or layer.quantity == BASIN for layer in run.layers)
    blends = [blend for name, blend in run.blend.items() if name != "hv_peak" and blend["stations"]]
    if len(run.classes) > 1 or is_supplied or not blends:
        return True
    for blend in blends:
        tried = (blend.get("class_value") or {}).get("tried", {})
        if "class mean" not in tried:  # too few stations to tell
            return True
        least_rmse = min(one["blend_rmse"] for one in tried.values())
        by_chance = 1 - 2 / blend["stations"]  # about one survey of pure noise in twenty does as well
        if least_rmse < min(_OF_THE_MEANS_ERROR, by_chance) * tried["class mean"]["class_value_rmse"]:
            return True
    return False


def refuse_zones_in_output(project: Project, out: Path) -> None:
    path = project.zones.path
    if isinstance(path, Path) and path.resolve() == (out / ZONES_FILE).resolve():
        raise InputError(
            f"{path}: every build replaces this file."
            " Copy it out of the output folder, and give the copy under [zones]."
        )


def map_zones(
    job: Job, run: Run, project: Project, tags: dict[str, str], found_before: Rasters | None = None
) -> Run:
    """Write the zones' raster, and add it to a run that has none.

    Zones `found_before` are only named again.
    """
    land = on_land(job.output(run), [GEOLOGY])
    ground = ZonedGround(
        {row.code: row.name for row in run.classes},
        project.amplification.periods_s,
        run.pixel_m2,
        _has_pattern(run),
    )
    zones = microzones_of(land, ground, Words(land), project.zones, found_before)
    if zones is None:
        return run.changed(left_out=run.left_out + left_out_records({ZONE: "the ground does not vary"}))
    layer, record = write_zones(job.folder, run.grid, zones, tags)
    return run.changed(layers=[*run.layers, layer], microzones=record)
