"""events/NAME/ground_spectra.npz: an event's spectra at a sample of each zone's cells."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.layers import GEOLOGY, ZONE
from microzone.core.rasters import mapped_blocks, values_at
from microzone.core.sampling import sampled_cells
from microzone.errors import OutputError
from microzone.store.file_names import SPECTRA_FILE
from microzone.store.output_folder import OutputFolder
from microzone.study.ground_spectra import GroundSpectra

# Format 1 has a sample of each class, whatever the zones. Format 2 has an even sample of each zone.
_FORMAT = 2
_CELLS_OF_ALL_ZONES = 6000
_FEWEST_OF_A_ZONE = 500  # its mean is then good to about 1%
_BETWEEN_CLASSES_M = 1e8
_BETWEEN_ZONES_M = 1e13


class SampledCells(NamedTuple):
    easting: Floats
    northing: Floats
    codes: Ints  # of the classes


def shares_to_sample(zones: Floats, cells: dict[int, int]) -> Floats:
    """Return the share to take at each cell of a block of zones. `cells` has each zone's size."""
    wanted = max(_FEWEST_OF_A_ZONE, _CELLS_OF_ALL_ZONES / len(cells))
    by_number = np.zeros(max(cells) + 2, dtype=np.float32)
    by_number[list(cells)] = [wanted / count for count in cells.values()]
    return by_number[np.nan_to_num(zones, nan=-1).astype(np.int32)]


def save_spectra(folder: Path, cells: SampledCells, spectra: GroundSpectra) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    np.savez(
        folder / SPECTRA_FILE,
        format=_FORMAT,
        easting=cells.easting,
        northing=cells.northing,
        codes=cells.codes,
        periods_s=spectra.periods_s,
        ln_rock=spectra.ln_rock,
        ln_surface=spectra.ln_surface.astype(np.float32),
        variance=spectra.variance.astype(np.float16),
        is_extended=spectra.is_extended,
        complete_until_s=spectra.complete_until_s,
    )


def _as_points(cells: SampledCells, zones: Floats) -> Floats:
    apart_m = cells.codes * _BETWEEN_CLASSES_M + np.nan_to_num(zones, nan=-1) * _BETWEEN_ZONES_M
    return np.column_stack([cells.easting, cells.northing, apart_m])


def _evenly_by_zone(output: OutputFolder, stored: SampledCells, zones: Floats) -> Ints:
    """Return the rows of format 1 that stand for an even sample of each zone: the nearest of each class."""
    from scipy.spatial import KDTree

    sizes = {zone.zone: zone.cells for zone in output.run.zones}
    points = []
    for block, numbers in mapped_blocks(output, name=ZONE):
        chosen = sampled_cells(block, shares_to_sample(numbers, sizes) * np.isin(numbers, zones))
        codes = output.read_part(output.layers[GEOLOGY], block)[chosen].astype(int)
        cells = SampledCells(*output.grid.part(block).centres(*chosen), codes)
        points.append(_as_points(cells, numbers[chosen].astype(float)))
    return KDTree(_as_points(stored, zones)).query(np.vstack(points))[1]


def load_spectra(output: OutputFolder, path: Path) -> tuple[Floats, GroundSpectra]:
    """Return the zone of each sampled cell, and the spectra there."""
    try:
        with np.load(path) as file:
            content = dict(file)
        if content["format"] > _FORMAT:
            raise OutputError(f"{path}: comes from a newer microzone. Upgrade, or build again.")
        cells = SampledCells(content["easting"], content["northing"], content["codes"])
        periods_s = content["periods_s"].astype(float)
        spectra = GroundSpectra(
            periods_s,
            content["ln_rock"].astype(float),
            content["ln_surface"].astype(float),
            content["variance"].astype(float),
            content.get("is_extended", np.zeros(len(periods_s), dtype=bool)),
            float(content.get("complete_until_s", periods_s[-1])),
        )
    except (OSError, ValueError, KeyError, EOFError, BadZipFile) as error:
        raise OutputError(f"{path}: is damaged. Run `microzone build` again.") from error
    zones = values_at(output, ZONE, cells.easting, cells.northing)
    if content["format"] > 1:
        return zones, spectra
    rows = _evenly_by_zone(output, cells, zones)
    return zones[rows], replace(
        spectra, ln_surface=spectra.ln_surface[:, rows], variance=spectra.variance[:, rows]
    )
