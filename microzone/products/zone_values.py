"""What each microzone holds: its geology, and each event's spectrum with its design shape."""

from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.language import percent
from microzone.core.layers import GEOLOGY, ZONE
from microzone.core.measures import Z90
from microzone.core.rasters import mapped_blocks
from microzone.core.sampling import sampled_cells
from microzone.products.summary import Summaries
from microzone.products.words import Words
from microzone.site.design_spectrum import RULES, DesignShape, can_fit
from microzone.store.output_folder import OutputFolder
from microzone.store.stored_spectra import SPECTRA_FILE, SampledCells, load_spectra
from microzone.study.ground_spectra import GroundSpectra

_MOST_CLASSES = 4
_LEAST_SHARE = 0.05
_CELLS_OF_A_ZONE = 2000
_BETWEEN_CLASSES_M = 1e8


class ZoneSpectra(NamedTuple):
    """One event in every zone, on one spectrum of rock."""

    periods_s: Floats  # PGA is at 0
    rock_gal: Floats
    surface_gal: Floats  # (zones, periods): geometric means
    reach: Floats  # the factor from those to either end of the 90% range
    shapes: list[DesignShape]  # none where the periods do not allow them


def _as_points(cells: SampledCells) -> Floats:
    return np.column_stack([cells.easting, cells.northing, cells.codes * _BETWEEN_CLASSES_M])


def _zone_cells(output: OutputFolder) -> tuple[Floats, Ints]:
    """Return a sample of each zone's cells as points, and their zones' numbers."""
    cells = {zone.zone: zone.cells for zone in output.run.zones}
    points = []
    numbers = []
    for block, zones in mapped_blocks(output, name=ZONE):
        own = np.nan_to_num(zones, nan=-1).astype(np.int32)
        chosen = sampled_cells(block, own, cells, dict.fromkeys(cells, _CELLS_OF_A_ZONE))
        codes = output.read_part(output.layers[GEOLOGY], block)[chosen].astype(int)
        points.append(_as_points(SampledCells(*output.grid.part(block).centres(*chosen), codes)))
        numbers.append(own[chosen])
    return np.vstack(points), np.concatenate(numbers)


def _averaged(spectra: GroundSpectra, members: list[Ints], design: str) -> ZoneSpectra:
    periods_s = spectra.periods_s
    surface_gal = np.exp([spectra.ln_surface[:, own].mean(axis=1) for own in members])
    variance = [
        spectra.ln_surface[:, own].var(axis=1) + spectra.variance[:, own].mean(axis=1) for own in members
    ]
    shapes = []
    if periods_s[0] == 0:
        # PGA and Sa can come from different relations, but no real spectrum dips under PGA before its peak.
        before_peak = np.arange(len(periods_s)) < surface_gal.argmax(axis=1)[:, None]
        surface_gal = np.where(before_peak, np.maximum(surface_gal, surface_gal[:, :1]), surface_gal)
        if design in RULES and can_fit(periods_s[1:]):
            shapes = [RULES[design](periods_s[1:], row[1:], float(row[0])) for row in surface_gal]
    return ZoneSpectra(
        periods_s, np.exp(spectra.ln_rock), surface_gal, np.exp(Z90 * np.sqrt(variance)), shapes
    )


def zone_spectra(output: OutputFolder) -> dict[str, ZoneSpectra]:
    """Return the spectra by event. Each cell takes those of the nearest stored cell of its class."""
    paths = {event.name: output.file(f"events/{event.folder}/{SPECTRA_FILE}") for event in output.run.events}
    paths = {name: path for name, path in paths.items() if path.is_file()}
    if not paths or ZONE not in output.layers:
        return {}
    from scipy.spatial import KDTree

    points, numbers = _zone_cells(output)
    design = output.run.design_rule
    found = {}
    for name, path in paths.items():
        cells, spectra = load_spectra(path)
        nearest = KDTree(_as_points(cells)).query(points)[1]
        found[name] = _averaged(spectra, [nearest[numbers == zone.zone] for zone in output.run.zones], design)
    return found


def geology_of(classes: Summaries, words: Words) -> list[str]:
    """Return each zone's main classes with their shares, as text; empty where the map has one class."""
    texts = []
    for areas in classes.of[ZONE].by_step[0].T[:-1]:
        shares = areas / areas.sum()
        main = np.argsort(-shares, kind="stable")[: _MOST_CLASSES if len(shares) > 1 else 0]
        named = [
            f"{classes.names[row]} {percent(shares[row])}"
            for row in main
            if shares[row] >= min(_LEAST_SHARE, shares.max())
        ]
        texts.append(words("mark.semicolon").join(named))
    return texts
