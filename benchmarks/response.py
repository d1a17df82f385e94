"""Site response beside pystrata, and cone tests beside liquepy: python benchmarks/response.py [EVERY_NTH]"""

import sys
import time
import warnings

import liquepy
import numpy as np
import pandas as pd
import pyrvt
import pystrata
from timing import spread
from workloads import DATA

import microzone
from microzone.amplification.response import bedrock, motions
from microzone.amplification.response.analysis import Column
from microzone.commands.boreholes import read_logs
from microzone.core.measures import GAL_PER_G, Measure
from microzone.core.soil_profile import STRAINS_PCT, Layers, SoilProfile, usual_weight_knm3
from microzone.core.threads import one_blas_thread
from microzone.inputs.boreholes.column_names import ground_column_names
from microzone.liquefaction.cones import readings_of
from microzone.measure.oscillator import response_spectrum

PERIODS_S = np.array([0.1, 0.2, 0.3, 0.5, 1.0, 2.0])
MEASURES = tuple(Measure("sa", one) for one in PERIODS_S.tolist())
CONES = DATA / "cones/nz_cones.csv"


def columns():
    table = pd.read_csv(DATA / "profiles/all_velocity_profles.csv").dropna(subset=["Thk", "Vs"])
    for name, own in table[table.Thk > 0].groupby(["DSID", "VelID"]):
        vs_mps, count = own.Vs.to_numpy(), len(own)
        soil = np.full(count, "sand"), np.full(count, 10.0), np.full(count, np.nan)
        layers = Layers(own.Thk.to_numpy(), vs_mps, usual_weight_knm3(vs_mps), *soil)
        yield Column.of(SoilProfile(str(name), bedrock.on_bedrock(layers, 760), 2.0), {})


def peer_profile(column):
    """The same layers and curves."""
    layers = []
    for at, (ratio, damping_pct) in enumerate(column.curves):
        curves = (
            pystrata.site.NonlinearProperty("", STRAINS_PCT / 100, values, kind)
            for values, kind in ((ratio, "mod_reduc"), (damping_pct / 100, "damping"))
        )
        is_last = at == len(column.curves) - 1
        soil = pystrata.site.SoilType(
            "", column.unit_weight_knm3[at], *((None, damping_pct[0] / 100) if is_last else curves)
        )
        layers.append(pystrata.site.Layer(soil, column.thickness_m[at], column.vs_mps[at]))
    return pystrata.site.Profile(layers)


def peer_sa_gal(profile, motion, tolerance):
    calculator = pystrata.propagation.EquivalentLinearCalculator(0.65, tolerance, 100)
    base = profile.location("outcrop", index=-1)
    calculator(motion, profile, base)
    transfer = calculator.calc_accel_tf(base, profile.location("outcrop", index=0))
    if isinstance(motion, pystrata.motion.TimeSeriesMotion):
        # Its own oscillators are read only at the record's steps, which misses peaks at 0.1 s.
        return response_spectrum(
            GAL_PER_G * motion.calc_time_series(transfer), motion.time_step, PERIODS_S.tolist()
        )
    return GAL_PER_G * motion.calc_osc_accels(1 / PERIODS_S, 0.05, transfer)


def by_vibration():
    ours = motions.matching(motions.standard_spectrum(0.1 * GAL_PER_G), 10)
    peer = pystrata.motion.RvtMotion(
        motions.FREQUENCIES_HZ, ours.fourier / GAL_PER_G, 10, pyrvt.peak_calculators.Vanmarcke1975()
    )
    return peer, lambda column: ours.peaks(MEASURES, column.respond(ours).transfer)


def by_time_series():
    lines = (DATA / "site-response/shake/motion.AT2").read_text().splitlines()
    gal, dt_s = np.array(" ".join(lines[4:]).split(), float), 0.02
    gal *= 0.1 * GAL_PER_G / abs(gal).max()
    # The peer gets the zeros that we add.
    ours = motions.TimeSeries(gal, dt_s)
    padded = np.pad(gal, (0, 2 * (len(ours.omega) - 1) - len(gal))) / GAL_PER_G
    peer = pystrata.motion.TimeSeriesMotion("", "", dt_s, padded, fa_length=len(padded))
    return peer, lambda column: response_spectrum(
        ours.filtered(column.respond(ours).transfer), dt_s, PERIODS_S.tolist()
    )


