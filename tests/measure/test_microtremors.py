"""H/V, SPAC and NIOM against Geopsy, published curves, and simulated ground."""

import numpy as np
import pandas as pd
import pytest
import towns
import waves
from support import cli_json, real_data

import microzone


def test_hv_peak_equals_geopsys():
    path = real_data("microtremor/hvsr/UT.STN11.A2_C50.miniseed")
    (theirs,) = microzone.hvsr(path, window_s=59.99, band_hz=(0.3, 40), transient_ratio=0).rows
    assert (theirs["f0_hz"], theirs["hv_peak"], theirs["windows"]) == pytest.approx(
        (0.7076, 4.337, 30), rel=0.03
    )
    assert cli_json("hvsr", path)[0]["t1_s"] == pytest.approx(1 / 0.7076, rel=0.05)
    assert microzone.hvsr(path.with_name("mt_20211122_133110.saf")).rows[0]["verdict"] == "clear peak"


@pytest.mark.parametrize("smoothing", ["konno-ohmachi", "parzen"])
def test_a_survey_folder_becomes_a_station_table(tmp_path, smoothing):
    sites = towns.stations(3)[["id", "lon", "lat"]]
    sites.to_csv(tmp_path / "sites.csv", index=False)
    for name, thickness_m in zip(sites["id"], (10, 30, 0), strict=True):
        waves.write(tmp_path / "survey" / f"{name}.csv", **waves.resonating(thickness_m))
    (tmp_path / "survey" / "broken.saf").write_text("SESAME ASCII data format")
    survey = microzone.hvsr(
        tmp_path / "survey", positions=tmp_path / "sites.csv", smoothing=smoothing, window_s=30
    )
    assert [row["t1_s"] for row in survey.rows] == [
        pytest.approx(0.2, rel=0.05),
        pytest.approx(0.6, rel=0.05),
        None,
    ]
    assert survey.rows[2]["verdict"] == "no clear peak"
    assert len(survey.problems) == 1
    survey.save(tmp_path / "stations.csv")
    mapped = microzone.fit(towns.project(stations={"path": tmp_path / "stations.csv"})).predict(sites)
    assert mapped["site/t1"][:2].tolist() == pytest.approx([0.2, 0.6], rel=0.05)


def test_transients_are_rejected_and_the_band_picks_a_peak(tmp_path):
    motion = waves.resonating(30)
    motion["ns"][10_000:10_200] += 300 * np.sin(np.arange(200))
    path = waves.write(tmp_path / "a.csv", **motion)
    assert [microzone.hvsr(path, transient_ratio=ratio).rows[0]["windows_left_out"] for ratio in (5, 0)] == [
        1,
        0,
    ]
    # The second mode.
    assert microzone.hvsr(path, band_hz=(3, 7), window_s=20).rows[0]["f0_hz"] == pytest.approx(5, rel=0.05)


@pytest.mark.parametrize("sensors", ["*", "STN1[78]|STN20"])
def test_c40_of_a_real_array_and_of_an_l_in_it(sensors):
    folder = real_data("microtremor/array")
    files = [path for pattern in sensors.split("|") for path in folder.glob(f"UT.{pattern}.*miniseed")]
    (row,) = microzone.spac(files, coordinates=folder / "nz_wghs_c50.txt").rows
    assert row["vs30_mps"] == pytest.approx(247, rel=0.1)
    hz, slowness = np.loadtxt(folder / "nz_wghs_rayleigh_0.txt")[:, :2].T
    ratios = np.array(row["velocity_mps"]) * np.interp(row["frequency_hz"], hz, slowness)
    assert np.median(np.abs(ratios - 1)) < 0.1
    assert row["longest_wavelength_m"] < 200  # beyond that, noise slows the curve by over a fifth


def layered(vs_mps):
    """Phase velocity by frequency from disba, and its value at 40 m."""
    from disba import PhaseDispersion

    vs_kms = np.array(vs_mps) / 1000
    curve = PhaseDispersion(np.array([0.008, 0.015, 1]), 2.5 * vs_kms, vs_kms, np.full(3, 1.8), dc=0.0005)(
        np.geomspace(0.02, 2, 120)
    )
    velocity_mps = curve.velocity * 1000
    return lambda hz: np.interp(hz, 1 / curve.period[::-1], velocity_mps[::-1]), np.interp(
        40, velocity_mps * curve.period, velocity_mps
    )


def array(folder, positions_m, velocity, prefix="s", site="A"):
    """One file with a column for each sensor; returns the rows of its coordinates."""
    names = [f"{prefix}{number}" for number in range(len(positions_m))]
    waves.write(
        folder / f"{prefix}.csv", **dict(zip(names, waves.wavefield(positions_m, velocity), strict=True))
    )
    return pd.DataFrame(positions_m, columns=["x", "y"]).assign(id=names, site=site)


SHAPES = {
    "L": [(0, 0), (9, 0), (0, 9)],
    "triangle": [(0, 0), (10, 0), (5, 8.66)],
    "circle": [(0, 0), *((9 * np.cos(angle), 9 * np.sin(angle)) for angle in np.arange(5) * 2 * np.pi / 5)],
    "irregular": [(0, 0), (7, 2), (-3, 11), (14, -9), (-8, -5)],
}


