"""An earthquake's source, as the ground-motion models see it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.choices import EventType
from microzone.core.crs import GEOD


@dataclass(frozen=True)
class Source:
    magnitude: float
    depth_km: float  # of the hypocentre
    type: EventType
    rake_deg: float | None = None
    dip_deg: float = 90.0
    top_km: float = 0.0
    width_km: float = 0.0

    @property
    def mechanism(self) -> Literal["unspecified", "strike-slip", "reverse", "normal"]:
        """The style of faulting that the rake gives.

        >>> Source(7, 10, "crustal", 270).mechanism, Source(7, 10, "crustal", 170).mechanism
        ('normal', 'strike-slip')
        """
        if self.rake_deg is None:
            return "unspecified"
        rake_deg = (self.rake_deg + 180) % 360 - 180
        if 30 < rake_deg < 150:
            return "reverse"
        if -150 < rake_deg < -30:
            return "normal"
        return "strike-slip"


def plane_corners(
    hypocentre: tuple[float, float, float],
    strike_deg: float,
    dip_deg: float,
    length_km: float,
    width_km: float,
    top_km: float | None,
) -> Floats:
    """Return lon, lat and depth of the corners of a plane that dips to the right of its strike.

    It is centred on the hypocentre, then slid along the dip to `top_km`, or far enough to stay underground.
    """
    lon, lat, depth_km = hypocentre
    sine = math.sin(math.radians(dip_deg))
    cosine = math.cos(math.radians(dip_deg))
    if top_km is None:
        top_km = max(depth_km - width_km * sine / 2, 0)
    down_km = (top_km - depth_km) / sine + np.array([0, 0, width_km, width_km])
    along_km = np.array([-1, 1, 1, -1]) * length_km / 2
    across_km = down_km * cosine
    azimuth_deg = strike_deg + np.degrees(np.arctan2(across_km, along_km))
    lons, lats, _ = GEOD.fwd(
        np.full(4, lon), np.full(4, lat), azimuth_deg, np.hypot(along_km, across_km) * 1000
    )
    return np.column_stack([lons, lats, depth_km + down_km * sine])
