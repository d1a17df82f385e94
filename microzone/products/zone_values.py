"""What each microzone holds: its geology, and each event's spectrum with its design shape."""

from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.language import percent
from microzone.core.layers import ZONE, LayerInfo
from microzone.core.measures import Z90
from microzone.core.rasters import mapped_blocks
from microzone.products.choices import value_layers
from microzone.products.summary import Summaries
from microzone.products.words import Words
from microzone.site.design_spectrum import DesignShape, can_fit, envelope, italian_shape
from microzone.store.file_names import SPECTRA_FILE
from microzone.store.output_folder import OutputFolder
from microzone.store.stored_spectra import load_spectra
from microzone.study.ground_spectra import GroundSpectra

_MOST_CLASSES = 4
_LEAST_SHARE = 0.05
EXCESS_MARGIN = 0.01  # a map that is less above a shape does not exceed it


class Excess(NamedTuple):
    """How each zone's maps of PGA and Sa stand to its design shape."""

    share: Floats  # of the zone's cells, in which some map exceeds it
    highest_ratio: Floats


class ZoneSpectra(NamedTuple):
    """One event in every zone, on one spectrum of rock."""

    periods_s: Floats  # PGA is at 0
    rock_gal: Floats
    surface_gal: Floats  # (zones, periods): geometric means
    reach: Floats  # the factor from those to either end of the 90% range
    basis_gal: Floats  # what the shapes are fitted to: the means, or the project's percentile
    is_extended: Bools  # by period
    complete_until_s: float
    shapes: list[DesignShape]  # none where the periods do not allow them
    excess: Excess | None


def _spectral_maps(output: OutputFolder, event: str) -> list[LayerInfo]:
    return [one for one in value_layers(output) if one.event == event and one.quantity in ("pga", "sa")]


def _without_dip(periods_s: Floats, sa_gal: Floats, maps: list[LayerInfo]) -> Floats:
    """PGA and Sa can come from different relations, but no real spectrum dips under PGA before its peak.

    A mapped period keeps the map's value.
    """
    if periods_s[0]:
        return sa_gal
    is_free = ~np.isin(periods_s, [one.period_s or 0 for one in maps])
    before_peak = np.arange(len(periods_s)) < sa_gal.argmax(axis=1)[:, None]
    return np.where(before_peak & is_free, np.maximum(sa_gal, sa_gal[:, :1]), sa_gal)


def _shapes(spectra: GroundSpectra, basis_gal: Floats, rule: str) -> list[DesignShape]:
    periods_s = spectra.periods_s[1:]
    if rule == "none" or spectra.periods_s[0] or not can_fit(periods_s):
        return []
    if rule == "italy-2018":
        return [italian_shape(periods_s, row[1:], float(row[0])) for row in basis_gal]
    return [envelope(periods_s, row[1:], float(row[0]), spectra.complete_until_s) for row in basis_gal]


def _excess(output: OutputFolder, maps: list[LayerInfo], shapes: list[DesignShape]) -> Excess | None:
    if not (maps and shapes):
        return None
    periods_s = np.array([one.period_s or 0.0 for one in maps])
    design_gal = np.array([shape.sa_gal(periods_s) for shape in shapes], dtype=np.float32).T
    numbers = np.array(list(output.run.zone_names))
    exceeding = np.zeros(len(numbers))
    highest = np.zeros(len(numbers), dtype=np.float32)
    for block, zones in mapped_blocks(output, name=ZONE):
        in_zone = ~np.isnan(zones)
        rows = np.searchsorted(numbers, zones[in_zone])
        ratio = np.zeros(len(rows), dtype=np.float32)
        for layer, by_zone_gal in zip(maps, design_gal, strict=True):
            np.fmax(ratio, output.read_part(layer, block)[in_zone] / by_zone_gal[rows], out=ratio)
        exceeding += np.bincount(rows[ratio > 1 + EXCESS_MARGIN], minlength=len(numbers))
        np.maximum.at(highest, rows, ratio)
    return Excess(exceeding / [zone.cells for zone in output.run.zones], highest)


def _of_event(output: OutputFolder, event: str, spectra: GroundSpectra, members: list[Bools]) -> ZoneSpectra:
    periods_s = spectra.periods_s
    maps = _spectral_maps(output, event)
    ln_by_zone = [spectra.ln_surface[:, own] for own in members]
    surface_gal = _without_dip(periods_s, np.exp([own.mean(axis=1) for own in ln_by_zone]), maps)
    spread = np.array([own.var(axis=1) for own in ln_by_zone])
    doubt = np.array([spectra.variance[:, own].mean(axis=1) for own in members])
    basis_gal = surface_gal
    if percentile := output.run.design_percentile:
        # Where a few soft cells raise the mean above the percentile, the mean stays.
        upper_gal = np.exp([np.percentile(own, percentile, axis=1) for own in ln_by_zone])
        basis_gal = np.maximum(surface_gal, upper_gal)
    shapes = _shapes(spectra, basis_gal, output.run.design_rule)
    return ZoneSpectra(
        periods_s,
        np.exp(spectra.ln_rock),
        surface_gal,
        np.exp(Z90 * np.sqrt(spread + doubt)),
        basis_gal,
        spectra.is_extended,
        spectra.complete_until_s,
        shapes,
        _excess(output, maps, shapes),
    )


def zone_spectra(output: OutputFolder) -> dict[str, ZoneSpectra]:
    """Return the spectra by event. An event whose stored cells miss a zone has none."""
    found = {}
    for event in output.run.events:
        path = output.file(f"events/{event.folder}/{SPECTRA_FILE}")
        if ZONE not in output.layers or not path.is_file():
            continue
        zones, spectra = load_spectra(output, path)
        members = [zones == number for number in output.run.zone_names]
        if all(own.any() for own in members):
            found[event.name] = _of_event(output, event.name, spectra, members)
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
