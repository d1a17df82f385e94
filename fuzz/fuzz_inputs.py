"""Damages tables, station lists, ruptures, counts, landmarks and the project file at random.

python fuzz/fuzz_inputs.py [EXAMPLES [SAMPLE ...]]

It stays out of CI. Turn whatever it finds into a test.
"""

import io
import json
import sys
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
from damage import fuzz_all

import microzone

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import towns
from towns import NRML


def inputs(folder):
    """Each file's name, its valid content, and the project settings that read it."""
    channel = {
        "name": "E",
        "amplitudes": [
            {"name": "pga", "value": 14.5, "units": "%g", "flag": "0"},
            {"name": "sa(0.3)", "value": 30},
        ],
    }
    feature = {
        "id": "A",
        "geometry": {"coordinates": [139.73, 35.65]},
        "properties": {"station_type": "seismic", "channels": [channel]},
    }
    station = (
        '<station code="A" lon="139.73" lat="35.65"><comp name="HNE"><pga value="14.5" flag="0"/><psa03'
        ' value="30"/></comp></station>'
    )
    ring = [[139.7, 35.5, 2], [139.9, 35.5, 2], [139.9, 35.4, 15], [139.7, 35.4, 15], [139.7, 35.5, 2]]
    rupture = {
        "metadata": {"mag": 7},
        "features": [{"geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}}],
    }
    workbook = io.BytesIO()
    towns.stations(3).to_excel(workbook, index=False)

    def event(key):
        return lambda path: {"event": [towns.SCENARIO | {key: path}]}

    def rock(path):
        return {"event": {"name": "rp", "bedrock": path, "bedrock_vs30_mps": 760, "return_period_years": 475}}

    records = towns.flatfile(4, 4)[0].drop(
        columns=["sa_0.15_gal", "sa_0.4_gal", "sa_0.7_gal", "sa_1.5_gal", "sa_3.0_gal"]
    )
    plane = (
        "strike_deg = 10\ndip_deg = 45\nlength_km = 30\nwidth_km = 15\n[blend]\nzeta = 10\nrg_m ="
        " 100\nradius_m = 5000\n[amplification]\nperiods_s = [0.5]\n"
    )
    return {
        "stations.csv": (
            towns.stations(3).round(4).assign(t1_sigma=0.1).to_csv(index=False),
            lambda path: {"stations": {"path": path}},
        ),
        "stations.xlsx": (workbook.getvalue(), lambda path: {"stations": {"path": path}}),
        "classes.csv": (
            towns.CLASSES.to_csv(index=False),
            lambda path: {"geology": {"path": towns.geology(), "class_table": path}},
        ),
        "mesh.csv": (
            "# CODE, JCODE, AVS, ARV\n5339357811,9,250.5,1.4\n5339357812,20,150,2\n",
            lambda path: {"geology": {"path": path}},
        ),
        "grid.csv": (
            "lon,lat,vs30\n" + "".join(f"139.7{x},35.6{y},{x}00\n" for x in (2, 3, 4) for y in (4, 5, 6)),
            lambda path: {"geology": {"path": path}},
        ),
        "event.xml": ('<earthquake lat="35.5" lon="139.8" mag="7" depth="30" mech="RS"/>', event("rupture")),
        "flatfile.csv": (records.round(3).to_csv(index=False), lambda path: {"records": {"path": path}}),
        "observed.csv": (
            "id,lon,lat,pga_gal,sa_0.3_gal,jma_intensity\nA,139.73,35.65,150,300,5.1\nB,139.75,35.65,99,250,4.6\n",
            event("observations"),
        ),
        "list.json": (json.dumps({"features": [feature]}), event("observations")),
        "list.xml": (
            (
                '<shakemap-data><earthquake mag="7"'
                f' depth="9"/><stationlist>{station}</stationlist></shakemap-data>'
            ),
            event("observations"),
        ),
        "rupture.json": (json.dumps(rupture), event("rupture")),
        "fault.txt": ("\n".join(" ".join(map(str, corner)) for corner in ring), event("rupture")),
        "uhs.csv": (
            "#,,,\"kind='mean', investigation_time=50.0\"\nlon,lat,0.1~PGA,0.1~SA(0.2),0.1~SA(1.0)\n"
            "139.72,35.64,3.1E-01,7.2E-01,0.2\n139.76,35.64,0.3,0.7,0.25\n139.74,35.67,0.35,0.8,0.3\n",
            rock,
        ),
        "curves.csv": (
            "#,,\"OpenQuake, investigation_time=50.0, imt='PGA'\"\n"
            "lon,lat,poe-0.1,poe-0.4\n139.7,35.6,0.2,0.05\n",
            rock,
        ),
        "periods.csv": ("lon,lat,rp,pga_g,Ss\n139.7,35.6,475,0.3,0.7\n139.7,35.6,2475,0.5,1.1\n", rock),
        "dem.xml": (
            "<Dataset xmlns='http://fgd.gsi.go.jp/'><DEM><gml:lowerCorner>35.6 139.7</gml:lowerCorner>"
            "<gml:upperCorner>35.7 139.85</gml:upperCorner><gml:high>1 1</gml:high><gml:startPoint>0 0"
            "</gml:startPoint><gml:tupleList>\na,4.5\na,-9999.\na,7\na,8\n</gml:tupleList></DEM></Dataset>",
            lambda path: {"terrain": {"path": path}},
        ),
        "project.toml": (towns.write_project(folder, plane).read_text(), None),
    }


def mapped(sections, path):
    table = microzone.fit(towns.project(**sections(path)) if sections else path).predict(towns.stations(3))
    assert np.isfinite(table.dropna(subset="class").select_dtypes("number")).all(axis=None)


def counted(section, path):
    """Counts and landmarks are read by `check`, which returns their faults as rows."""
    microzone.check(towns.project(stations=None, **{section: {"path": path}}))


def damaged(path, fragility):
    microzone.check(towns.project(stations=None, buildings={"path": path, "fragility": fragility}))


def targets(folder):
    mesh = "KEY_CODE,HTKSYORI,T001100001,T001100002\n,,人口,男\n53393578,0,52,*\n53393589,2,3,1\n".encode(
        "cp932"
    )
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("tbl.txt", mesh)
    points = "name,lon,lat,population\nSchool,139.73,35.65,120\nHall,139.75,35.66,80\n"
    polygons = towns.geology().assign(name=["A", "B"], population=[10, 20]).to_crs(4326).to_json()
    others = {
        "population mesh.txt": mesh,
        "population mesh.zip": archive.getvalue(),
        "population points.csv": points,
        "population polygons.geojson": polygons,
        "population grid.csv": "lon,lat,z\n" + "".join(f"139.7{x},35.6{y},9\n" for x in "234" for y in "456"),
        "landmarks points.csv": points,
        "landmarks polygons.geojson": polygons,
    }
    table = "type,state,measure,median,beta,level,probability\nwood,c,pgv_cms,90,0.5,,\n"
    curves = {
        "curves table.csv": table + "rc,c,jma_intensity,,,5,0\nrc,c,jma_intensity,,,7,0.4\n",
        "curves nrml.xml": NRML,
    }
    houses = "lon,lat,wood,rc\n139.73,35.65,120,4\n139.75,35.66,80,0\n"
    (folder / "houses.csv").write_text(houses)
    (folder / "curves.xml").write_text(NRML)
    of_damage = {name: (valid, partial(damaged, folder / "houses.csv")) for name, valid in curves.items()}
    of_damage["houses.csv"] = houses, lambda path: damaged(path, folder / "curves.xml")
    return (
        of_damage
        | {name: (valid, partial(mapped, sections)) for name, (valid, sections) in inputs(folder).items()}
        | {name: (valid, partial(counted, name.split()[0])) for name, valid in others.items()}
    )


if __name__ == "__main__":
    fuzz_all(targets)
