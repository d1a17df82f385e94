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
    from microzone.commands.blend import Blend
    from microzone.commands.boreholes import boreholes
    from microzone.commands.build import build
    from microzone.commands.check import check
    from microzone.commands.example import demo, example
    from microzone.commands.export import export
    from microzone.commands.fit import Model, fit
    from microzone.commands.formulas import (
        GroundMotionModel,
        ground_motion,
        spectral_amplification,
        vs30_amplification,
    )
    from microzone.commands.hvsr import hvsr
    from microzone.commands.init import init
    from microzone.commands.niom import niom
    from microzone.commands.output import Output
    from microzone.commands.publish import publish
    from microzone.commands.record import record
    from microzone.commands.response import response
    from microzone.commands.sample import sample
    from microzone.commands.shake import shake
    from microzone.commands.site_terms import SiteTerms, site_terms
    from microzone.commands.spac import spac
    from microzone.commands.suggest import suggest
    from microzone.commands.validate import Validation, validate
    from microzone.commands.vs30 import vs30

# Every other verb is in the module of its own name.
_HOMES = {
    "Blend": "blend",
    "GroundMotionModel": "formulas",
    "Model": "fit",
    "Output": "output",
    "SiteTerms": "site_terms",
    "Validation": "validate",
    "demo": "example",
    "ground_motion": "formulas",
    "spectral_amplification": "formulas",
    "vs30_amplification": "formulas",
}

__all__ = [
    "Blend",
    "DataWarning",
    "GroundMotionModel",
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
    "publish",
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


__getattr__ = lazy_getattr(__name__, {name: f"commands.{_HOMES.get(name, name)}" for name in __all__})


def __dir__() -> list[str]:
    return __all__
