"""The floor under a site-response map, on 20 m of loose wet sand."""

import json

import borings
import numpy as np
import pandas as pd
import pytest
import towns

import microzone

LEVELS_GAL = np.geomspace(20, 500, 24)


def event(name, pga_gal):
    ratios = {"pga_gal": 1, "sa_0.2_gal": 2.5, "sa_0.4_gal": 2.5, "sa_1.0_gal": 1, "sa_2.0_gal": 0.5}
    bedrock = {key: float(ratio * pga_gal) for key, ratio in ratios.items()}
    return {"name": name, "magnitude": 6.5, "bedrock": bedrock, "bedrock_vs30_mps": 600}


def project(events, **amplification):
    beds = [(20, "sand", 6), (30, "gravel", 90)]
    holes = [borings.table(beds, row.id, row.lon, row.lat) for row in towns.POINTS.itertuples()]
    return {
        "grid": {"cell_size_m": 500},
        "geology": {"path": towns.geology()},
        "boreholes": {"path": pd.concat(holes), "cannot_liquefy": []},
        "amplification": {"model": "site-response"} | amplification,
        "event": events,
    }


def sweep(stem_names, **amplification):
    """As (stems, levels), at one place between the holes."""
    events = [event(f"e{number}", pga_gal) for number, pga_gal in enumerate(LEVELS_GAL)]
    mapped = (
        microzone.fit(project(events, **amplification)).predict(towns.stations(1)[["lon", "lat"]]).iloc[0]
    )
    return np.array([[mapped[f"events/{one['name']}/{stem}"] for one in events] for stem in stem_names])


@pytest.mark.parametrize("relation", ["kanagawa", "seyhan-stewart-2014"])
def test_the_map_is_continuous_and_rises_to_the_projects_own_vs30_map(relation):
    stems = ["pga", "pgv", "sa_0.2", "sa_1.0"]
    *mapped, governing = sweep([*stems, "response_floor"], vs30_relation=relation)
    by_vs30 = sweep(stems, vs30_relation=relation, model="auto")
    analysed = sweep(stems, vs30_relation=relation, response_floor=0)
    steps = np.diff(np.log(mapped)) / np.diff(np.log(LEVELS_GAL))
    assert steps.min() > -0.1 and steps.max() < 2
    assert (mapped >= np.maximum(0.8 * by_vs30, analysed) * 0.9999).all()
    assert np.array(mapped)[:, -1] == pytest.approx(by_vs30[:, -1], rel=1e-3)
    assert analysed[0, -1] < 0.6 * by_vs30[0, -1]
    is_raised = mapped[0] > analysed[0] * 1.001
    assert is_raised.any() and (np.isin(governing, (3, 5)) == is_raised).all()


def test_the_table_keeps_the_analysis_and_no_floor_is_a_caution(tmp_path):
    floored, bare = (
        microzone.build(
            project(event("e", 280), response_floor=floor), out=tmp_path / str(floor), rasters_only=True
        )
        for floor in (0.8, 0)
    )
    with_floor, without = (pd.read_csv(output.folder / "events/e/response.csv") for output in (floored, bare))
    pd.testing.assert_frame_equal(with_floor.iloc[:, :-2], without)
    assert with_floor["floor_governs"].str.contains("pga").all()
    assert np.nanmin(floored.read("events/e/pl").values) > 25
    assert "events/e/response_floor" not in bare.layers
    assert "without a floor" in " ".join(
        towns.publication(bare).captions.cautions(bare.layers["events/e/pl"])
    )
    assert "floor: 80%" in towns.publication(floored).captions.explanation(floored.layers["events/e/pga"])


def test_observations_are_returned_and_do_not_inflate_the_motion_on_rock():
    observed = towns.POINTS.assign(pga_gal=400.0, pgv_cms=50.0)
    events = [towns.SCENARIO | {"observations": observed}]
    places = pd.concat([towns.POINTS, towns.stations(20)])[["lon", "lat"]]
    pga_gal = microzone.fit(project(events)).predict(places)["events/bay/pga"].to_numpy()
    assert pga_gal[:6] == pytest.approx(400, rel=0.01)
    assert pga_gal[6:] == pytest.approx(400, rel=0.2)


def test_the_floor_comes_from_supplied_factors_too_and_shake_keeps_it(tmp_path):
    factors = towns.CLASSES[["class"]].assign(af_pga=3.0, af_pgv=4.0, reference_vs30_mps=600)
    given = project(event("e", 400)) | {"geology": {"path": towns.geology(), "class_table": factors}}
    without = microzone.fit(given | {"amplification": {}}).predict(towns.POINTS)["events/e/pgv"]
    built = microzone.build(given, out=tmp_path / "out", rasters_only=True).read("events/e/pgv").values
    assert np.nanmedian(built) == pytest.approx(without.median(), rel=1e-3)
    assert json.loads((tmp_path / "out/site/model.json").read_text())["format"] == 4
    shaken = microzone.shake(given, event="e", out=tmp_path / "out").read("events/e/pgv").values
    np.testing.assert_array_equal(shaken, built)
