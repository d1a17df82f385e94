"""How a blend is to be fitted."""

from dataclasses import dataclass
from typing import Literal

from microzone.core.choices import Auto


@dataclass(frozen=True)
class BlendOptions:
    """A constant that is "auto" is chosen by the fit."""

    zeta: float | Auto = "auto"
    rg_m: float | Auto = "auto"
    radius_m: float | Auto = "auto"
    smoothing_m: float | Auto = "auto"
    decluster_m: float | Auto = "auto"
    averaging: Literal["log", "linear"] = "log"
    class_value: Literal["auto", "kriged", "mean"] = "auto"
    weighs_uncertainty: bool = True  # whether an uncertain station counts less
