"""Hold-out scores are honest: nothing held out leaks in, and a winning baseline is named."""

import json

import numpy as np
import pytest
import towns
from scipy import stats
from support import cli_json
from towns import flatfile

import microzone
from microzone.core.stations import Places
from microzone.validation import scores
from microzone.validation.baselines import ordinary_kriging


def rmse(result, **key):
    scores = result.scores
    return scores[(scores[list(key)] == list(key.values())).all(axis=1)]["rmse"].item()


def project_of(stations, **sections):
    return towns.project(
        geology={"path": towns.geology()},
        stations={"path": stations[["id", "lon", "lat", "t1_s"]]},
        **sections,
    )


def test_scores_equal_refitting_without_each_station():
    stations = towns.stations(20)
    result, ours, plain = microzone.validate(project_of(stations)), [], []
    (easting, northing), ln_t1 = towns.positions(20), np.log(stations["t1_s"].to_numpy())
    for row in range(20):
        ours.append(
            microzone.fit(project_of(stations.drop(index=row))).predict(stations[row : row + 1])["site/t1"][
                row
            ]
        )
        others = np.arange(20) != row
        plain.append(
            np.average(
                ln_t1[others],
                weights=np.hypot(easting - easting[row], northing - northing[row])[others] ** -2.0,
            )
        )
    for method, predicted in (("microzone", np.log(ours)), ("plain-idw", plain)):
        assert rmse(result, scheme="leave-one-out", method=method) == pytest.approx(
            np.sqrt(np.mean((predicted - ln_t1) ** 2)), rel=1e-4
        )
    assert set(result.scores["method"]) == {
        "microzone",
        "class-mean",
        "class-mean-blend",
        "plain-idw",
        "ordinary-kriging",
    }
    assert set(result.scores["scheme"]) == {"leave-one-out", "spatial-block"}


def test_a_winning_baseline_is_named():
    stations = towns.stations(40).assign(t1_s=np.exp(towns.positions(40)[1] / 3000 + 12))
    result = microzone.validate(project_of(stations, blend={"zeta": 1, "rg_m": 1}))
    assert "the baseline ordinary-kriging wins" in result.verdicts[0]


def test_kriging_nears_the_optimum_of_a_known_field():
    rng = np.random.default_rng(0)
    east, north = rng.uniform(0, 10_000, (2, 700))
    covariance = np.exp(-np.hypot(east - east[:, None], north - north[:, None]) / 1500) + 0.1 * np.eye(700)
    values, places = np.linalg.cholesky(covariance) @ rng.normal(size=700), Places.unclassified(east, north)
    best = covariance[300:, :300] @ np.linalg.solve(covariance[:300, :300], values[:300])
    kriged, _ = ordinary_kriging(places[:300], values[:300], places[300:])
    assert np.std(kriged - values[300:]) < 1.05 * np.std(best - values[300:])


def test_a_held_out_station_is_gone_from_every_input():
    records, sites = flatfile(count=30, events=9, noise=0.05, spread_km=0)
    # The reference station is rock within a soil class, which no method could predict for any measure.
    records = records[records["id"] != "S000"].copy()
    # PGA alone gets a factor for each station that no neighbour can tell.
    own = dict(zip(sites["id"], np.random.default_rng(1).lognormal(0, 0.6, 30), strict=True))
    records["pga_gal"] *= records["id"].map(own)
    project = towns.project(
        stations=None, records={"path": records}, amplification={"model": "site-terms", "periods_s": [0.5]}
    )
    result = microzone.validate(project, folds=3)
    key = {"source": "records", "scheme": "3-fold"}
    assert rmse(result, target="pga", method="microzone", **key) > 0.45
    assert rmse(result, target="pgv", method="microzone", **key) < 0.8 * rmse(
        result, target="pgv", method="no-site-correction", **key
    )


def test_validate_writes_its_file_and_a_later_build_takes_the_folder(tmp_path):
    project = towns.write_project(tmp_path)
    rows = cli_json("validate", project)
    assert rows == json.loads((tmp_path / "out/validation.json").read_text())["scores"]
    assert microzone.build(project, rasters_only=True).validation() is None
    microzone.validate(project, out=tmp_path / "out")
    assert "validation.json" in microzone.Output.open(tmp_path / "out").run["files"]


def test_an_events_pure_scenario_is_scored():
    observed = towns.POINTS.assign(pgv_cms=towns.predict(towns.SCENARIO)["events/bay/pgv"] * 1.5)
    result = microzone.validate(towns.project(event=[towns.SCENARIO | {"observations": observed}]))
    (score,) = result.scores.query("scheme == 'scenario' and method == 'microzone'").itertuples()
    assert (score.target, score.n) == ("pgv", 6)
    assert (score.rmse, score.bias) == pytest.approx((np.log(1.5), -np.log(1.5)), abs=1e-4)


@pytest.mark.parametrize(
    ("count", "noise", "outcome"),
    [(18, 0.05, "tie"), (2000, 0.001, "tie"), (400, 0.2, "loss"), (400, -0.2, "win")],
)
def test_a_tie_is_told_from_a_loss_by_a_paired_test(count, noise, outcome):
    rng = np.random.default_rng(1)
    shared, extra = rng.normal(0, 0.3, count), rng.normal(0, abs(noise), count)
    ours, theirs = (shared + extra, shared) if noise > 0 else (shared, shared + extra)
    trial = scores.Trial("t1", "stations", "leave-one-out")
    trial.add(np.zeros(count), {"microzone": (ours, np.ones(count)), "class-mean": (theirs, None)})
    (verdict,) = scores.summary([trial])["verdicts"]
    assert verdict["outcome"] == outcome
    assert verdict["p_value"] == pytest.approx(stats.ttest_rel(ours**2, theirs**2).pvalue)


def test_a_large_network_is_tested_on_a_sample_but_whole_folds_are_held_out():
    from microzone.validation.schemes import folds_of

    fold = np.arange(20_000) % 10
    assert [(len(one.held), len(one.scored)) for one in folds_of("10-fold", fold, every=False)] == [
        (2000, 1500)
    ] * 2
    assert [(len(one.held), len(one.scored)) for one in folds_of("spatial-block", fold, every=False)] == [
        (2000, 300)
    ] * 10
    assert sum(len(one.scored) for one in folds_of("10-fold", fold, every=True)) == 20_000
