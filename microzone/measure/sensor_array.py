"""`spac`: Vs30 from an array of vertical sensors."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from microzone.core.arrays import Floats
from microzone.errors import InputError, listing, warn
from microzone.inputs.sensors import Sensor, read_array
from microzone.inputs.waveforms.align import align
from microzone.inputs.waveforms.recordings import Recording
from microzone.inputs.waveforms.trace import VERTICAL
from microzone.measure import checks, figures, windows
from microzone.measure.batch import Batch
from microzone.measure.coherence import Pairs, chosen_pairs, coherence_matrix
from microzone.measure.dispersion import fit_dispersion, pair_weights, velocity_at
from microzone.measure.survey import PathName, Paths, Survey

WAVELENGTH_M = 40.0
_BAND_HZ, _CENTRES = (0.5, 50.0), 400
_SAFE_FOR_AN_L_IN_RADII = 3.4
_ONE_SIDED = 0.7

Placed = list[tuple[Recording, Sensor]]


def _layouts(placed: Placed) -> Iterator[Placed]:
    """The sensors that recorded together. A site may have several layouts in turn, one for each radius."""
    together: Placed = []
    for member in sorted(placed, key=lambda member: (member[0].first.clock, member[0].span_s)):
        first = together[0][0] if together else member[0]
        if member[0].first.clock != first.first.clock or member[0].span_s[0] > sum(first.span_s) / 2:
            yield together
            together = []
        together.append(member)
    yield together


def _pairs(layout: Placed, frequency_hz: Floats, cutting: dict[str, float], bandwidth_hz: float) -> Pairs:
    label = listing(recording.first.station for recording, _ in layout)
    positions_m = np.array([sensor[1:] for _, sensor in layout])
    if len(np.unique(positions_m, axis=0)) < max(len(layout), 2):
        raise InputError(
            f"{label}: two or more sensors must record at one time, each in its own place. Check clocks and"
            " coordinates."
        )
    channels = [recording.channels.get(VERTICAL) or recording.channels.get("") for recording, _ in layout]
    if lacking := [
        recording.label for (recording, _), channel in zip(layout, channels, strict=True) if not channel
    ]:
        raise InputError(f"{listing(lacking)}: the vertical component is missing. Give that file too.")
    aligned = align([channel for channel in channels if channel])
    cut = windows.cut(aligned.samples, 1 / aligned.rate_hz, **cutting)
    first, second = chosen_pairs(positions_m)
    return Pairs(
        positions_m[second] - positions_m[first],
        coherence_matrix(cut, 1 / aligned.rate_hz, frequency_hz, bandwidth_hz)[first, second],
    )


def _check_shape(site: str, pairs: Pairs) -> None:
    weights = pair_weights(pairs.distance_m, WAVELENGTH_M)
    if pairs.imbalance(2, weights) > _ONE_SIDED:
        raise InputError(
            "its sensors stand nearly in one line, so the waves' direction and speed cannot be separated."
            " Add one to the side."
        )
    if (
        pairs.imbalance(4, weights) > _ONE_SIDED
        and _SAFE_FOR_AN_L_IN_RADII * pairs.distance_m.min() > WAVELENGTH_M
    ):
        warn(
            f"{site}: an L of {pairs.distance_m.min():.3g} m resolves 40 m only if the waves come from all"
            " sides; arms under 12 m are safe."
        )


def spac(
    paths: Paths,
    *,
    coordinates: PathName,
    window_s: float = 20.48,
    overlap: float = 0.5,
    bandwidth_hz: float = 0.5,
    transient_ratio: float = 5.0,
    rate_hz: float | None = None,
    columns: Sequence[str] = (),
    positions: PathName | None = None,
) -> Survey:
    """Each array's dispersion curve, and its phase velocity at 40 m wavelength as `vs30_mps`.

    `coordinates` is a table of each sensor's id, x and y in metres, with a `site` column for a survey of
    several. An array that does not resolve 40 m is refused.
    """
    windows.check_settings(window_s, overlap, transient_ratio)
    checks.within("bandwidth_hz", bandwidth_hz, 0.01, 10)
    cutting = {"window_s": window_s, "overlap": overlap, "transient_ratio": transient_ratio}
    batch = Batch(
        paths,
        positions,
        cutting | {"bandwidth_hz": bandwidth_hz, "rate_hz": rate_hz, "columns": list(columns)},
    )
    sensors, sites = read_array(Path(coordinates)), dict[str, Placed]()
    batch.used(Path(coordinates))
    for recording in batch.recordings(rate_hz, columns):
        if found := sensors.find(recording.names):
            sites.setdefault(found[1].site, []).append((recording, found[1]))
        else:
            batch.report(
                f"{recording.label}: {recording.first.station!r} is not in {coordinates}. Add it by that id"
                " or its file's name."
            )
    for site, placed in sites.items():
        with batch.attempt(f"array {site}"):
            top_hz = min(_BAND_HZ[1], 0.4 * min(recording.first.rate_hz for recording, _ in placed))
            frequency_hz = np.geomspace(_BAND_HZ[0], top_hz, _CENTRES)
            parts = [_pairs(layout, frequency_hz, cutting, bandwidth_hz) for layout in _layouts(placed)]
            pairs = Pairs(
                np.vstack([part.offsets_m for part in parts]), np.vstack([part.coherence for part in parts])
            )
            _check_shape(site, pairs)
            curve = fit_dispersion(frequency_hz, pairs)
            c40_mps, valid_m = velocity_at(curve, WAVELENGTH_M), curve.wavelength_m[curve.valid]
            row = {
                "vs30_mps": c40_mps,
                "sensors": len(placed),
                "shortest_wavelength_m": float(valid_m.min()),
                "longest_wavelength_m": float(valid_m.max()),
                "frequency_hz": curve.frequency_hz[curve.valid].round(3).tolist(),
                "velocity_mps": curve.velocity_mps[curve.valid].round(1).tolist(),
            }
            drawing = partial(figures.dispersion, frequency_hz, pairs.coherence, curve, WAVELENGTH_M, c40_mps)
            batch.add([site], placed[0][0].first.position, row, drawing)
    return batch.finish()
