"""Damages recordings, logs and array coordinates at random, as fuzz_inputs.py does tables.

python fuzz/fuzz_recordings.py [EXAMPLES [SAMPLE ...]]
"""

import io
import sys
import tarfile
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import obspy
from damage import fuzz_all

import microzone

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import borings
import waves

COUNTS = (np.random.default_rng(0).normal(0, 1000, (3, 400)) * np.hanning(400)).astype(np.int32)
KNET = waves.knet(COUNTS[0, 150:250] / 100).encode()


def rows(samples, separator):
    return "\n".join(separator.join(f"{value:g}" for value in row) for row in np.transpose(samples)) + "\n"


def seismic(kind):
    trace, content = obspy.Trace(COUNTS[0], {"station": "A", "channel": "HNN", "delta": 0.01}), io.BytesIO()
    obspy.Stream([trace]).write(content, format=kind, **({"reclen": 256} if kind == "MSEED" else {}))
    return content.getvalue()


def archives():
    zipped, tarred, member = io.BytesIO(), io.BytesIO(), tarfile.TarInfo("a.NS")
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.NS", KNET)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        member.size = len(KNET)
        archive.addfile(member, io.BytesIO(KNET))
    return {"a.zip": zipped.getvalue(), "a.tar.gz": tarred.getvalue()}


def measured(verb, path):
    numbers = verb(path).table.select_dtypes("number")
    assert not np.isinf(numbers).any(axis=None)


def cone(row):
    return "".join(row.format(at / 2) + "\n" for at in range(1, 25))


