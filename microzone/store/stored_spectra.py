"""events/NAME/ground_spectra.npz: an event's spectra at a sample of the cells, for any zones."""

from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.errors import OutputError
from microzone.study.ground_spectra import GroundSpectra

SPECTRA_FILE = "ground_spectra.npz"
_FORMAT = 1


class SampledCells(NamedTuple):
    easting: Floats
    northing: Floats
    codes: Ints  # of the classes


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
    )


def load_spectra(path: Path) -> tuple[SampledCells, GroundSpectra]:
    try:
        with np.load(path) as file:
            if file["format"] > _FORMAT:
                raise OutputError(f"{path}: comes from a newer microzone. Upgrade, or build again.")
            cells = SampledCells(file["easting"], file["northing"], file["codes"])
            parts = (file[name].astype(float) for name in ("periods_s", "ln_rock", "ln_surface", "variance"))
            return cells, GroundSpectra(*parts)
    except (OSError, ValueError, KeyError, EOFError, BadZipFile) as error:
        raise OutputError(f"{path}: is damaged. Run `microzone build` again.") from error
