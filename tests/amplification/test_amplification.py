"""Amplification against the papers' equations and tables."""

import numpy as np
import pandas as pd
import pytest
import towns
from hypothesis import given
from hypothesis import strategies as st

import microzone
from microzone import spectral_amplification, vs30_amplification


def as_printed(t, t1, gp, ratio):
    t2 = t1 * ratio
    if t <= 0.8 * t2:
        return 1
    if t <= 0.8 * t1:
        return 1 + (gp - 1) * (t - 0.8 * t2) / (0.8 * (t1 - t2))
    if t <= 1.2 * t1:
        return gp
    return 1 if t >= 10 else gp + (gp - 1) * (1 / t - 1 / (1.2 * t1)) / (1 / (1.2 * t1) - 0.1)


def class_values(tmp_path, columns=("t1_s", "gp", "vs30_mps"), **sections):
    """The output of a project without stations, and each layer's terrace and lowland value."""
    geology = {"path": towns.geology(), "class_table": towns.CLASSES[["class", *columns]]}
    output = microzone.build(
        towns.project(geology=geology, stations=None, **sections), out=tmp_path, rasters_only=True
    )
    return output, {name: output.read(name).values[0, [0, -1]] for name in output.layers}


@given(st.floats(0.01, 20), st.floats(0.02, 15), st.floats(0.5, 10), st.sampled_from([1 / 2, 1 / 3]))
def test_spectrum_is_the_tokyo_papers_equation(period_s, t1_s, gp, ratio):
    assert spectral_amplification(period_s, t1_s, gp, t2_ratio=ratio) == pytest.approx(
        as_printed(period_s, t1_s, gp, ratio)
    )


def test_spectrum_is_finite_at_its_singular_period():
    assert spectral_amplification([9.9, 10.1, 15], 1 / 0.12, 3).tolist() == [3, 1, 1]


@pytest.mark.parametrize(
    ("relation", "measure", "a", "b"),
    [
        ("yokohama", "pga", -0.65, 1.82),
        ("yokohama", "pgv", -0.55, 1.54),
        ("yokohama-microtremor", "pga", -0.54, 1.51),
        ("yokohama-microtremor", "pgv", -0.48, 1.34),
        ("kanagawa", "pga", -0.77, 2.14),
        ("kanagawa", "pgv", -0.79, 2.19),
        ("midorikawa-1994", "pga", -0.47, 1.35),
        ("midorikawa-1994", "pgv", -0.66, 1.83),
        ("fujimoto-midorikawa-2006", "pgv", -0.852, 2.367),
    ],
)
def test_vs30_relations_reach_the_maps(tmp_path, relation, measure, a, b):
    _, values = class_values(tmp_path, ["vs30_mps"], amplification={"vs30_relation": relation})
    np.testing.assert_allclose(
        values[f"amplification/{measure}"], 10**b * np.array([400, 160]) ** a, rtol=1e-5
    )
    np.testing.assert_allclose(
        values["amplification/psi"], 10**2.515 * np.array([400, 160]) ** -0.771, rtol=1e-5
    )


def test_relations_are_one_on_their_reference_ground():
    assert vs30_amplification(633, "pga") == pytest.approx(1, abs=0.005)
    assert vs30_amplification(600, "pgv", relation="kanagawa") == pytest.approx(1, abs=0.015)
    assert vs30_amplification(600, "pga", relation="midorikawa-1994") == pytest.approx(1.11, abs=0.005)


def test_vs30_outside_the_range_is_clamped_counted_and_recorded(tmp_path):
    geology = {"path": towns.geology(), "class_table": towns.CLASSES.assign(vs30_mps=[900, 160])}
    with pytest.warns(microzone.RangeWarning, match="2,400 of 4,800 cells .* yokohama"):
        output = microzone.build(
            towns.project(geology=geology, stations=None), out=tmp_path, rasters_only=True
        )
    assert output.read("amplification/pgv").values[0, 0] == pytest.approx(10**1.54 * 633**-0.55, rel=1e-5)
    assert any("clamped" in warning["message"] for warning in output.run["warnings"])


def test_sa_comes_from_t1_and_gp_and_peaks_from_vs30(tmp_path):
    output, values = class_values(tmp_path, amplification={"periods_s": [0.35, 2], "t2_ratio": 1 / 3})
    for period_s in (0.35, 2.0):
        expected = [as_printed(period_s, 0.15, 4, 1 / 3), as_printed(period_s, 0.6, 3, 1 / 3)]
        np.testing.assert_allclose(values[f"amplification/sa_{period_s}"], expected, rtol=1e-5)
    pgv = output.layers["amplification/pgv"]
    assert (pgv.method, pgv.reference_vs30_mps, pgv.component) == ("yokohama", 633, "vector-sum")


