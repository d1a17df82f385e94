"""The commands that turn field measurements into station values."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import microzone
from microzone import measure
from microzone.cli import console
from microzone.cli.console import JsonFlag
from microzone.cli.inspecting import Columns, OutTable, column_mapping
from microzone.core.readings import Reading, as_lines
from microzone.errors import InputError

if TYPE_CHECKING:
    from microzone.measure import Survey

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="Files, archives or folders, with any StationXML.", show_default=False
    ),
]
Plot = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Draw a figure for each row into this folder.")
]
Positions = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A table of id, lon and lat, for files that hold no position."),
]
Rate = Annotated[float | None, typer.Option(help="For plain columns without times.")]
Names = Annotated[
    str,
    typer.Option(
        metavar="NAMES", help="For columns without a header, or channels 1, 2 and 3: such as time,ns,ew,ud."
    ),
]
WaterDepth = Annotated[
    str | None,
    typer.Option(metavar="M|FILE", help="For logs that give none: a depth, or a raster of depths."),
]
SoilTable = Annotated[Path | None, typer.Option(metavar="FILE", help="Your table of soil names and types.")]
Window = Annotated[float, typer.Option(help="The length of each window.")]
Overlap = Annotated[float, typer.Option(help="The share by which windows overlap.")]
Transients = Annotated[
    float, typer.Option(help="Leave out windows with a second this many times as loud as usual; 0 keeps all.")
]


def _numbers(option: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{option} {text}: give numbers separated by commas.") from None


def _number_or_file(text: str | None) -> float | str | None:
    try:
        if text is None:
            return None
        return float(text)
    except ValueError:
        return text


def _plain(rate_hz: float | None, columns: str, positions: Path | None) -> dict[str, Any]:
    return {"rate_hz": rate_hz, "columns": columns.replace(",", " ").split(), "positions": positions}


def _deliver(survey: "Survey", out: Path | None, plot: Path | None, as_json: bool, *shown: str) -> None:
    if out:
        survey.save(out)
    if plot:
        survey.save_figures(plot)
    for line in as_lines(Reading(**reading) for reading in survey.readings):  # type: ignore[arg-type]
        console.note(line)
    console.show_rows(
        survey.rows,
        as_json=as_json,
        columns=[name for name in ("id", *shown) if any(name in row for row in survey.rows)],
    )
    if out:
        saved = f"Wrote {out}."
    else:
        saved = "Add --out FILE to save every column."
    console.note(f"{len(survey.rows)} rows, {len(survey.problems)} skipped. {saved}")


def record(
    files: Files,
    component: Annotated[str, typer.Option(help="larger, vector-sum, geometric-mean or rotd50.")] = "larger",
    periods_s: Annotated[
        str,
        typer.Option(
            metavar="LIST", help="Periods of Sa, such as 0.2,0.5,1; default: twelve from 0.1 to 5 s."
        ),
    ] = "",
    damping: Annotated[float, typer.Option(help="Of Sa.")] = 0.05,
    response: Annotated[str, typer.Option(help="Sa as pseudo or absolute acceleration.")] = "pseudo",
    low_cut_hz: Annotated[
        tuple[float, float], typer.Option(help="The ramp of the filter before integrating.")
    ] = (0.05, 0.1),
    unit: Annotated[str | None, typer.Option(help="gal, g or m/s2, for files that state none.")] = None,
    rate_hz: Rate = None,
    columns: Names = "",
    positions: Positions = None,
    out: OutTable = None,
    plot: Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """PGA, PGV, Sa, SI, PSI and JMA intensity from earthquake recordings."""
    options: dict[str, Any] = {
        "component": component,
        "damping": damping,
        "response": response,
        "low_cut_hz": low_cut_hz,
        "unit": unit,
    }
    if periods_s:
        options |= {"periods_s": _numbers("--periods-s", periods_s)}
    survey = microzone.record(files, **options, **_plain(rate_hz, columns, positions))
    _deliver(
        survey,
        out,
        plot,
        as_json,
        "sensor",
        "event_id",
        "pga_gal",
        "pgv_cms",
        "si_cms",
        "psi",
        "jma_intensity",
        "sa_1.0_gal",
    )


def hvsr(
    files: Files,
    window_s: Window = 60.0,
    overlap: Overlap = 0.0,
    smoothing: Annotated[str, typer.Option(help="konno-ohmachi or parzen.")] = "konno-ohmachi",
    bandwidth: Annotated[
        float | None, typer.Option(help="Konno-Ohmachi's b (default 40), or Parzen's width in Hz (0.3).")
    ] = None,
    band_hz: Annotated[tuple[float, float], typer.Option(help="Where to look for the peak.")] = (0.2, 20.0),
    transient_ratio: Transients = 5.0,
    rate_hz: Rate = None,
    columns: Names = "",
    positions: Positions = None,
    out: OutTable = None,
    plot: Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """The predominant period from the H/V ratio of microtremors."""
    options: dict[str, Any] = {
        "window_s": window_s,
        "overlap": overlap,
        "smoothing": smoothing,
        "bandwidth": bandwidth,
        "band_hz": band_hz,
    }
    survey = microzone.hvsr(
        files, transient_ratio=transient_ratio, **options, **_plain(rate_hz, columns, positions)
    )
    _deliver(survey, out, plot, as_json, "t1_s", "hv_peak", "t1_spread_ln", "windows", "verdict")


def spac(
    files: Files,
    coordinates: Annotated[
        Path,
        typer.Option(metavar="FILE", help="Each sensor's id, x and y in metres, and optionally its site."),
    ],
    window_s: Window = 20.48,
    overlap: Overlap = 0.5,
    bandwidth_hz: Annotated[float, typer.Option(help="Of the Parzen smoothing.")] = 0.5,
    transient_ratio: Transients = 5.0,
    rate_hz: Rate = None,
    columns: Names = "",
    positions: Positions = None,
    out: OutTable = None,
    plot: Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """The dispersion curve and Vs30 from a microtremor array."""
    options: dict[str, Any] = {
        "window_s": window_s,
        "overlap": overlap,
        "bandwidth_hz": bandwidth_hz,
        "transient_ratio": transient_ratio,
    }
    survey = microzone.spac(files, coordinates=coordinates, **options, **_plain(rate_hz, columns, positions))
    _deliver(
        survey, out, plot, as_json, "vs30_mps", "sensors", "shortest_wavelength_m", "longest_wavelength_m"
    )


def vs30(
    files: Files,
    extension: Annotated[
        str, typer.Option(help="For logs under 30 m: last-layer, yokohama, boore-2004 or midorikawa-nogi.")
    ] = "last-layer",
    coefficients: Annotated[
        str, typer.Option(metavar="Z,A,B,C", help="Your coefficients for midorikawa-nogi, after their depth.")
    ] = "",
    damping: Annotated[float, typer.Option(help="Of the layers, for the transfer function.")] = 0.02,
    positions: Positions = None,
    columns: Columns = None,
    out: OutTable = None,
    plot: Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """Vs30 and the SH-wave period from PS logs."""
    options: dict[str, Any] = {
        "extension": extension,
        "coefficients": _numbers("--coefficients", coefficients),
        "damping": damping,
    }
    _deliver(
        microzone.vs30(files, positions=positions, columns=column_mapping(columns), **options),
        out,
        plot,
        as_json,
        "vs30_mps",
        "log_depth_m",
        "extension",
        "sh_period_s",
    )


def boreholes(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...", help="Boring XML, AGS, GEF or tables; also in folders or archives."
        ),
    ],
    crs: Annotated[str | None, typer.Option(help="For eastings and northings.")] = None,
    pga_gal: Annotated[float | None, typer.Option(help="A PGA at the surface, to give PL for.")] = None,
    event_type: Annotated[
        str, typer.Option(help="crustal, interface or intraslab, for jra-2017.")
    ] = "crustal",
    magnitude: Annotated[float, typer.Option(help="For boulanger-idriss-2014.")] = 7.5,
    method: Annotated[
        str | None, typer.Option(help="jra-2017 (the default in Japan) or boulanger-idriss-2014.")
    ] = None,
    vs_relation: Annotated[
        str, typer.Option(help="Vs from N: jra-2017, imai-tonouchi-1982 or ohta-goto-1978.")
    ] = "jra-2017",
    soils: SoilTable = None,
    list_soils: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each soil name's type here, to check and edit.")
    ] = None,
    water_depth_m: WaterDepth = None,
    columns: Columns = None,
    out: OutTable = None,
    plot: Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """Vs30, T1 and liquefaction potential from boring logs and cone tests."""
    options: dict[str, Any] = {"event_type": event_type, "method": method, "vs_relation": vs_relation}
    options["columns"] = column_mapping(columns)
    options["water_depth_m"] = _number_or_file(water_depth_m)
    survey = microzone.boreholes(
        files, crs=crs, pga_gal=pga_gal, magnitude=magnitude, soils=soils, list_soils=list_soils, **options
    )
    _deliver(
        survey,
        out,
        plot,
        as_json,
        "vs30_mps",
        "t1_s",
        "ground_type",
        "water_depth_m",
        "pl",
        "settlement_mm",
        "lsn",
        "pl_assessed_share",
        "why_pl_0",
        "note",
    )


def response(
    files: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Velocity profiles, boring logs or cone tests.")
    ],
    motion: Annotated[
        list[Path] | None,
        typer.Option(metavar="RECORD", help="A recording on outcropping rock. May be repeated."),
    ] = None,
    spectrum: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="In place of a recording: period_s and sa_g on rock.")
    ] = None,
    pga_gal: Annotated[
        float | None, typer.Option(help="Scale the motion to this. By itself, it scales a standard spectrum.")
    ] = None,
    curves: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="Your curves: curve, strain_pct, g_ratio, damping_pct."),
    ] = None,
    strain_ratio: Annotated[float, typer.Option(help="Effective strain over peak strain.")] = 0.65,
    linear: Annotated[
        bool, typer.Option("--linear", help="Keep the stiffness and damping of weak motion.")
    ] = False,
    periods_s: Annotated[str, typer.Option(metavar="LIST", help="Of Sa. Default: 0.1 to 5 s.")] = "",
    duration_s: Annotated[float, typer.Option(help="Of the strong part, for a spectrum.")] = 10.0,
    bedrock_vs_mps: Annotated[float, typer.Option(help="The half-space of logs that have none.")] = 600.0,
    unit: Annotated[str | None, typer.Option(help="Of a recording that states none: gal, g or m/s2.")] = None,
    crs: Annotated[str | None, typer.Option(help="For eastings and northings.")] = None,
    vs_relation: Annotated[str, typer.Option(help="Vs from N, as for boreholes.")] = "jra-2017",
    soils: SoilTable = None,
    water_depth_m: WaterDepth = None,
    columns: Columns = None,
    out: OutTable = None,
    plot: Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """One-dimensional site response, linear or equivalent-linear."""
    options: dict[str, Any] = {"periods_s": _numbers("--periods-s", periods_s)} if periods_s else {}
    options |= {"vs_relation": vs_relation, "water_depth_m": _number_or_file(water_depth_m)}
    survey = microzone.response(
        files,
        motion=motion,
        spectrum=spectrum,
        pga_gal=pga_gal,
        curves=curves,
        strain_ratio=strain_ratio,
        linear=linear,
        duration_s=duration_s,
        bedrock_vs_mps=bedrock_vs_mps,
        unit=unit,
        crs=crs,
        soils=soils,
        columns=column_mapping(columns),
        **options,
    )
    shown = "t1_s", "transfer_peak", "pga_gal", "sa_0.2_gal", "sa_1.0_gal", "max_strain_pct", "note"
    _deliver(survey, out, plot, as_json, *shown)


def niom(
    files: Files,
    band_hz: Annotated[
        tuple[float, float] | None, typer.Option(help="Default: 0 2 for the orbit, 1 13 for travel times.")
    ] = None,
    similarity: Annotated[float, typer.Option(help="The paper's s; 0 is the original method.")] = 0.5,
    k0_s2: Annotated[
        float | None,
        typer.Option(help="Damps high frequencies. Default: 0.1 for the orbit, 0 for travel times."),
    ] = None,
    longest_s: Annotated[float, typer.Option(help="The longest travel time to look for.")] = 2.0,
    rate_hz: Rate = None,
    columns: Names = "",
    positions: Positions = None,
    out: OutTable = None,
    plot: Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """Travel time on a vertical array, or direction of travel and particle orbit."""
    options: dict[str, Any] = {
        "band_hz": band_hz,
        "similarity": similarity,
        "k0_s2": k0_s2,
        "longest_s": longest_s,
    }
    survey = microzone.niom(files, **options, **_plain(rate_hz, columns, positions))
    _deliver(
        survey, out, plot, as_json, "output", "axis", "travel_time_s", "pattern", "direction_deg", "orbit"
    )


def psi(
    f1_hz: Annotated[
        float | None, typer.Option(help="Frequency of the first peak of the Fourier amplification.")
    ] = None,
    gmax: Annotated[float | None, typer.Option(help="Height of that peak.")] = None,
    modes_hz: Annotated[
        str, typer.Option(metavar="LIST", help="From theory instead: each mode's frequency.")
    ] = "",
    damping: Annotated[
        str, typer.Option(metavar="LIST", help="Each mode's damping, or one for all.")
    ] = "0.05",
    corner_hz: Annotated[float | None, typer.Option(help="The source's corner frequency.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Amplification of PSI over seismic bedrock."""
    modes = _numbers("--modes-hz", modes_hz)
    dampings = _numbers("--damping", damping)
    if f1_hz is not None and gmax is not None and not modes:
        factors = {"first peak": measure.psi_from_peak(f1_hz, gmax)}
    elif modes and corner_hz is not None and len(dampings) in (1, len(modes)):
        factors = {
            name: measure.psi_from_modes(
                modes, dampings, corner_hz=corner_hz, approximate=name == "approximate"
            )
            for name in ("exact", "approximate")
        }
    else:
        raise InputError(
            "Give --f1-hz and --gmax; or --modes-hz and --corner-hz, with one --damping or one for each mode."
        )
    console.show_rows(
        [{"method": name, "af_psi": factor} for name, factor in factors.items()], as_json=as_json
    )
