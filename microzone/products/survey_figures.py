"""The figures that a practitioner checks a measurement by."""

from collections.abc import Callable
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.boreholes import Borehole, SoilColumn
from microzone.core.measures import Measure
from microzone.core.soil_types import soil_types
from microzone.measure.dispersion import Dispersion

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LABEL_ROOM = 0.08
_BLUE = "#1f4e79"
_RED = "#c8442c"


class Sheet:
    """Hands out the panels of one drawing, in a new figure or in the space of the caller's axes."""

    def __init__(self, given: "Axes | None") -> None:
        from microzone.core.typeface import HouseFigure, figure_of

        self._given = given
        self.axes: list[Axes] = []
        if given is None:
            self.figure: Figure = HouseFigure(figsize=(8, 3.8), layout="constrained")
        else:
            self.figure = figure_of(given)

    def panels(
        self, layout: list[list[str]], *, width_in: float = 8, sharex: bool = False, sharey: bool = False
    ) -> list["Axes"]:
        """Return a panel for each different name. A name that is repeated takes more room."""
        names = list(dict.fromkeys(name for row in layout for name in row))
        if self._given is None:
            self.figure.set_figwidth(width_in)
            by_name = self.figure.subplot_mosaic(layout)  # type: ignore[arg-type]
            self.axes = [by_name[name] for name in names]
        elif len(names) == 1:
            self.axes = [self._given]
        else:
            self._given.set_axis_off()
            self.axes = [self._given.inset_axes(_share_of(layout, name)) for name in names]
        for axes in self.axes[1:]:
            if sharey:
                axes.sharey(self.axes[0])
                axes.tick_params(labelleft=False)
            if sharex:
                axes.sharex(self.axes[0])
        return self.axes

    def title(self, text: str) -> None:
        if self._given is None:
            self.figure.suptitle(text, fontsize=11)
        else:
            self._given.set_title(text, fontsize=11)

    def note(self, text: str) -> None:
        if self._given is None:
            self.figure.supxlabel(text, fontsize=9, color=_RED)
        else:
            self._given.text(
                0.5, -0.05, text, transform=self._given.transAxes, ha="center", va="top", color=_RED
            )


def _share_of(layout: list[list[str]], name: str) -> tuple[float, float, float, float]:
    """Return a panel's left, bottom, width and height, with room for its labels."""
    rows, columns = np.nonzero(np.array(layout) == name)
    row_count, column_count = np.shape(layout)
    left = columns.min() / column_count
    bottom = 1 - (rows.max() + 1) / row_count
    width = (np.ptp(columns) + 1) / column_count
    height = (np.ptp(rows) + 1) / row_count
    return left + _LABEL_ROOM, bottom + _LABEL_ROOM, width - _LABEL_ROOM, height - _LABEL_ROOM


def drawn(drawing: Callable[[Sheet], None], title: str, given: "Axes | None" = None) -> "Figure":
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    from microzone.core.typeface import house_style

    with house_style():
        sheet = Sheet(given)
        drawing(sheet)
        sheet.title(title)
        for axes in sheet.axes:
            axes.grid(alpha=0.25)
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_scale() == "log":
                    axis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
                    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        return sheet.figure


