"""The rasters that follow from other rasters: the microzones, and each event's damage."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from microzone.core.fragility import Lognormal
from microzone.core.grid import Grid
from microzone.core.layers import OWN_ZONES, ZONE, LayerInfo
from microzone.damage.expected import AT_HIGH, AT_LOW, AT_MEDIAN
from microzone.store.geotiff import Palette, write_raster
from microzone.store.run import CurveRecord, DamageRecord, DamageRow, MicrozonesRecord, ZoneRecord
from microzone.study.damage import DamageTotal, EventDamage, Exposure

if TYPE_CHECKING:  # `shake` must not wait for what finds the zones
    from microzone.study.zones import Microzones


def write_zones(
    folder: Path, grid: Grid, zones: "Microzones", tags: dict[str, str]
) -> tuple[LayerInfo, MicrozonesRecord]:
    in_order = sorted(zones.zones)
    colours = {zone.number: zone.colour for zone in in_order}
    palette = Palette({zone.number: zone.name for zone in in_order}, colours)
    text = "Microzone, as supplied"
    if zones.method not in OWN_ZONES:
        text = "Microzone, numbered from the firmest ground"
    layer = LayerInfo(ZONE, "site", "zone", "value", "class", text, zones.method, colours=colours)
    layer = write_raster(
        folder, layer, grid, zones.numbered_blocks(palette.nodata, palette.dtype), tags, palette
    )
    rows = [
        ZoneRecord(zone=zone.number, name=zone.name, cells=zone.cells, rank=zone.rank) for zone in in_order
    ]
    record = MicrozonesRecord(
        by=zones.by,
        ordered_by=zones.ordered_by,
        kept_share=zones.kept_share,
        min_area_ha=zones.min_area_ha,
        square_m=zones.square_m,
        zones=rows,
    )
    return layer, record


def damage_row(total: DamageTotal, exposure: Exposure) -> DamageRow:
    states = exposure.fragility.states
    with_range = total.counts[:, [exposure.counted_estimate, AT_LOW, AT_HIGH]]
    return DamageRow(
        name=total.name,
        buildings=total.buildings,
        counts=dict(zip(states, with_range.tolist(), strict=True)),
        counts_at_median=dict(zip(states, total.counts[:, AT_MEDIAN].tolist(), strict=True)),
    )


def _matched_curves(exposure: Exposure) -> dict[str, CurveRecord]:
    records = {}
    for name, by_state in exposure.fragility.curves.items():
        curve = by_state[exposure.mapped_state]
        records[name] = CurveRecord(name=exposure.fragility.names[name], measure=curve.measure.name)
        if isinstance(curve, Lognormal):
            records[name].median = curve.median
            records[name].beta = curve.beta
    return records


def write_damage(
    folder: Path, grid: Grid, damage: EventDamage, exposure: Exposure, tags: dict[str, str]
) -> tuple[LayerInfo, DamageRecord]:
    fragility = exposure.fragility
    row = partial(damage_row, exposure=exposure)
    record = DamageRecord(
        curves=fragility.source,
        measures=[measure.name for measure in fragility.measures],
        state=exposure.mapped_state,
        shaking=exposure.settings.shaking,
        matched=_matched_curves(exposure),
        type=list(map(row, damage.by_type)),
        district=list(map(row, damage.by_district)),
        zone=list(map(row, damage.by_zone)),
    )
    return write_raster(folder, damage.layer, grid, damage.blocks, tags), record
