"""A synthetic accelerogram of 1 gal, as ObsPy's users hold it after their own processing."""

import numpy as np
import obspy
import pytest
from obspy.core.inventory import Channel, Inventory, Network, Response, Station

import microzone

TIME_S = np.arange(4000) * 0.01
GAL = np.cos(4 * np.pi * TIME_S) * np.exp(-(((TIME_S - 20) / 5) ** 2))
RESPONSE = Response.from_paz([], [], 4e5, 1.0, "M/S**2", "COUNTS", 1.0)
CHANNELS = [
    Channel(f"HN{axis}", "", 35, 139, 0, 0, azimuth=azimuth, dip=dip, response=RESPONSE)
    for axis, azimuth, dip in (("E", 90, 0), ("N", 0, 0), ("Z", 0, -90))
]
INVENTORY = Inventory([Network("X", [Station("A", 35, 139, 0, channels=CHANNELS)])])


def stream(samples=GAL, **stats):
    header = {"network": "X", "station": "A", "delta": 0.01, **stats}
    return obspy.Stream([obspy.Trace(samples.copy(), header | {"channel": f"HN{axis}"}) for axis in "ENZ"])


def counts():
    return stream((4000 * GAL).round()).filter("highpass", freq=0.1)


def pga_gal(given, **options):
    return microzone.record(given, **options).rows[0]["pga_gal"]


def test_an_inventory_applies_to_filtered_counts_and_never_twice():
    assert pga_gal([counts(), INVENTORY]) == pytest.approx(1, rel=0.02)
    converted = counts().remove_sensitivity(INVENTORY)
    assert pga_gal([converted, INVENTORY], unit="m/s2") == pytest.approx(1, rel=0.02)
    derived = counts().remove_response(INVENTORY, output="VEL", water_level=None, pre_filt=(0.1, 0.2, 20, 40))
    assert pga_gal([derived.differentiate(), INVENTORY], unit="m/s2") == pytest.approx(1, rel=0.02)


def test_what_is_not_applied_is_said():
    with pytest.warns(microzone.MicrozoneWarning, match="StationXML is not applied.*leave out `unit`"):
        pga_gal([counts(), INVENTORY], unit="gal")
    with pytest.warns(microzone.MicrozoneWarning, match="`calib` of 100 is not applied"):
        pga_gal(stream(GAL / 100, calib=100), unit="gal")


@pytest.mark.parametrize("step", ["integrate", "normalize"])
def test_what_is_acceleration_no_longer_is_refused(step):
    with pytest.raises(microzone.InputError, match="not acceleration"):
        pga_gal(getattr(stream(), step)(), unit="gal")