def envelope(samples: Floats, dt_s: float, points: int = 1500) -> tuple[Floats, Floats]:
    """Return times and extremes that draw as the whole record does, so that the record need not be kept."""
    size = max(samples.shape[1] // points, 1)
    parts = samples[:, : samples.shape[1] // size * size].reshape(len(samples), -1, size)
    extremes = np.stack([parts.min(axis=2), parts.max(axis=2)], axis=2).reshape(len(samples), -1)
    return np.arange(extremes.shape[1]) * size * dt_s / 2, extremes.astype(np.float32)


def record(
    time_s: Floats, traces: Floats, names: list[str], periods_s: Floats, sa_gal: Floats, sheet: Sheet
) -> None:
    first, spectrum, *others = sheet.panels([[name, name, "spectrum"] for name in names])
    panels = dict(zip(names, [first, *others], strict=True))
    for name, trace in zip(names, traces, strict=True):
        panels[name].plot(time_s, trace, color=_BLUE, linewidth=0.5)
        panels[name].set(ylabel=f"{name} (gal)", ylim=np.abs(traces).max() * np.array([-1.1, 1.1]))
    panels[names[-1]].set_xlabel("Time (s)")
    spectrum.loglog(periods_s, sa_gal, "o-", color=_BLUE, markersize=3)
    spectrum.set(xlabel="Period (s)", ylabel="Sa (gal)")


def ratio(
    frequency_hz: Floats,
    ln_mean: Floats,
    ln_spread: Floats,
    peak_hz: float | None,
    verdict: str,
    sheet: Sheet,
) -> None:
    (axes,) = sheet.panels([["ratio"]])
    axes.fill_between(
        frequency_hz,
        np.exp(ln_mean - ln_spread),
        np.exp(ln_mean + ln_spread),
        color=_BLUE,
        alpha=0.2,
        label="± σ over windows",
    )
    axes.loglog(frequency_hz, np.exp(ln_mean), color=_BLUE, label="Mean")
    if peak_hz:
        axes.axvline(peak_hz, color=_RED, linestyle="--", label=f"T1 = {1 / peak_hz:.3g} s")
    axes.set(xlabel="Frequency (Hz)", ylabel="H/V")
    axes.legend(title=verdict)


def dispersion(
    frequency_hz: Floats,
    coherence: Floats,
    curve: Dispersion,
    wavelength_m: float,
    velocity_mps: float,
    sheet: Sheet,
) -> None:
    left, right = sheet.panels([["coherence", "velocity"]])
    left.semilogx(frequency_hz, coherence.T, linewidth=0.6)
    left.set(xlabel="Frequency (Hz)", ylabel="Coherence of each pair")
    right.plot(
        curve.frequency_hz, curve.velocity_mps, ".", color="#b8c0c8", markersize=3, label="Not resolved"
    )
    right.plot(
        curve.frequency_hz[curve.valid],
        curve.velocity_mps[curve.valid],
        ".",
        color=_BLUE,
        markersize=4,
        label="Valid",
    )
    right.plot(
        curve.frequency_hz,
        curve.frequency_hz * wavelength_m,
        color=_RED,
        linewidth=0.7,
        label=f"{wavelength_m:g} m wavelength",
    )
    right.plot(velocity_mps / wavelength_m, velocity_mps, "o", color=_RED, label=f"{velocity_mps:.0f} m/s")
    right.set(
        xlabel="Frequency (Hz)", ylabel="Phase velocity (m/s)", xscale="log", ylim=(0, 3 * velocity_mps)
    )
    right.legend()


def profile(
    thickness_m: Floats,
    vs_mps: Floats,
    vs30_mps: float,
    frequency_hz: Floats,
    transfer: Floats,
    sheet: Sheet,
) -> None:
    left, right = sheet.panels([["log", "transfer", "transfer"]])
    tops_m = np.r_[0, np.cumsum(thickness_m[:-1])]
    bottom_m = max(30, 1.15 * tops_m[-1])
    left.stairs(
        vs_mps, np.r_[tops_m, bottom_m], orientation="horizontal", baseline=None, color=_BLUE, linewidth=1.5
    )
    left.plot([vs30_mps] * 2, [0, 30], "--", color=_RED, label=f"Vs30 = {vs30_mps:.0f} m/s")
    left.set(xlabel="Vs (m/s)", ylabel="Depth (m)", ylim=(bottom_m, 0), xlim=(0, None))
    left.legend()
    right.semilogx(1 / frequency_hz, transfer, color=_BLUE)
    right.set(xlabel="Period (s)", ylabel="SH-wave amplification over the last layer")


def models(time_s: Floats, curves: dict[str, Floats], picks_s: list[float], sheet: Sheet) -> None:
    """Draw each model on its own scale: a borehole's is many times smaller than the surface's."""
    panels = sheet.panels([[name] for name in curves], sharex=True)
    for axes, (name, curve) in zip(panels, curves.items(), strict=True):
        axes.plot(time_s, curve, color=_BLUE, linewidth=1)
        axes.set_ylabel(name)
    for pick_s in picks_s:
        panels[-1].axvline(pick_s, color=_RED, linestyle="--", linewidth=0.8, label=f"{pick_s:+.3f} s")
    if picks_s:
        panels[-1].legend()
    panels[-1].set_xlabel("Time of the NIOM model (s)")


def boring_log(
    hole: Borehole, column: SoilColumn, vs_mps: Floats, safety: tuple[Floats, Floats] | None, sheet: Sheet
) -> None:
    """`safety` is the depths of the slices that can liquefy, and their factors of safety."""
    layout = ["soil", "resistance", "velocity"]
    if safety is not None:
        layout.append("safety")
    panels = sheet.panels([layout], sharey=True)
    edges_m = np.r_[0, np.cumsum(column.thickness_m)]
    for name, members in groupby(range(len(column.soil)), column.soil.__getitem__):
        run = list(members)
        top_m = edges_m[run[0]]
        bottom_m = edges_m[run[-1] + 1]
        panels[0].axhspan(
            top_m, bottom_m, facecolor=soil_types()[name].colour, edgecolor="white", linewidth=0.5
        )
        if bottom_m - top_m > 0.03 * edges_m[-1]:
            panels[0].text(0.5, (top_m + bottom_m) / 2, name, ha="center", va="center", fontsize=8)
    panels[0].set(xticks=[], xlabel="Soil type", ylabel="Depth (m)", ylim=(edges_m[-1], 0))
    if hole.cone:
        panels[1].plot(hole.cone.qc_mpa, hole.cone.depth_m, color=_BLUE, linewidth=0.7)
        panels[1].set(xlabel="qc (MPa)", xlim=(0, None))
    else:
        depth_m, blows = np.reshape(sorted(hole.tests.get("n_value", [])), (-1, 2)).T
        panels[1].plot(blows.clip(max=60), depth_m, "o-", color=_BLUE, markersize=3, clip_on=False)
        panels[1].set(xlabel="N (cut at 60)", xlim=(0, 60))
    panels[2].plot(vs_mps.repeat(2), edges_m.repeat(2)[1:-1], color=_BLUE)
    panels[2].set(xlabel="Vs (m/s)", xlim=(0, None))
    if safety is not None:
        panels[3].scatter(
            safety[1].clip(max=2), safety[0], s=8, c=np.where(safety[1] < 1, _RED, _BLUE), clip_on=False
        )
        panels[3].axvline(1, color=_RED, linewidth=0.6)
        panels[3].set(xlabel="Factor of safety (cut at 2)", xlim=(0, 2))
    if hole.water_depth_m < edges_m[-1]:
        for axes in panels:
            axes.axhline(hole.water_depth_m, color=_BLUE, linestyle=":", label="Water")


def response(row: dict[str, Any], periods_s: list[float], rock_gal: Floats | None, sheet: Sheet) -> None:
    """Draw a row of `response`."""
    if rock_gal is None:
        panels = sheet.panels([["log", "transfer", "transfer"]], width_in=7)
    else:
        panels = sheet.panels(
            [["log", "transfer", "transfer", "strain", "spectrum", "spectrum"]], width_in=11
        )
    depth_m = row["depth_m"]
    frequency_hz = np.array(row["frequency_hz"])
    panels[0].step(row["vs_mps"], depth_m, where="mid", color=_BLUE)
    panels[1].semilogx(1 / frequency_hz, row["transfer"], color=_BLUE, label="Weak motion")
    panels[1].set(xlabel="Period (s)", ylabel="Surface over outcrop", xlim=(0.04, 10), ylim=(0, None))
    downward = {"ylabel": "Depth (m)", "ylim": (1.03 * max(depth_m, default=1), 0), "xlim": (0, None)}
    panels[0].set(xlabel="Vs (m/s)", **downward)
    if rock_gal is not None:
        panels[1].semilogx(1 / frequency_hz, row["strained_transfer"], color=_RED, label="This motion")
        panels[2].plot(row["strain_pct"], depth_m, color=_RED)
        panels[2].set(xlabel="Peak strain (%)", **downward)
        surface_gal = [row[Measure("sa", period_s).column] for period_s in periods_s]
        panels[3].semilogx(periods_s, rock_gal[1:], "o-", color="#8793a0", markersize=3, label="Outcrop")
        panels[3].semilogx(periods_s, surface_gal, "o-", color=_RED, markersize=3, label="Surface")
        panels[3].set(xlabel="Period (s)", ylabel="Sa (gal)", ylim=(0, None))
        panels[3].legend()
    panels[1].legend()
    sheet.note(row["note"])
