"""A city's own amplification factors, and the sigma of a supplied Vs30."""

import numpy as np
import pandas as pd
import pytest
import towns

import microzone

FACTORS = {"class": ["terrace", "lowland"], "vs30_mps": [760, 150], "af_pga": [1, 1.5], "AF_Sa_1": [1, 3.0]}
ROCK = {"name": "e", "bedrock": {"pga_gal": 100, "sa_1.0_gal": 200}, "bedrock_vs30_mps": 760}
LON, LAT = towns.to_lonlat(towns.WEST + np.array([500, 3500]), towns.SOUTH + np.array([1500, 1500]))
PLACES = pd.DataFrame({"lon": LON, "lat": LAT})


def predicted(table, geology=None, **more):
    ground = {"path": towns.geology(), "class_table": pd.DataFrame(table)} | (geology or {})
    project = {"geology": ground, "amplification": {"periods_s": [1.0]}, "event": ROCK, **more}
    return microzone.fit(project).predict(PLACES)


def test_a_class_tables_factors_are_used():
    with pytest.warns(microzone.DataWarning, match="no factor for pgv"):
        values = predicted(FACTORS)
    assert values["amplification/pga"].tolist() == pytest.approx([1, 1.5])
    assert values["events/e/sa_1.0"].tolist() == pytest.approx([200, 600], rel=1e-5)


def test_factors_keep_to_their_reference_ground():
    """Seyhan and Stewart's slope at 1 s is −1.05."""
    values = predicted(FACTORS | {"reference_vs30_mps": 600})
    assert values["events/e/sa_1.0"][0] == pytest.approx(200 * (600 / 760) ** -1.05, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"af_sa_3.0": [1, 2]}, "af_sa_3.0 is unused"),
        ({"af_pga": [1, 0]}, "'0' in row"),
        ({"af_pga": [1, None]}, "gives terms for the classes lowland"),
    ],
)
def test_a_factor_that_is_not_used_is_reported(tmp_path, change, message):
    ground = {"path": towns.geology(), "class_table": pd.DataFrame(FACTORS | change)}
    with pytest.warns(microzone.DataWarning, match=message):
        microzone.build(
            {"geology": ground, "amplification": {"periods_s": [1.0]}}, out=tmp_path, rasters_only=True
        )


def test_a_supplied_map_has_a_class_tables_sigma_or_the_stated_one(tmp_path):
    lon, lat = (
        part.ravel() for part in np.meshgrid(np.arange(13970, 13980) / 100, np.arange(3562, 3570) / 100)
    )
    pd.DataFrame({"lon": lon, "lat": lat, "vs30": 300}).to_csv(tmp_path / "vs30.csv", index=False)
    supplied, table = {"path": tmp_path / "vs30.csv"}, towns.CLASSES[["class", "vs30_mps"]]

    def sigma(geology):
        return microzone.fit({"geology": geology}).predict(PLACES)["site/vs30_sigma"].tolist()

    assert sigma(supplied) == pytest.approx(predicted(table)["site/vs30_sigma"].tolist())
    assert sigma(supplied | {"vs30_sigma": 0.2}) == pytest.approx([0.2, 0.2])
    assert predicted(table, {"vs30_sigma": 0.2})["site/vs30_sigma"].tolist() == pytest.approx([0.2, 0.2])
