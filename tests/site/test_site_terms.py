"""Site terms from synthetic flatfiles whose true terms are known, and from real layouts."""

import numpy as np
import pandas as pd
import pytest
import towns
from pyproj import Geod
from support import cli_json, real_data
from towns import flatfile

import microzone
from microzone.core.measures import PGA, PGV, Measure
from microzone.inputs.earthquakes.flatfile import read_records
from microzone.project import TableSettings


@pytest.mark.parametrize(
    ("method", "shape"), [("event-terms", (30, 12)), ("event-terms", (8, 40)), ("regression", (30, 12))]
)
@pytest.mark.parametrize("reference", [{"reference_stations": ["S000"]}, {"reference_vs30_mps": 600}])
def test_exact_records_give_the_exact_terms(method, shape, reference):
    records, sites = flatfile(*shape, event_scatter=0.5 * (method == "event-terms"))
    terms = microzone.site_terms(records, method=method, **reference)
    np.testing.assert_allclose(terms.stations["af_pga"], sites["af_pga"], rtol=1e-6)
    relation = terms.vs30_relations.set_index("measure").loc["pga"]
    assert (relation["a"], relation["b"]) == pytest.approx((-0.7, 0.7 * np.log10(600)))
    np.testing.assert_allclose(terms.vs30_events.query("measure == 'pga'")["correlation"], -1)


def test_regression_recovers_eq_1_and_gives_further_stations_their_mean_ratio():
    records, sites = flatfile()
    terms = microzone.site_terms(
        records, method="regression", reference_stations=["S000"], regression_stations=["S00*"]
    )
    assert terms.equations.set_index("measure").loc["pga", list("abcd")].tolist() == pytest.approx(
        [0.5, -0.003, 0.004, 0.3]
    )
    np.testing.assert_allclose(terms.stations["af_pga"], sites["af_pga"], rtol=1e-6)


def test_reference_ratio_corrects_for_distance_by_si_and_midorikawa():
    records, sites = flatfile()
    records["pga_gal"] = records["id"].map(sites.set_index("id")["af_pga"]) * [
        microzone.ground_motion(
            "si-midorikawa-1999",
            "pga",
            magnitude=row.magnitude,
            depth_km=row.depth_km,
            distance_km=row.distance_km,
        )
        for row in records.itertuples()
    ]
    terms = microzone.site_terms(records, method="reference-ratio", reference_stations=["S000"])
    np.testing.assert_allclose(terms.stations["af_pga"], sites["af_pga"], rtol=1e-6)


@pytest.mark.parametrize("shape", [(12, 8), (6, 15)])
def test_terms_and_standard_errors_equal_dense_least_squares(shape):
    records, _ = flatfile(*shape, noise=0.3, event_scatter=0.5)
    terms = microzone.site_terms(records, reference_stations=["S000"], min_records=1).stations
    design = np.c_[
        pd.get_dummies(records["id"], drop_first=True),
        pd.get_dummies(records["event_id"]),
        records["distance_km"],
    ].astype(float)
    solution, squares, rank, _ = np.linalg.lstsq(
        design, np.log(records["pga_gal"] * records["distance_km"]), rcond=None
    )
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares[0] / (len(records) - rank))
    np.testing.assert_allclose(np.log(terms["af_pga"]), np.r_[0, solution[: shape[0] - 1]], atol=1e-8)
    np.testing.assert_allclose(terms["af_pga_sigma"], np.r_[0, errors[: shape[0] - 1]], atol=1e-6)


def test_t1_and_gp_are_recovered_from_noisy_records_and_tabled_by_class():
    records, sites = flatfile(events=40, noise=0.2, event_scatter=0.4)
    terms = microzone.site_terms(
        towns.project(stations=None, records={"path": records, "reference_stations": ["S000"]})
    )
    assert np.isnan(terms.stations["t1_s"][0])  # flat ground has no period
    np.testing.assert_allclose(terms.stations[["t1_s", "gp"]][1:], sites[["t1_s", "gp"]][1:], rtol=0.2)
    assert terms.classes.set_index("class")["t1_s"].to_dict() == pytest.approx(
        {"terrace": 0.15, "lowland": 0.6}, rel=0.15
    )


def test_untied_sparse_and_strong_records_are_left_out():
    records, sites = flatfile()
    island = records["id"].isin(["S028", "S029"])
    records.loc[island, "event_id"] += "-island"
    records = records.drop(records.index[records["id"] == "S005"][2:])
    records.loc[records.index[records["id"] == "S003"][0], "pga_gal"] = 900
    with pytest.warns(microzone.DataWarning, match="no shared earthquake links 2 stations .* S028, S029"):
        terms = microzone.site_terms(records, reference_stations=["S000"])
    assert terms.untied_stations == ["S028", "S029"]
    np.testing.assert_allclose(terms.stations["af_pga"], sites["af_pga"].drop([5, 28, 29]), rtol=1e-6)