def test_sa_comes_from_vs30_without_gp(tmp_path):
    from pygmm import BooreStewartSeyhanAtkinson2014 as Bssa

    output, values = class_values(
        tmp_path, ["t1_s", "vs30_mps"], amplification={"vs30_relation": "seyhan-stewart-2014"}
    )
    row = Bssa.PERIODS.tolist().index(1.0)
    expected = [np.exp(Bssa.calc_site_term(0, vs30_mps, None)[row]) for vs30_mps in (400, 160)]
    np.testing.assert_allclose(values["amplification/sa_1.0"], expected, rtol=1e-5)
    assert output.layers["amplification/sa_1.0"].reference_vs30_mps == 760


def test_sa_in_japan_has_a_japanese_site_term_and_t1_is_said_to_be_unused(tmp_path):
    with pytest.warns(microzone.DataWarning, match="T1 is mapped, but .* from Vs30 alone"):
        _, values = class_values(tmp_path, ["t1_s", "vs30_mps"])
    expected = [(400 / 760) ** -0.667, (160 / 270) ** -0.288 * (270 / 760) ** -0.667]  # Parker et al., 0.2 s
    np.testing.assert_allclose(values["amplification/sa_0.2"], expected, rtol=1e-5)


def test_a_class_without_data_has_a_sigma_that_holds_rock():
    stations = towns.stations(300)[["id", "lon", "lat"]][towns.positions(300)[0] > towns.WEST + 2000]
    mud = stations.assign(vs30_mps=np.random.default_rng(0).lognormal(np.log(190), 0.05, len(stations)))
    model = microzone.fit(towns.project(geology={"path": towns.geology()}, stations={"path": mud}))
    lon, lat = towns.to_lonlat(towns.WEST + np.array([100, 1990, 3000]), np.full(3, towns.SOUTH + 1500))
    table = model.predict(pd.DataFrame({"lon": lon, "lat": lat}))
    highest_mps = table["site/vs30"] * np.exp(1.645 * table["site/vs30_sigma"])
    assert highest_mps[:2].min() > 760
    assert highest_mps[2] < 230


def test_peak_values_come_from_the_spectrum_without_vs30(tmp_path):
    output, values = class_values(tmp_path, ["t1_s", "gp"])
    band = np.log([as_printed(period_s, 0.6, 3, 0.5) for period_s in np.geomspace(0.5, 2, 400)])
    assert values["amplification/pgv"][1] == pytest.approx(np.exp(band.mean()), rel=0.02)
    assert "geometric mean" in output.layers["amplification/pgv"].description
    assert "amplification/psi" in [entry["layer"] for entry in output.run["left_out"]]


def test_t1_alone_gives_its_map_and_reasons_for_the_rest(tmp_path):
    output, values = class_values(tmp_path, ["t1_s"], event=[towns.SCENARIO])
    assert set(values) == {
        "site/zone",
        "site/geology",
        "site/t1",
        "site/t1_sigma",
        "site/t1_share",
        "site/site_class",
        "site/site_class_probability",
    }
    assert {"site/vs30", "amplification/pga", "events/bay/intensity"} <= {
        entry["layer"] for entry in output.run["left_out"]
    }


def test_psi_is_mapped_from_f1_and_gmax():
    stations = towns.stations()[["id", "lon", "lat"]].assign(f1_hz=2.0, gmax=8.0)
    model = microzone.fit(towns.project(stations={"path": stations}))
    expected = 10 ** (0.201 + 0.523 * np.log10(8) - 0.407 * np.log10(2))
    np.testing.assert_allclose(
        model.predict(towns.stations(5, seed=9))["amplification/psi"], expected, rtol=1e-5
    )


def test_the_built_in_table_is_the_papers():
    from microzone.inputs.geology.class_table import read_class_table

    table = read_class_table("tokyo-gas")
    values = table.for_classes(["埋立・干拓", "Tachikawa surface"])
    assert len(table.names) == 17
    np.testing.assert_allclose(np.exp([values["t1"], values["gp"]]), [[0.602, 0.111], [3.13, 4.02]])


def test_a_model_without_its_inputs_is_refused(tmp_path):
    with pytest.raises(microzone.InputError, match="needs t1_s and gp"):
        class_values(tmp_path, ["vs30_mps"], amplification={"model": "t1-gp"})
