"""Station values from field recordings and borehole logs.

The methods here take arrays. The survey verbs, which read files, are public under this name too. Each name is
imported when first used.
"""

from typing import TYPE_CHECKING

from microzone.core.lazy import lazy_getattr

if TYPE_CHECKING:
    from microzone.commands.boreholes import boreholes
    from microzone.commands.hvsr import hvsr
    from microzone.commands.niom import niom
    from microzone.commands.record import record
    from microzone.commands.response import response
    from microzone.commands.spac import spac
    from microzone.commands.survey import Survey
    from microzone.commands.vs30 import vs30
    from microzone.measure.intensity import jma_intensity
    from microzone.measure.layers import sh_transfer
    from microzone.measure.oscillator import response_spectrum
    from microzone.measure.psi import psi_from_modes, psi_from_peak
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
        "Survey": "commands.survey",
        "boreholes": "commands.boreholes",
        "hvsr": "commands.hvsr",
        "jma_intensity": "measure.intensity",
        "niom": "commands.niom",
        "niom_models": "measure.wave_models",
        "psi_from_modes": "measure.psi",
        "psi_from_peak": "measure.psi",
        "record": "commands.record",
        "response": "commands.response",
        "response_spectrum": "measure.oscillator",
        "sh_transfer": "measure.layers",
        "spac": "commands.spac",
        "vs30": "commands.vs30",
    },
)
