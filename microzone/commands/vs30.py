"""`vs30`: Vs30 and the SH-wave period from PS logs."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, get_args

import numpy as np

from microzone.commands.survey import Drawing, Survey
from microzone.core import checks
from microzone.core.readings import as_dicts, collect_readings
from microzone.errors import InputError, said_once, warn
from microzone.inputs import TABLE_SUFFIXES
from microzone.inputs.boreholes.column_names import ground_column_names
from microzone.inputs.boreholes.profiles import Profile, as_profile, profile_tables
from microzone.inputs.sources import (
    TableLike,
    TablesLike,
    files_in,
    is_frame,
    name_of,
    table_sources,
)
from microzone.measure import layers
from microzone.measure.layers import Extension
from microzone.products import survey_figures as figures
from microzone.study.batch import Batch

_FREQUENCY_HZ = np.geomspace(0.05, 50, 1500)


def vs30(
    paths: TablesLike,
    *,
    extension: Extension = "last-layer",
    coefficients: Sequence[float] = (),
    damping: float = 0.02,
    positions: "TableLike | None" = None,
    columns: Mapping[str, str] | None = None,
) -> Survey:
    """Compute Vs30 of each velocity profile, with the first peak of its SH-wave transfer function.

    Parameters
    ----------
    paths : path, DataFrame, GeoDataFrame, or a list of them
        Tables of layers with `thickness_m` and `vs_mps`, or folders of them. An `id` separates several logs.
    extension : {"last-layer", "boore-2004", "yokohama", "midorikawa-nogi"}
        How a log shorter than 30 m goes on.
    coefficients : list of float
        Your own, for "midorikawa-nogi": the depth z in m, then a, b and c of
        log Vs30 = a log Vsz + b log Vs(z) + c.
    damping : float
        The soil's damping, as a share of critical.
    positions : path, DataFrame or GeoDataFrame, optional
        A table of id, lon and lat, for logs that hold no position.
    columns : dict, optional
        Our name for a column, and yours, as in ``{"vs_fps": "Velocity"}``. Our name carries the unit.

    Returns
    -------
    Survey
        A row for each log, with `vs30_mps`, `sh_period_s` and `sh_peak`.

    Examples
    --------
    >>> import pandas, microzone
    >>> log = pandas.DataFrame({"thickness_m": [10, 20], "vs_mps": [150, 600]})
    >>> round(microzone.vs30(log).rows[0]["vs30_mps"])
    300
    """
    checks.one_of("extension", extension, get_args(Extension))
    checks.within("damping", damping, 0, 0.5)
    if extension == "midorikawa-nogi":
        are_right = len(coefficients) == 4 and 0 < coefficients[0] < 30
    else:
        are_right = len(coefficients) == 0
    if not are_right:
        raise InputError(
            "`coefficients` go with the extension midorikawa-nogi, and only that:"
            " a depth under 30 m, then a, b and c."
        )
    sources = table_sources(paths)
    settings = {"extension": extension, "coefficients": list(coefficients), "damping": damping}
    batch = Batch(sources, positions)
    files = [
        path for path, is_named in files_in(sources) if is_named or path.suffix.lower() in TABLE_SUFFIXES
    ]
    names = ground_column_names(columns)
    with collect_readings() as readings, said_once():
        for source in (*filter(is_frame, sources), *files):
            with batch.attempt():
                for rows in profile_tables(source, names):
                    with batch.attempt(name_of(source)):
                        profile = as_profile(rows)
                        row, drawing = _measure(profile, extension, coefficients, damping)
                        batch.add([profile.id], profile.position, row, drawing)
                        batch.used(source)
    batch.problems += names.missing()
    batch.finish(each_row_a_site=True)
    names.refuse_missing()
    survey = Survey._of(batch, settings)
    survey.readings += as_dicts(readings)
    if short := sum(row["extension"] == "last-layer" for row in survey.rows):
        warn(
            f"{short} logs end above 30 m."
            " Their last layer was extended, which tends to underestimate Vs30; see `extension`."
        )
    return survey


def _measure(
    profile: Profile, extension: Extension, coefficients: Sequence[float], damping: float
) -> tuple[dict[str, Any], Drawing]:
    thickness_m = profile.thickness_m
    vs_mps = profile.vs_mps
    density = profile.density
    short = thickness_m.sum() < 30 - 1e-6
    sigma = None
    if short and extension == "yokohama":
        thickness_m, vs_mps = layers.yokohama_layers(thickness_m, vs_mps)
        density = np.pad(np.broadcast_to(density, len(profile.vs_mps)), (0, 2), mode="edge")
    vs30_mps = layers.average_velocity(thickness_m, vs_mps, 30)
    if short and extension == "boore-2004":
        vs30_mps, sigma = layers.boore_vs30(thickness_m, vs_mps)
    elif short and extension == "midorikawa-nogi":
        vs30_mps = layers.midorikawa_nogi_vs30(thickness_m, vs_mps, coefficients[1:], coefficients[0])
    transfer = layers.sh_transfer(_FREQUENCY_HZ, thickness_m, vs_mps, density=density, damping=damping)
    peak = layers.first_peak(transfer)
    row = {
        "vs30_mps": vs30_mps,
        "vs30_sigma": sigma,
        "log_depth_m": float(profile.thickness_m[np.isfinite(profile.thickness_m)].sum()),
        "extension": extension if short else "none",
        "sh_period_s": peak and float(1 / _FREQUENCY_HZ[peak]),
        "sh_peak": peak and float(transfer[peak]),
    }
    return row, partial(figures.profile, thickness_m, vs_mps, vs30_mps, _FREQUENCY_HZ, transfer)
