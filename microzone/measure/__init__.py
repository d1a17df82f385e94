"""Station values from field recordings and borehole logs. Each name is imported when first used."""

from typing import TYPE_CHECKING

from microzone.core.lazy import lazy_getattr

if TYPE_CHECKING:
    from microzone.measure.boring_logs import boreholes
    from microzone.measure.intensity import jma_intensity
    from microzone.measure.layers import sh_transfer
    from microzone.measure.logs import vs30
    from microzone.measure.oscillator import response_spectrum
    from microzone.measure.propagation import niom
    from microzone.measure.psi import psi_from_modes, psi_from_peak
    from microzone.measure.sensor_array import spac
    from microzone.measure.single_station import hvsr
    from microzone.measure.site_response import response
    from microzone.measure.strong_motion import record
    from microzone.measure.survey import Survey
    from microzone.measure.wave_models import niom_models

__all__ = [
    "Survey",
    "boreholes",
    "hvsr",
    "jma_intensity",
    "niom",
    "niom_models",
    "psi_from_modes",
    "psi_from_peak",
    "record",
    "response",
    "response_spectrum",
    "sh_transfer",
    "spac",
    "vs30",
]

__getattr__ = lazy_getattr(
    __name__,
    {
        "boring_logs": ("boreholes",),
        "intensity": ("jma_intensity",),
        "layers": ("sh_transfer",),
        "logs": ("vs30",),
        "oscillator": ("response_spectrum",),
        "propagation": ("niom",),
        "psi": ("psi_from_modes", "psi_from_peak"),
        "sensor_array": ("spac",),
        "single_station": ("hvsr",),
        "site_response": ("response",),
        "strong_motion": ("record",),
        "survey": ("Survey",),
        "wave_models": ("niom_models",),
    },
)
