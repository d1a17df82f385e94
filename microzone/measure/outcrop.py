"""One soil column's response to motions on outcropping rock, as spectra at its surface."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from microzone.amplification.response import motions
from microzone.amplification.response.analysis import Column
from microzone.amplification.response.motions import RandomVibration, TimeSeries
from microzone.core.arrays import Floats
from microzone.core.measures import PGA, Measure
from microzone.errors import InputError
from microzone.measure.layers import first_peak
from microzone.measure.oscillator import response_spectrum

_SEARCHED_HZ = np.concatenate([2.0**octave * (1 + np.arange(64) / 64) for octave in range(-5, 6)])
_LISTED = slice(None, None, 4)
_PERIOD_OF_PGA_S = 0.02


def _peaks(gal: Floats, dt_s: float, measures: tuple[Measure, ...]) -> Floats:
    periods_s = [measure.period_s for measure in measures[1:]]
    return np.r_[np.abs(gal).max(), response_spectrum(gal, dt_s, periods_s)]


def _ln_periods(measures: Iterable[Measure]) -> Floats:
    return np.log([max(measure.period_s, _PERIOD_OF_PGA_S) for measure in measures])


class OutcropMotion(NamedTuple):
    """A motion on rock. Everywhere here, `measures` are PGA and then Sa."""

    motion: RandomVibration | TimeSeries
    rock_gal: Floats  # for each measure

    @classmethod
    def recorded(
        cls, gal: Floats, dt_s: float, pga_gal: float | None, measures: tuple[Measure, ...]
    ) -> "OutcropMotion":
        if not gal.any():
            raise InputError("it holds no motion. Give another recording.")
        if pga_gal:
            gal = gal * (pga_gal / np.abs(gal).max())
        return cls(TimeSeries(gal, dt_s), _peaks(gal, dt_s, measures))

    @classmethod
    def matching(
        cls,
        spectrum: dict[Measure, float],
        pga_gal: float | None,
        duration_s: float,
        measures: tuple[Measure, ...],
    ) -> "OutcropMotion":
        if pga_gal and PGA not in spectrum:
            raise InputError("To scale the spectrum to `pga_gal`, give its PGA as the period 0.")
        if pga_gal:
            factor = pga_gal / spectrum[PGA]
            spectrum = {measure: value_gal * factor for measure, value_gal in spectrum.items()}
        motion = motions.matching(spectrum, duration_s)
        ln_given = np.interp(
            _ln_periods(measures), _ln_periods(spectrum), np.log(list(spectrum.values())), np.nan, np.nan
        )
        return cls(motion, np.where(np.isnan(ln_given), motion.peaks(measures), np.exp(ln_given)))

    def surface_gal(self, measures: tuple[Measure, ...], transfer: np.ndarray) -> Floats:
        if isinstance(self.motion, RandomVibration):  # as a ratio, so that a misfit of the spectrum cancels
            return self.rock_gal * self.motion.peaks(measures, transfer) / self.motion.peaks(measures)
        return _peaks(self.motion.filtered(transfer), self.motion.dt_s, measures)


class SiteResponse(NamedTuple):
    values: dict[str, Any]
    curves: dict[str, Floats]
    doubts: list[str]


def _first_peak(column: Column, transfer: Floats) -> dict[str, Any]:
    at = first_peak(transfer)
    if at is None:
        return {"t1_s": None, "transfer_peak": None}
    frequency_hz = np.linspace(_SEARCHED_HZ[at - 1], _SEARCHED_HZ[at + 1], 101)
    near = column.weak_transfer(frequency_hz)
    return {"t1_s": float(1 / frequency_hz[near.argmax()]), "transfer_peak": float(near.max())}


def site_response(
    column: Column,
    rock_motions: list[OutcropMotion],
    measures: tuple[Measure, ...],
    *,
    linear: bool,
    strain_ratio: float,
) -> SiteResponse:
    """Return the transfer function in weak motion, and the motions' mean spectrum and peak strain."""
    transfer = column.weak_transfer(_SEARCHED_HZ)
    listed_hz = _SEARCHED_HZ[_LISTED]
    values = _first_peak(column, transfer)
    curves = {
        "frequency_hz": listed_hz,
        "transfer": transfer[_LISTED],
        "depth_m": column.depth_m,
        "vs_mps": column.vs_mps[:-1],
    }
    if not rock_motions:
        return SiteResponse(values, curves, [])

    responses = [
        column.respond(rock.motion, linear=linear, strain_ratio=strain_ratio) for rock in rock_motions
    ]
    ln_surface = []
    strained_transfers = []
    for rock, response in zip(rock_motions, responses, strict=True):
        ln_surface.append(np.log(rock.surface_gal(measures, response.transfer)))
        strained_transfers.append(
            np.interp(2 * np.pi * listed_hz, rock.motion.omega, np.abs(response.transfer))
        )
    surface_gal = np.exp(np.mean(ln_surface, axis=0))
    for measure, value_gal in zip(measures, surface_gal.tolist(), strict=True):
        values[measure.column] = value_gal
    values["max_strain_pct"] = max(response.max_strain_pct for response in responses)
    values["converged"] = all(response.converged for response in responses)
    curves["strained_transfer"] = np.mean(strained_transfers, axis=0)
    curves["strain_pct"] = np.max([response.strain_pct for response in responses], axis=0)
    doubts = dict.fromkeys(doubt for response in responses for doubt in response.doubts)
    return SiteResponse(values, curves, list(doubts))
