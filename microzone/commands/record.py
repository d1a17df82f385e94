"""`record`: measures of shaking from earthquake recordings."""

from collections.abc import Sequence
from functools import partial
from typing import Literal, get_args

import numpy as np

from microzone.commands.survey import Survey
from microzone.core import checks
from microzone.core.measures import Component
from microzone.core.readings import collect_readings
from microzone.errors import InputError
from microzone.inputs.sources import (
    RecordingsLike,
    TableLike,
    recording_sources,
)
from microzone.inputs.waveforms.units import gal_per
from microzone.measure.oscillator import check_oscillators
from microzone.products import survey_figures as figures
from microzone.study.batch import Batch
from microzone.study.recordings import LOW_CUT_HZ, PERIODS_S, RecordOptions, measure_recording


def record(
    paths: RecordingsLike,
    *,
    component: Component = "larger",
    periods_s: Sequence[float] = PERIODS_S,
    damping: float = 0.05,
    response: Literal["pseudo", "absolute"] = "pseudo",
    low_cut_hz: tuple[float, float] = LOW_CUT_HZ,
    unit: str | None = None,
    rate_hz: float | None = None,
    columns: Sequence[str] = (),
    positions: "TableLike | None" = None,
) -> Survey:
    """Measure PGA, PGV, Sa, SI, PSI and JMA intensity in each recording of an earthquake.

    Parameters
    ----------
    paths : path, obspy.Stream, or a list of them
        Files, folders, archives or streams. Any StationXML file or obspy.Inventory goes among them.
    component : {"larger", "geometric-mean", "rotd50", "vector-sum"}
        How the two horizontals are combined.
    periods_s : list of float
        The periods of Sa, in s.
    damping : float
        The oscillator's damping, as a share of critical.
    response : {"pseudo", "absolute"}
        Which acceleration Sa is.
    low_cut_hz : (float, float)
        The frequencies, in Hz, between which the filter for velocity rises from 0 to 1.
    unit : str, optional
        "gal", "g" or "m/s2", for recordings that do not state their unit.
    rate_hz : float, optional
        The sampling rate, in Hz, of plain columns without times.
    columns : list of str
        The names of plain columns without a header, or of channels 1, 2 and 3, such as ``["ud", "h1",
        "h2"]``.
    positions : path, DataFrame or GeoDataFrame, optional
        A table of id, lon and lat, for recordings that hold no position.

    Returns
    -------
    Survey
        A row for each recording, in gal and cm/s. The rows serve as an event's observations, or as a
        flatfile.

    Examples
    --------
    >>> import numpy, obspy, microzone
    >>> wave = 1.2 * numpy.sin(2 * numpy.pi * numpy.arange(2001) / 100) * numpy.hanning(2001)
    >>> headers = [{"station": "A", "channel": f"HN{axis}", "sampling_rate": 100} for axis in "NEZ"]
    >>> stream = obspy.Stream([obspy.Trace(wave / size, header) for size, header in enumerate(headers, 1)])
    >>> round(microzone.record(stream, unit="m/s2").rows[0]["pga_gal"])
    120
    """
    checks.one_of("component", component, get_args(Component))
    checks.one_of("response", response, ("pseudo", "absolute"))
    checks.band("low_cut_hz", low_cut_hz)
    check_oscillators(periods_s, damping, response)
    if unit is not None and gal_per(unit) is None:
        raise InputError(f"`unit` is {unit!r}. Give a unit of acceleration, such as gal, g or m/s2.")
    periods = np.unique(np.array(periods_s, dtype=float))
    settings = {
        "component": component,
        "periods_s": periods.tolist(),
        "damping": damping,
        "response": response,
        "low_cut_hz": list(low_cut_hz),
        "unit": unit,
        "rate_hz": rate_hz,
        "columns": list(columns),
    }
    options = RecordOptions(component, periods, damping, response, low_cut_hz, unit)
    batch = Batch(recording_sources(paths), positions, unit)
    for recording in batch.recordings(rate_hz, columns):
        with batch.attempt(recording.label):
            with collect_readings() as readings:
                motion = measure_recording(recording, options)
            batch.readings += readings
            envelope = figures.envelope(motion.gal, motion.dt_s)
            drawing = partial(figures.record, *envelope, motion.names, periods, motion.sa_gal)
            batch.add(recording.names, recording.first.position, motion.row, drawing)
    batch.finish()
    return Survey._of(batch, settings)