def test_a_term_file_serves_as_stations_and_gives_the_same_map(tmp_path):
    records, sites = flatfile(noise=0.1)
    records.to_csv(tmp_path / "flatfile.csv", index=False)
    rows = cli_json(
        "site-terms",
        tmp_path / "flatfile.csv",
        "--reference-station",
        "S000",
        "--out",
        tmp_path / "terms.csv",
    )
    sources = (
        {"stations": {"path": tmp_path / "terms.csv"}},
        {"stations": None, "records": {"path": records, "reference_stations": ["S000"]}},
    )
    common = {"amplification": {"model": "site-terms"}, "blend": towns.PAPER}
    from_file, from_records = (microzone.fit(towns.project(**source, **common)) for source in sources)
    np.testing.assert_allclose(
        from_file.predict(sites)["amplification/sa_0.5"], [row["af_sa_0.5"] for row in rows], rtol=1e-3
    )
    elsewhere = towns.stations(9, seed=8)
    np.testing.assert_allclose(
        *(model.predict(elsewhere)["amplification/sa_1.0"] for model in (from_file, from_records)), rtol=1e-3
    )


def test_the_fitted_equation_and_relation_serve_in_a_scenario():
    records, sites = flatfile()
    event = towns.SCENARIO | {"magnitude": 5, "lon": 140.8, "ground_motion_model": "records"}
    amplification = {"model": "vs30", "vs30_relation": "records", "nonlinear": False}
    project = towns.project(
        stations=None,
        records={"path": records},
        event=[event],
        amplification=amplification,
        blend=towns.PAPER,
    )
    x = np.hypot(Geod(ellps="WGS84").inv(140.8, 35.5, sites["lon"][4], sites["lat"][4])[2] / 1000, 30)
    expected = 10 ** (0.5 * 5 - 0.003 * x + 0.004 * 30 + 0.3) / x * sites["af_pga"][4]
    assert microzone.fit(project).predict(sites)["events/bay/pga"][4] == pytest.approx(expected, rel=1e-3)


def test_auto_chooses_the_model_that_fits_and_says_why(tmp_path):
    records, _ = flatfile(count=40, noise=0.05)
    records["pgv_cms"] /= (records["vs30_mps"] / 600) ** -1.5  # the opposite of any published relation
    output = microzone.build(
        towns.project(stations=None, records={"path": records}), out=tmp_path, rasters_only=True
    )
    assert output.run["amplification"]["model"] == "site-terms"
    assert "vs30" in output.run["amplification"]["reason"]


def test_esm_layout(tmp_path):
    header = "event_id;ev_latitude;ev_longitude;ev_depth_km;Mw;network_code;station_code;"
    header += "st_latitude;st_longitude;vs30_m_sec;rup_dist;rotD50_pga;rotD50_pgv;rotD50_T0_500"
    (tmp_path / "esm.csv").write_text(f"{header}\nIT-1;42;13;9;6.1;IT;AQV;42.1;13;474;;120.5;9.5;210\n")
    records = read_records(tmp_path / "esm.csv", TableSettings(), None)
    assert (records.station_ids[0], records.component, records.vs30_mps[0]) == ("IT.AQV", "rotd50", 474)
    assert [records.motions[measure][0] for measure in (PGA, PGV, Measure("sa", 0.5))] == [120.5, 9.5, 210]
    assert records.distance_km[0] == pytest.approx(np.hypot(11.11, 9), abs=0.01)


def test_any_other_layout_through_columns():
    records, sites = flatfile()
    theirs = records.rename(columns={"event_id": "Beben", "id": "Ort", "distance_km": "Weg"}).assign(
        Spitze=records["pga_gal"] / 980.665
    )
    columns = {"event_id": "Beben", "id": "Ort", "distance_km": "Weg", "pga_g": "Spitze"}
    terms = microzone.site_terms(theirs.drop(columns="pga_gal"), columns=columns)
    np.testing.assert_allclose(terms.stations["af_pga"], sites["af_pga"], rtol=1e-6)


def test_geonet_names_sa_by_frequency_in_g():
    records = read_records(
        real_data("wellington/NZdatabase_flatfile_PSA_05pc_GeoMean.csv"), TableSettings(), None
    )
    first = {measure.name: values[0] for measure, values in records.motions.items()}
    assert (first["sa_0.2"], first["sa_0.3"], first["pgv"]) == pytest.approx(
        (0.173540996 * 980.665, 0.142312987 * 980.665, 4.4926)
    )
    assert np.isnan(first["sa_2.0"])
    assert (records.component, records.event_types[1], records.distance_km[0]) == (
        "geometric-mean",
        "intraslab",
        33.79,
    )


def test_gmprocess_is_in_percent_g():
    records = read_records(real_data("california/SA_rotd50.0_2020.03.31.csv"), TableSettings(), None)
    assert (records.motions[PGA][0], records.motions[PGV][0]) == pytest.approx(
        (0.011752309 * 9.80665, 0.005366838)
    )
    assert (records.station_ids[0], records.component) == ("AZ.BZN", "rotd50")
