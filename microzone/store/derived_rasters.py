"""The rasters that follow from other rasters: the microzones, and each event's damage."""

from pathlib import Path
from typing import TYPE_CHECKING

from microzone.core.grid import Grid
from microzone.core.layers import ZONE, LayerInfo
from microzone.core.scales import zone_steps
from microzone.damage.expected import AT_HIGH, AT_LOW, AT_MEDIAN
from microzone.store.geotiff import Palette, write_raster
from microzone.store.run import DamageRecord, DamageRow, MicrozonesRecord, ZoneRecord
from microzone.study.damage import DamageTotal, EventDamage, Exposure

if TYPE_CHECKING:  # `shake` must not wait for what finds the zones
    from microzone.study.zones import Microzones

_ZONE_LAYER = LayerInfo(
    ZONE, "site", "zone", "value", "class", "Microzone, numbered from the firmest ground", "k-means"
)


def write_zones(
    folder: Path, grid: Grid, zones: "Microzones", tags: dict[str, str]
) -> tuple[LayerInfo, MicrozonesRecord]:
    colours = [step.colour for step in zone_steps(len(zones.names))]
    palette = Palette(dict(enumerate(zones.names, 1)), dict(enumerate(colours, 1)))
    layer = write_raster(folder, _ZONE_LAYER, grid, zones.blocks(palette.nodata), tags, palette)
    rows = [
        ZoneRecord(zone=number, name=name, cells=cells)
        for number, (name, cells) in enumerate(zip(zones.names, zones.cells, strict=True), 1)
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


def write_damage(
    folder: Path, grid: Grid, damage: EventDamage, exposure: Exposure, tags: dict[str, str]
) -> tuple[LayerInfo, DamageRecord]:
    fragility = exposure.fragility

    def row(total: DamageTotal) -> DamageRow:
        with_range = total.counts[:, [exposure.counted_estimate, AT_LOW, AT_HIGH]]
        return DamageRow(
            name=total.name,
            buildings=total.buildings,
            counts=dict(zip(fragility.states, with_range.tolist(), strict=True)),
            counts_at_median=dict(zip(fragility.states, total.counts[:, AT_MEDIAN].tolist(), strict=True)),
        )

    record = DamageRecord(
        curves=fragility.source,
        measures=[measure.name for measure in fragility.measures],
        state=exposure.mapped_state,
        shaking=exposure.settings.shaking,
        type=list(map(row, damage.by_type)),
        district=list(map(row, damage.by_district)),
        zone=list(map(row, damage.by_zone)),
    )
    return write_raster(folder, damage.layer, grid, damage.blocks, tags), record
