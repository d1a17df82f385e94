"""One unbroken run of samples, as every format's parser returns it."""

import math
import re
from dataclasses import dataclass
from datetime import timedelta, timezone
from typing import Literal

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.crs import GEOD, wrapped
from microzone.errors import InputError

JST = timezone(timedelta(hours=9))
VERTICAL = "UD"
AZIMUTHS_DEG = {"NS": 0.0, "EW": 90.0}

_AXES = {
    "NS": ("ns", "n", "north", "northsouth", "南北"),
    "EW": ("ew", "e", "east", "eastwest", "東西"),
    VERTICAL: ("ud", "z", "v", "up", "updown", "vert", "vertical", "u", "down", "上下", "鉛直"),
    "H1": ("h1", "x"),  # loggers disagree on whether X is north
    "H2": ("h2", "y"),
}
_AROUND_AN_AXIS = (
    "acc(?:el(?:eration)?)?|vel(?:ocity)?|disp(?:lacement)?|comp(?:onent)?|axis|成分|方向|加?速度|動"
)


class NotARecording(InputError):
    """A file of some other kind: an error when named, and passed over in a folder."""


@dataclass(frozen=True)
class Earthquake:
    id: str
    magnitude: float | None = None
    magnitude_type: str | None = None
    lon: float | None = None
    lat: float | None = None
    depth_km: float | None = None


@dataclass(frozen=True, kw_only=True)
class Trace:
    source: str
    station: str
    group: str  # traces of one sensor share it
    axis: str  # a key of _AXES, another horizontal's label, or "" where the file does not say
    samples: Floats
    rate_hz: float
    start_s: float = 0.0
    clock: str = ""  # empty where start_s is UTC; else only traces with the same clock can be compared
    gal_per_unit: float | None = None
    holds: str = ""  # in words, where the file says that it is not acceleration
    counts: bool = False  # the samples look like a digitiser's
    processing: Literal["", "filtered", "converted"] = ""  # by ObsPy's own record
    calib: float = 1.0  # ObsPy's factor from the samples to their unit
    remark: str = ""  # why its StationXML was not applied
    channel: str = ""  # as the file labels it; for miniSEED and SAC, the whole SEED code
    oriented: bool = True  # False where the label does not tell vertical from horizontal
    azimuth_deg: float | None = None
    dip_deg: float | None = None  # down from the horizontal
    sensor: Literal["surface", "borehole"] = "surface"
    network: str = ""
    name: str = ""
    position: tuple[float, float] | None = None  # lon, lat
    earthquake: Earthquake | None = None
    continues: bool = False  # the format lets a recording go on in another file
    truncated: bool = False
    clipped: bool = False  # and those samples are NaN

    def __post_init__(self) -> None:
        if not 0.01 <= self.rate_hz <= 20_000:
            raise InputError(
                f"{self.source}: a rate of {self.rate_hz:g} Hz is not plausible. Check the header."
            )
        if not len(self.samples):
            raise InputError(f"{self.source}: truncated, with no samples. Copy or download it again.")
        if not abs(self.start_s) < 1e12 or np.any(np.abs(self.samples) > 1e30):
            raise InputError(f"{self.source}: damaged, with absurd values. Copy or download it again.")

    @property
    def end_s(self) -> float:
        """The time that the next sample would have."""
        return self.start_s + len(self.samples) / self.rate_hz


def axis_named(name: str) -> str:
    """Return our name for a component, or "" for a name that is none.

    >>> [axis_named(name) for name in ("N-S", "BHZ", "上下", "time")]
    ['NS', 'UD', 'UD', '']
    """
    key = re.sub(r"[\W_]", "", name.casefold())
    key = re.sub(
        f"^(?:{_AROUND_AN_AXIS}|a|[behs][hnlgp](?=[nez]$))(?=.)|(?<=.)(?:{_AROUND_AN_AXIS})+$", "", key
    )
    return next((axis for axis, names in _AXES.items() if key in names), "")


def place(lon: float, lat: float) -> tuple[float, float] | None:
    """Loggers and JMA write zeros where they have no position."""
    if -180 <= lon <= 360 and abs(lat) <= 90 and (lon or lat):
        return float(wrapped(lon)), lat
    return None


def are_apart(one: tuple[float, float] | None, other: tuple[float, float] | None) -> bool:
    """Tell whether two places differ by more than a handheld GPS errs."""
    return bool(one and other and GEOD.inv(*one, *other)[2] > 30)


def header_number(text: str, source: str, field: str) -> float:
    found = re.match(r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)", text)
    if not found or not math.isfinite(float(found[1])):
        raise InputError(
            f"{source}: the header has no number for {field!r}. Copy or download the file again."
        )
    return float(found[1])


def sample_values(words: list[str], source: str) -> Floats:
    try:
        return np.array(words, dtype=float)
    except ValueError as error:
        cause = str(error)[:80]
        raise InputError(
            f"{source}: damaged or truncated samples ({cause}). Copy or download it again."
        ) from None


def check_count(found: int, promised: float, source: str) -> None:
    if found < promised:
        raise InputError(
            f"{source}: truncated, with {found:,} of the {promised:,.0f} samples that its header states. "
            "Copy or download it again."
        )