@pytest.mark.parametrize("vs_mps", [(120, 200, 500), (250, 400, 700)])
def test_c40_over_known_ground_for_a_survey_of_every_shape(tmp_path, vs_mps):
    velocity, c40_mps = layered(vs_mps)
    tables = [
        array(tmp_path / "survey", shape, velocity, prefix=f"{name}-", site=name)
        for name, shape in SHAPES.items()
    ]
    tables += [
        array(
            tmp_path / "survey", np.array(SHAPES["L"]) * scale, velocity, prefix=f"r{number}-", site="radii"
        )
        for number, scale in enumerate((1 / 3, 1, 5 / 3))
    ]
    pd.concat(tables).to_csv(tmp_path / "arrays.csv", index=False)
    survey = microzone.spac(tmp_path / "survey", coordinates=tmp_path / "arrays.csv")
    assert {row["id"]: row["vs30_mps"] for row in survey.rows} == pytest.approx(
        dict.fromkeys([*SHAPES, "radii"], c40_mps), rel=0.05
    )
    row = survey.rows[0]
    assert np.median(np.abs(row["velocity_mps"] / velocity(row["frequency_hz"]) - 1)) < 0.05


@pytest.mark.parametrize(
    ("positions_m", "cause"),
    [
        ([(0, 0), (2, 0), (0, 2)], "not resolved"),
        ([(0, 0), (40, 0), (0, 40)], "not resolved"),
        ([(0, 0), (8, 0), (16, 0)], "one line"),
    ],
)
def test_an_array_that_cannot_give_c40_is_refused(tmp_path, positions_m, cause):
    array(tmp_path, positions_m, lambda hz: 200 + 0 * hz).to_csv(tmp_path / "xy.txt", index=False)
    with pytest.raises(microzone.InputError, match=cause):
        microzone.spac(tmp_path / "s.csv", coordinates=tmp_path / "xy.txt")


def test_travel_times_at_fksh11():
    times_s = [row["travel_time_s"] for row in cli_json("niom", real_data("records/vertical-array"))]
    assert len(times_s) == 10
    assert sum(0.24 <= time_s <= 0.29 for time_s in times_s) >= 8


@pytest.mark.parametrize("similarity", [0, 0.5])
def test_travel_times_to_several_depths(tmp_path, similarity):
    surface = np.random.default_rng(0).normal(size=8000)
    motions = [
        surface,
        *((np.roll(surface, lag) + np.roll(surface, -lag)) / 2 for lag in (12, 31)),
        0.5 * surface,
    ]
    paths = [waves.write(tmp_path / f"depth{number}.csv", ew=motion) for number, motion in enumerate(motions)]
    rows = microzone.niom(paths, similarity=similarity).rows
    assert [row["travel_time_s"] for row in rows] == [
        pytest.approx(0.12, abs=0.005),
        pytest.approx(0.31, abs=0.005),
        None,
    ]
    assert [row["pattern"] for row in rows] == ["up and down", "up and down", "simultaneous"]


@pytest.mark.parametrize("toward_deg", [20, 100, 215, 280])
def test_direction_and_orbit_of_a_rayleigh_wave(tmp_path, toward_deg):
    survey = microzone.niom(waves.write(tmp_path / "a.csv", **waves.rayleigh(toward_deg)))
    assert (survey.rows[0]["direction_deg"], survey.rows[0]["orbit"]) == (
        pytest.approx(toward_deg, abs=2),
        "retrograde",
    )


def test_niom_models_are_the_papers_equations():
    from microzone.measure import niom_models

    rng, count = np.random.default_rng(2), 400
    first = rng.normal(size=count) * np.pad(np.ones(360), 20)  # quiet ends, which the taper leaves alone
    first[20:-20] -= first[20:-20].mean()
    second = np.roll(first, 3) * np.pad(np.ones(360), 20)
    second[20:-20] -= second[20:-20].mean()
    f, g, hz = np.fft.fft(first), np.fft.fft(second), np.fft.fftfreq(count, 0.01)
    band = (np.abs(hz) <= 2) & (hz != 0)
    w = 1 / (
        (1 + 0.1 * (2 * np.pi * hz[band]) ** 2)
        * (1 / np.abs(f[band]) + np.abs(g[band] / f[band]) ** 2 / np.abs(g[band]))
    )
    time_s, _, (ours,) = niom_models(first, [second], 0.01)
    expected = (np.exp(2j * np.pi * time_s[:, None] * hz[band]) @ (w / w.sum() * g[band] / f[band])).real
    np.testing.assert_allclose(ours, expected, atol=1e-6)


def test_array_coordinates_in_feet_under_a_row_of_units(tmp_path):
    table = array(tmp_path, SHAPES["L"], lambda hz: 200 + 0 * hz)
    rows = [f"{row.id},{row.x / 0.3048},{row.y / 0.3048}" for row in table.itertuples()]
    (tmp_path / "xy.txt").write_text("\n".join(["id,x,y", ",ft,ft", "-,-,-", *rows]))
    (row,) = microzone.spac(tmp_path / "s.csv", coordinates=tmp_path / "xy.txt").rows
    assert row["vs30_mps"] == pytest.approx(200, rel=0.05)
