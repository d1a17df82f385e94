"""Seismic microzonation maps from geology and stations.

The names in `__all__`, here and in `microzone.measure`, are the public interface. All other modules are
internal. Each name is imported when first used, so importing microzone is quick.
"""

from typing import TYPE_CHECKING

from microzone._version import __version__
from microzone.core.lazy import lazy_getattr
from microzone.errors import (
    DataWarning,
    InputError,
    LimitError,
    MicrozoneError,
    MicrozoneWarning,
    OutputError,
    RangeWarning,
)

if TYPE_CHECKING:
    from microzone.api.formulas import Blend, ground_motion, spectral_amplification, vs30_amplification
    from microzone.api.output import Output
    from microzone.api.projects import build, check, demo, example, fit, init, shake, suggest, validate
    from microzone.api.results import Model, SiteTerms, Validation
    from microzone.api.tables import export, sample, site_terms
    from microzone.measure import boreholes, hvsr, niom, record, response, spac, vs30

_HOMES = {
    "api.formulas": ("Blend", "ground_motion", "spectral_amplification", "vs30_amplification"),
    "api.projects": ("build", "check", "demo", "example", "fit", "init", "shake", "suggest", "validate"),
    "api.results": ("Model", "SiteTerms", "Validation"),
    "api.tables": ("export", "sample", "site_terms"),
    "measure": ("boreholes", "hvsr", "niom", "record", "response", "spac", "vs30"),
    "api.output": ("Output",),
}

__all__ = [
    "Blend",
    "DataWarning",
    "InputError",
    "LimitError",
    "MicrozoneError",
    "MicrozoneWarning",
    "Model",
    "Output",
    "OutputError",
    "RangeWarning",
    "SiteTerms",
    "Validation",
    "__version__",
    "boreholes",
    "build",
    "check",
    "demo",
    "example",
    "export",
    "fit",
    "ground_motion",
    "hvsr",
    "init",
    "niom",
    "record",
    "response",
    "sample",
    "shake",
    "site_terms",
    "spac",
    "spectral_amplification",
    "suggest",
    "validate",
    "vs30",
    "vs30_amplification",
]


__getattr__ = lazy_getattr(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
