"""`vs30`: Vs30 and the SH-wave period from PS logs."""

from collections.abc import Sequence
from functools import partial
from typing import Any, get_args

import numpy as np

from microzone.errors import InputError, warn
from microzone.inputs import TABLE_SUFFIXES
from microzone.inputs.profiles import Profile, as_profile, profile_tables
from microzone.measure import checks, figures, layers
from microzone.measure.batch import Batch
from microzone.measure.layers import Extension
from microzone.measure.survey import Drawing, PathName, Paths, Survey

_FREQUENCY_HZ = np.geomspace(0.05, 50, 1500)


def _measure(
    profile: Profile, extension: Extension, coefficients: Sequence[float], damping: float
) -> tuple[dict[str, Any], Drawing]:
    thickness_m, vs_mps, density = profile.thickness_m, profile.vs_mps, profile.density
    short, sigma = thickness_m.sum() < 30 - 1e-6, None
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


def vs30(
    paths: Paths,
    *,
    extension: Extension = "last-layer",
    coefficients: Sequence[float] = (),
    damping: float = 0.02,
    positions: PathName | None = None,
) -> Survey:
    """Vs30 of each velocity profile, with the first peak of its SH-wave transfer function.

    `extension` says how a log shorter than 30 m goes on. "midorikawa-nogi" takes your own `coefficients`:
    the depth z in metres, then a, b and c of log Vs30 = a log Vsz + b log Vs(z) + c.
    """
    checks.one_of("extension", extension, get_args(Extension))
    checks.within("damping", damping, 0, 0.5)
    if len(coefficients) != 4 * (extension == "midorikawa-nogi") or (
        len(coefficients) and not 0 < coefficients[0] < 30
    ):
        raise InputError(
            "`coefficients` go with the extension midorikawa-nogi, and only that: a depth under 30 m, then a,"
            " b and c."
        )
    batch = Batch(
        paths, positions, {"extension": extension, "coefficients": list(coefficients), "damping": damping}
    )
    for path in (path for path, named in batch.files() if named or path.suffix.lower() in TABLE_SUFFIXES):
        with batch.attempt():
            for table, name in profile_tables(path):
                with batch.attempt(str(path)):
                    profile = as_profile(table, name)
                    batch.add([name], profile.position, *_measure(profile, extension, coefficients, damping))
                    batch.used(path)
    survey = batch.finish(each_row_a_site=True)
    if short := sum(row["extension"] == "last-layer" for row in survey.rows):
        warn(
            f"{short} logs end above 30 m. Their last layer was extended, which tends to underestimate Vs30;"
            " see `extension`."
        )
    return survey
