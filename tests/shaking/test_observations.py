"""Maps conditioned on observations."""

import json

import numpy as np
import pandas as pd
import pytest
import towns
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from support import real_data

import microzone
from microzone.core.measures import PGA, PGV, Measure
from microzone.inputs.earthquakes.flatfile import read_records
from microzone.project import TableSettings

COLUMNS = {"pga_gal": "pga", "pgv_cms": "pgv", "sa_0.5_gal": "sa_0.5"}
LINEAR = {"nonlinear": False}


def model(observed=None, event=None, **sections):
    extra = {} if observed is None else {"observations": observed}
    return microzone.fit(towns.project(event=[towns.SCENARIO | extra | (event or {})], **sections))


def observations(count, seed=3, scatter=0.3, factor=1.5, **sections):
    """The scenario's values at new places, with a bias and scatter."""
    points = towns.stations(count, seed)[["id", "lon", "lat"]]
    scenario, rng = model(**sections).predict(points), np.random.default_rng(seed)
    return points.assign(
        **{
            column: scenario[f"events/bay/{name}"] * factor * rng.lognormal(0, scatter, count)
            for column, name in COLUMNS.items()
        }
    )


@hypothesis_settings(max_examples=10)
@given(st.integers(0, 1000), st.integers(1, 30), st.booleans(), st.sampled_from(["t1-gp", "vs30"]))
def test_removing_and_restoring_amplification_returns_each_observation(seed, count, nonlinear, name):
    observed = observations(count, seed)
    observed.loc[1::3, "pga_gal"] = observed.loc[2::4, "pgv_cms"] = np.nan
    mapped = model(observed, amplification={"nonlinear": nonlinear, "model": name}).predict(observed)
    for column, layer in COLUMNS.items():
        known = observed[column].notna()
        np.testing.assert_allclose(mapped[f"events/bay/{layer}"][known], observed[column][known], rtol=2e-4)


def test_one_observation_gives_the_yokohama_papers_estimate():
    points = towns.stations(8, seed=3)[["id", "lon", "lat"]]
    scenario = model(amplification=LINEAR).predict(points)["events/bay/pgv"]  # AF_i · cal_i
    mapped = model(points[:1].assign(pgv_cms=12.0), amplification=LINEAR).predict(points)["events/bay/pgv"]
    np.testing.assert_allclose(mapped, scenario * 12 / scenario[0], rtol=1e-5)


def test_far_from_observations_the_map_is_the_scenario_times_the_bias():
    lon, lat = towns.to_lonlat(
        towns.WEST + np.array([100, 100, 3900]), towns.SOUTH + np.array([200, 2800, 1500])
    )
    points = pd.DataFrame({"lon": lon, "lat": lat})
    scenario = model(amplification=LINEAR).predict(points)["events/bay/pgv"]
    observed = points[:2].assign(pgv_cms=scenario[:2] * [1, 4])
    mapped = model(observed, {"radius_m": 2000}, amplification=LINEAR).predict(points)
    np.testing.assert_allclose(mapped["events/bay/pgv"] / scenario, [1, 4, 2], rtol=1e-5)
    assert mapped["events/bay/pgv_sigma"][0] < 0.6 * mapped["events/bay/pgv_sigma"][2]


def test_an_unobserved_period_draws_on_its_neighbours():
    points, periods = towns.stations(5, seed=3)[["id", "lon", "lat"]], LINEAR | {"periods_s": [0.25, 0.5, 1]}
    scenario = model(amplification=periods).predict(points)
    observed = points.assign(
        **{"sa_0.25_gal": scenario["events/bay/sa_0.25"] * 4, "sa_1.0_gal": scenario["events/bay/sa_1.0"]}
    )
    mapped = model(observed, amplification=LINEAR).predict(points)
    np.testing.assert_allclose(mapped["events/bay/sa_0.5"] / scenario["events/bay/sa_0.5"], 2, rtol=1e-4)
    assert (mapped["events/bay/sa_0.5_sigma"] > mapped["events/bay/sa_1.0_sigma"]).all()


@pytest.mark.parametrize("columns", [["jma_intensity"], ["si_cms"], ["pgv_cms", "si_cms", "jma_intensity"]])
def test_observed_si_and_intensity_are_returned_too(columns):
    values = {"jma_intensity": [3.6, 5.2, 5.9], "si_cms": [20, 31, 44], "pgv_cms": [25, 18, 30]}
    observed = towns.stations(3, seed=3)[["id", "lon", "lat"]].assign(
        **{name: values[name] for name in columns}
    )
    mapped = model(observed).predict(observed)
    for column in columns:
        layer = column.removeprefix("jma_").removesuffix("_cms")
        np.testing.assert_allclose(mapped[f"events/bay/{layer}"], values[column], rtol=1e-4)


def test_an_outlier_alone_is_flagged_and_can_be_excluded(tmp_path):
    observed = observations(40, scatter=0.1)
    observed.loc[7, "pgv_cms"] *= 10
    event = towns.SCENARIO | {"observations": observed}
    flagged = microzone.build(towns.project(event=[event]), out=tmp_path, rasters_only=True)
    assert flagged.run["events"][0]["outliers"] == ["S007"]
    row = flagged.features("observations").set_index("id").loc["S007"]
    assert row["pgv_residual"] == pytest.approx(np.log(10), abs=0.3)
    without = model(observed, {"exclude": ["S007"]}).predict(observed)
    pd.testing.assert_frame_equal(without, model(observed.drop(index=7)).predict(observed))
    with pytest.raises(microzone.InputError, match="S7, not among its ids"):
        model(observed, {"exclude": ["S7"]})


