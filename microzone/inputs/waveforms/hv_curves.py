"""The .hv files of Geopsy and hvsrpy: an H/V curve that is already computed."""

import re

import numpy as np

from microzone.core.hv_curve import HvCurve
from microzone.errors import InputError


def is_curve(data: bytes, source: str) -> bool:
    start = data[:1000].lstrip(b"\xef\xbb\xbf")
    is_geopsy = start.startswith(b"# GEOPSY output") and b"f0 from" in start
    return is_geopsy or start.startswith(b"# hvsrpy") or source.lower().endswith(".hv")


def _stated(text: str, name: str) -> list[float]:
    found = re.search(rf"(?m)^# *{name}[ \t=]+([0-9].*)", text)
    if found:
        return [float(word) for word in found[1].split()]
    return []


def read_curve(data: bytes, source: str) -> HvCurve:
    text = data.decode("utf-8-sig", errors="replace")
    if text.startswith("# hvsrpy"):  # it has the same four columns
        text = text.replace("Accepted Windows (),", "windows ")
        text = text.replace("Median Curve Peak Frequency (Hz) [f0mc],", "f0 from average ").replace(",", " ")
    rows = [line.split() for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    try:
        values = np.array(rows, dtype=float).reshape(len(rows), 4)
        windows, picked, scatter = (
            _stated(text, name) for name in ("Number of windows", "f0 from average", "f0 from windows")
        )
        values = values[(np.isfinite(values) & (values > 0)).all(axis=1)]
        if len(values) < 8 or (np.diff(values[:, 0]) <= 0).any():
            raise ValueError
        count = int(windows[0]) if windows else None
    except (ValueError, OverflowError):
        raise InputError(
            f"{source}: not an H/V curve as Geopsy or hvsrpy writes it, with rising rows of frequency,"
            " average, min and max. Save it from there again."
        ) from None
    frequency_hz, mean, low, high = values.T
    return HvCurve(
        source,
        frequency_hz,
        np.log(mean),
        np.abs(np.log(high) - np.log(low)) / 2,
        count,
        picked[0] if picked else None,
        (scatter[2] - scatter[1]) / 2 if len(scatter) == 3 else np.nan,
    )
