"""Draws docs/blend.png from synthetic stations."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import microzone

station_m, t1_s = np.array([300, 900, 2300, 2700, 3600]), [0.15, 0.25, 0.5, 0.9, 0.65]
along_m = np.arange(0, 5001, 5.0)
classes, own = (np.where(one < 1800, "terrace", "lowland") for one in (along_m, station_m))
blend = microzone.Blend(zeta=1, rg_m=150).fit(station_m, 0 * station_m, t1_s, classes=own)
figure = Figure(figsize=(7, 2.8), layout="constrained")
axes = figure.subplots()
axes.axvspan(0, 1800, color="#f1e3c6", label="Terrace")
axes.axvspan(1800, 5000, color="#dcebf5", label="Lowland")
axes.plot(
    along_m, blend.predict(along_m, 0 * along_m + 1e6, classes=classes), "--", c="grey", label="Class mean"
)
axes.plot(along_m, blend.predict(along_m, 0 * along_m, classes=classes), c="#1f4e79", label="Map")
axes.plot(station_m, t1_s, "o", c="#c8412b", label="Stations")
axes.set(xlabel="Distance (m)", ylabel="T1 (s)", xlim=(0, 5000), title="ζ = 1, rg = 150 m")
axes.legend(loc="upper left", ncols=2, fontsize=8)
figure.savefig(Path(__file__).parents[1] / "docs/blend.png", dpi=100)