def targets(folder):
    short, record = COUNTS[:, 165:235] / 100, partial(microzone.record, unit="gal")
    jma = "SITE CODE= A01試験,35.5,139.8,30,5.0,43832.1\nLAT.= 35.6\nLON.= 139.7\nSAMPLING RATE= 100Hz\n"
    jma += "UNIT  = gal(cm/s/s)\nINITIAL TIME = 2020 01 02 03 04 20\nNS,EW,UD\n"
    peer = "PEER NGA STRONG MOTION DATABASE RECORD\nSynthetic, 1/2/2020, Site, 90\n"
    peer += "ACCELERATION TIME SERIES IN UNITS OF G\nNPTS=   70, DT=   .0100 SEC\n"
    saf = (
        "SESAME ASCII data format (saf) v. 1\nSTA_CODE = A\nSTART_TIME = 2020 1 2 3 4 5.0\nSAMP_FREQ = 100\n"
    )
    saf += "NDAT = 400\nCH0_ID = V\nCH1_ID = N\nCH2_ID = E\n####----\n"
    files = {
        "a.NS": KNET,
        "jma.csv": (jma + rows(short, ",")).encode("cp932"),
        "a.AT2": peer + rows(short[:1] / 1000, " "),
        "plain.csv": "time,ns,ew,ud\n" + rows([np.arange(70) / 100, *short], ","),
        "a.V2A": waves.v2a(short),
        "a.ASC": waves.esm(short[0], "HNE"),
        "a.mseed": seismic("MSEED"),
        "a.sac": seismic("SAC"),
    }
    (folder / "counts.mseed").write_bytes(seismic("MSEED"))
    noise = np.random.default_rng(1).normal(size=6000)
    sensors = folder / "array.csv"
    sensors.write_text(
        "time,a,b,c\n" + rows([np.arange(6000) / 100, *(np.roll(noise, n) for n in (0, 3, 4))], ",")
    )
    gef = (
        "#GEFID= 1,1,0\n#XYID= 31000, 120000, 480000\n#COLUMNSEPARATOR= ;\n#COLUMNINFO= 1, m, length, 1\n"
        "#COLUMNINFO= 2, MPa, qc, 2\n#COLUMNINFO= 3, MPa, fs, 3\n#COLUMNVOID= 2, 9999\n#EOH=\n"
    )
    usgs = (
        "UTM Grid Zone:\t10S\nUTM-X, m:\t560000\nUTM-Y, m:\t4170000\nDatum:\t1927 NAD\nWater depth, m:\t1\n"
        "Depth (m)\tTip Resistance (MN/m2)\tSleeve Friction (kN/m2)\tS-wave travel time (ms)\n"
    )
    profile = (
        "id,thickness_m,vs_mps,unit_weight_knm3,soil,plasticity_index,damping_pct,water_depth_m\n"
        "a,9,150,17,sand,0,,2\na,9,250,18,clay,30,2,\na,,700,21,rock,,1,\n"
    )
    (folder / "profile.csv").write_text(profile)
    liquefaction = partial(microzone.boreholes, pga_gal=300, water_depth_m=1)
    verbs = {name: (content, record) for name, content in (files | archives()).items()} | {
        "a.saf": (saf + rows(COUNTS, " "), partial(microzone.hvsr, window_s=1)),
        "a.hv": (waves.geopsy(2.0), microzone.hvsr),
        "a.xml": (
            waves.station_xml({"HNN": 0}),
            lambda path: microzone.record([folder / "counts.mseed", path]),
        ),
        "BED0001.XML": (borings.japanese_xml("3.00"), partial(microzone.boreholes, pga_gal=300)),
        "a.ags": (borings.AGS, partial(microzone.boreholes, pga_gal=300, crs="EPSG:27700")),
        "holes.csv": (borings.table().to_csv(index=False), partial(microzone.boreholes, pga_gal=300)),
        "samples.csv": (
            "Boring,lon,lat,Depth (ft),USCS,Blows,GWT\nB,139,35,5,SM,2-3-4,GL-4\nB,139,35,10,CL,50/3in,dry\n",
            partial(microzone.boreholes, pga_gal=300),
        ),
        "3.ags": (
            '"**HOLE"\n"*HOLE_ID","*HOLE_NATE","*HOLE_NATN"\n"B","540000","180000"\n'
            '"**GEOL"\n"*HOLE_ID","*GEOL_TOP","*GEOL_BASE","*GEOL_DESC"\n"B","0","9","SAND"\n'
            '"<CONT>","","","y"\n'
            '"**ISPT"\n"*HOLE_ID","*ISPT_TOP","*ISPT_INC3","*ISPT_PEN3","*ISPT_WAT"\n"B","3","50","70","2"\n',
            partial(microzone.boreholes, pga_gal=300, crs="EPSG:27700"),
        ),
        "cone.csv": ("id,lon,lat,depth_m,qc_mpa,fs_mpa\n" + cone("C,139.7,35.6,{},4.5,0.02"), liquefaction),
        "cone.gef": (gef + cone("{};4.5;0.02"), liquefaction),
        "cone.txt": (usgs + cone("{0}\t4.5\t20\t{0}5"), liquefaction),
        "profile.csv": (profile, partial(microzone.response, pga_gal=100)),
        "curves.csv": (
            "curve,strain_pct,g_ratio,damping_pct\nsand,0.001,1,1\nsand,0.1,0.5,9\nsand,1,0.1,20\n",
            lambda path: microzone.response(folder / "profile.csv", pga_gal=100, curves=path),
        ),
        "spectrum.csv": (
            "period_s,sa_g\n0,0.2\n0.2,0.5\n1,0.2\n2,0.1\n",
            lambda path: microzone.response(folder / "profile.csv", spectrum=path),
        ),
        "orbit.csv": (files["plain.csv"], partial(microzone.niom, band_hz=(0, 20))),
        "log.csv": (
            "id,top,bottom,vs,density\nA,0,5.6,120,1.7\nA,5.6,20,560,1.9\nB,0,35,300,2\n",
            microzone.vs30,
        ),
        "xy.csv": ("id,x,y\na,0,0\nb,9,0\nc,0,9\n", lambda path: microzone.spac(sensors, coordinates=path)),
    }
    return {name: (content, partial(measured, verb)) for name, (content, verb) in verbs.items()}


if __name__ == "__main__":
    fuzz_all(targets)