@pytest.mark.parametrize(
    ("header", "per_gal"), [("PGA (g)", 1 / 980.665), ("pga [%g]", 100 / 980.665), ("pga_m/s2", 0.01)]
)
def test_stated_units_are_converted(header, per_gal):
    observed = observations(4)
    converted = observed[["id", "lon", "lat"]].assign(**{header: observed["pga_gal"] * per_gal})
    np.testing.assert_allclose(
        model(converted).predict(observed)["events/bay/pga"], observed["pga_gal"], rtol=1e-4
    )


@pytest.mark.parametrize(("header", "per_gal"), [("pga_gal", 1 / 980.665), ("PGA", 100 / 980.665)])
def test_values_in_an_unstated_unit_are_refused(header, per_gal):
    observed = observations(4, factor=1)
    with pytest.raises(microzone.InputError, match="implausible in gal"):
        model(observed[["id", "lon", "lat"]].assign(**{header: observed["pga_gal"] * per_gal}))


def test_station_lists_give_the_larger_unflagged_horizontal_of_instruments(tmp_path):
    channels = {"HNE": (10, "0"), "HNN": (20, "0"), "HNZ": (90, "0")}
    stations = {
        "A": ("seismic", channels),
        "B": ("seismic", channels | {"HNN": (20, "T")}),
        "C": ("macroseismic", channels),
    }
    features, xml = [], ""
    for name, (kind, own) in stations.items():
        listed = [
            {"name": code, "amplitudes": [{"name": "sa(0.3)", "value": value, "units": "%g", "flag": flag}]}
            for code, (value, flag) in own.items()
        ]
        features.append(
            {
                "id": name,
                "geometry": {"coordinates": [139.7, 35.6]},
                "properties": {"station_type": kind, "channels": listed},
            }
        )
        parts = "".join(
            f'<comp name="{code}"><psa03 value="{value}" flag="{flag}"/></comp>'
            for code, (value, flag) in own.items()
        )
        xml += (
            f'<station code="{name}" lon="139.7" lat="35.6"'
            f' netid="{"JP" if kind == "seismic" else "DYFI"}">{parts}</station>'
        )
    (tmp_path / "list.json").write_text(json.dumps({"features": features}))
    (tmp_path / "list.xml").write_text(f"<stationlist>{xml}</stationlist>")
    for name in ("list.json", "list.xml"):
        records = read_records(tmp_path / name, TableSettings(), None)
        assert (records.station_ids.tolist(), records.component) == (["A"], "larger")
        assert records.motions[Measure("sa", 0.3)] == pytest.approx([196.133])


def test_xml_cannot_pull_in_another_file(tmp_path):
    (tmp_path / "secret.txt").write_text("SECRET")
    entity = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "secret.txt").as_uri()}">]>'
    (tmp_path / "list.xml").write_text(f'{entity}<stationlist><station code="A">&e;</station></stationlist>')
    with pytest.raises(microzone.InputError, match="declares XML entities") as caught:
        read_records(tmp_path / "list.xml", TableSettings(), None)
    assert "SECRET" not in str(caught.value)


def test_real_station_lists():
    tohoku = read_records(real_data("tokyo/tohoku-2011-stationlist.json"), TableSettings(), None)
    assert tohoku.station_ids[0] == "KNET.HKD110"
    assert (tohoku.motions[PGA][0], tohoku.motions[PGV][0]) == pytest.approx((3.6037 * 9.80665, 8.9265))
    napa = read_records(real_data("california/napa/stationlist.xml"), TableSettings(), None)
    assert (napa.magnitude[0], napa.motions[PGV][0]) == (6.0, 0.002)


def test_a_stations_quirk_stays_local_while_a_districts_excess_spreads():
    east, north = (axis.ravel() for axis in np.meshgrid(250 + 700 * np.arange(6), 100 + 700 * np.arange(5)))
    lon, lat = towns.to_lonlat(
        towns.WEST + np.r_[east, east[14] + 350], towns.SOUTH + np.r_[north, north[14] + 350]
    )
    points = pd.DataFrame({"lon": lon, "lat": lat})
    scenario = model(amplification=LINEAR).predict(points)["events/bay/pgv"].to_numpy()
    scatter = np.random.default_rng(0).normal(0, 0.2, 30)

    def between_stations(ln_excess):
        observed = points[:30].assign(pgv_cms=scenario[:30] * np.exp(scatter + ln_excess))
        return np.log(model(observed, amplification=LINEAR).predict(points)["events/bay/pgv"][30])

    assert between_stations(np.arange(30) == 14) - between_stations(0) < 0.2
    assert between_stations(east < 3000) - between_stations(0) > 0.85


def test_a_dense_network_is_returned_too():
    observed = observations(1200)
    np.testing.assert_allclose(
        model(observed).predict(observed)["events/bay/pgv"], observed["pgv_cms"], rtol=1e-3
    )