def compare(kind, chosen):
    """Ours and the peer's processor seconds as (2, profiles), and the ratios of Sa as (profiles, periods)."""
    motion, ours = kind()
    ours(chosen[0])  # compiles
    seconds, ratios = [], []
    for column in chosen:
        profile, start = peer_profile(column), time.process_time()
        own, between = ours(column), time.process_time()
        ratios.append(own / peer_sa_gal(profile, motion, 0.003))
        seconds.append((between - start, time.process_time() - between))
    return np.array(seconds).T, np.array(ratios)


def cone_ratios(water_m=1.5, pga_g=0.3, magnitude=7.0):
    """Our PL over liquepy's, where that is 1 or more."""
    options = {"pga_gal": pga_g * GAL_PER_G, "magnitude": magnitude, "water_depth_m": water_m}
    ours, ratios = {row["id"]: row["pl"] for row in microzone.boreholes(CONES, **options).rows}, []
    for name, own in pd.read_csv(CONES, dtype={"id": str}).query("qc_mpa > 0 and fs_mpa > -1").groupby("id"):
        kpa = (1000 * own[one].clip(lower=-1).fillna(0).to_numpy() for one in ("qc_mpa", "fs_mpa", "u2_mpa"))
        cone = liquepy.field.CPT(own.depth_m.to_numpy(), *kpa, water_m, a_ratio=0.8)
        found = liquepy.trigger.run_bi2014(cone, pga=pga_g, m_w=magnitude, gwl=water_m)
        if (pl := liquepy.trigger.calc_lpi(found.factor_of_safety, found.depth)) >= 1 and ours[name]:
            ratios.append(ours[name] / pl)
    return np.array(ratios)


def cone_vs_errors():
    """ln of ours over measured, and ln measured. Ours is the travel-time mean within 0.5 m."""
    measured, errors = pd.read_csv(DATA / "cones/nz_cones_vs.csv", dtype={"id": str}).query("vs_mps > 0"), []
    for hole in read_logs([CONES], None, 1.5, ground_column_names({})).holes:
        own = readings_of(hole)
        for depth_m, vs_mps in measured[measured.id == hole.id][["depth_m", "vs_mps"]].to_numpy():
            if (near := (abs(own.depth_m - depth_m) <= 0.5) & ~np.isnan(own.ic)).any():
                errors.append(np.log([1 / np.mean(1 / own.vs_mps[near]) / vs_mps, vs_mps]))
    return np.array(errors).T


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    chosen = list(columns())[:: int(sys.argv[1]) if sys.argv[1:] else 1]
    with one_blas_thread():
        for kind in (by_vibration, by_time_series):
            (ours_s, peer_s), ratios = compare(kind, chosen)
            worst = abs(ratios - 1).max(axis=1)
            print(
                f"{kind.__name__}: {len(chosen)} profiles, {spread(1000 * ours_s)} ms each,"
                f" {spread(peer_s / ours_s)} times as fast. A profile's largest difference in Sa:"
                f" median {np.median(worst):.2%}, most {worst.max():.2%}, over 2% in {(worst > 0.02).sum()}"
            )
    ratios, (errors, ln_vs) = cone_ratios(), cone_vs_errors()
    print(f"PL of {len(ratios)} cones: median ratio {np.median(ratios):.3f}, median", end=" ")
    print(f"difference {np.median(abs(ratios - 1)):.1%}, most {abs(ratios - 1).max():.1%}")
    print(f"Vs at {len(errors)} depths: ln RMSE {np.sqrt(np.mean(errors**2)):.2f},", end=" ")
    print(f"bias {errors.mean():+.2f}; a constant {ln_vs.std():.2f}")
