"""`record` against headers, published intensities and spectra, and closed forms."""

import gzip
import io
import json
import re
import shutil
import tarfile

import numpy as np
import obspy
import pandas as pd
import pytest
import towns
import waves
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from scipy import signal
from support import cli_json, real_data

import microzone
from microzone.measure import response_spectrum

TIME_S = np.arange(6000) / waves.RATE_HZ
BURST = 100 * np.sin(2 * np.pi * TIME_S) * signal.windows.tukey(6000, 0.5)


def in_gal(path, ns=BURST, ew=0.5 * BURST):
    return waves.write(path, ns_gal=ns, ew_gal=ew, ud_gal=0.1 * BURST)


def test_knet_peaks_equal_their_headers_with_borehole_and_surface_apart():
    files = [*real_data("records/knet").iterdir(), *real_data("records/kiknet").iterdir()]
    rows = {(row["id"], row["sensor"]): row for row in microzone.record(files).rows}
    assert len(rows) * 3 == len(files)
    for path in files:
        row = rows[path.name[:6], "borehole" if path.suffix.endswith("1") else "surface"]
        stated = float(re.search(r"Max. Acc. \(gal\) +(\S+)", path.read_text())[1])
        assert row[f"peak_{path.suffix[1:3].lower()}_gal"] == pytest.approx(stated, abs=0.001)
        assert row["pga_gal"] == max(row["peak_ns_gal"], row["peak_ew_gal"])


def test_jma_intensities():
    first, second = cli_json("record", real_data("records/jma"))
    assert (first["jma_intensity"], second["jma_intensity"]) == (5.1, 5.7)
    assert [second[f"peak_{axis}_gal"] for axis in ("ns", "ew", "ud")] == pytest.approx(
        [327.1, 280.9, 220.9], abs=0.11
    )


def test_peer_spectra():
    folder = real_data("records/peer")
    published = json.loads(gzip.decompress((folder / "peer_nga_west2.json.gz").read_bytes()))[0]
    periods_s = np.array(published["period"])
    spectra = next(entry for entry in published["spectra"] if entry["damping"] == 0.05)
    files = [folder / name for name in published["fnames"]]
    for name, paths, component in (
        ("h1", files[0], "larger"),
        ("h2", files[1], "larger"),
        ("rotd50", files, "rotd50"),
    ):
        (row,) = microzone.record(paths, periods_s=periods_s, component=component).rows
        ours = np.array([row[f"sa_{period_s}_gal"] for period_s in periods_s.tolist()]) / 980.665
        np.testing.assert_allclose(
            ours[periods_s >= 0.1], np.array(spectra[name])[periods_s >= 0.1], rtol=0.01
        )
        assert row["sa_0.01_gal"] == pytest.approx(row["pga_gal"], rel=0.02)


@given(st.integers(0, 999), st.floats(0.25, 5), st.floats(0.01, 0.3))
def test_spectra_equal_scipys_oscillator(seed, period_s, damping):
    motion, omega = (
        np.r_[0, np.random.default_rng(seed).normal(size=400), np.zeros(600)],
        2 * np.pi / period_s,
    )
    for kind, numerator in (
        ("pseudo", [omega**2]),
        ("absolute", [2 * damping * omega, omega**2]),
        ("velocity", [1, 0]),
    ):
        theirs = signal.lsim((numerator, [1, 2 * damping * omega, omega**2]), motion, np.arange(1001) * 0.01)[
            1
        ]
        assert response_spectrum(motion, 0.01, period_s, damping=damping, response=kind) == pytest.approx(
            np.abs(theirs).max(), rel=1e-6
        )


@pytest.mark.parametrize(
    ("component", "factor"),
    [("larger", 1), ("vector-sum", 1.25**0.5), ("geometric-mean", 0.5**0.5), ("rotd50", 0.625**0.5)],
)
def test_a_sine_wave_in_each_component_definition(tmp_path, component, factor):
    (row,) = microzone.record(in_gal(tmp_path / "a.csv"), component=component).rows
    ratios = np.linspace(0.1, 2.5, 2000)  # the oscillator's period over the wave's
    si_cms = np.mean(100 * ratios**2 / (2 * np.pi) / np.hypot(1 - ratios**2, 0.4 * ratios))
    expected = {
        "pga_gal": 100,
        "pgv_cms": 100 / (2 * np.pi),
        "sa_1.0_gal": 1000,
        "si_cms": si_cms,
        "psi": np.sqrt(np.sum(BURST**2) * 0.01) / (2 * np.pi),
    }
    assert {name: row[name] / factor for name in expected} == pytest.approx(expected, rel=0.01)


def test_an_archive_as_downloaded_and_one_bad_file(tmp_path):
    folder = shutil.copytree(real_data("records/knet"), tmp_path / "knet")
    with tarfile.open(tmp_path / "event.knt.tar.gz", "w:gz") as inner:
        inner.add(folder, "../outside")
    with tarfile.open(tmp_path / "download.tar", "w") as outer:
        outer.add(tmp_path / "event.knt.tar.gz", "event.knt.tar.gz")
    whole = microzone.record(folder).rows
    assert microzone.record(tmp_path / "download.tar").rows == whole
    assert not (tmp_path.parent / "outside").exists()
    for path in folder.glob("AOM001*"):
        path.chmod(0o644)
        path.write_bytes(path.read_bytes()[:5000])
    survey = microzone.record(folder)
    assert survey.rows == whole[1:]
    assert all("AOM001" in problem and "truncated" in problem for problem in survey.problems)


def seed_file(path, kind, pieces):
    """Each piece is a channel, its start in seconds, its rate and its samples."""
    headers = [
        {"station": "A", "channel": code, "starttime": obspy.UTCDateTime(start), "sampling_rate": rate}
        for code, start, rate, _ in pieces
    ]
    traces = [
        obspy.Trace(piece[3].astype("float32"), header) for piece, header in zip(pieces, headers, strict=True)
    ]
    content = io.BytesIO()
    obspy.Stream(traces).write(content, format=kind)
    path.write_bytes(content.getvalue())
    return path


def test_miniseed_and_sac_need_their_unit_and_may_mix_rates(tmp_path):
    pieces = [("HNN", 0, 100, BURST / 100), ("HNE", 0, 200, signal.resample(BURST / 50, 12_000))]
    sac = [seed_file(tmp_path / f"{piece[0]}.sac", "SAC", [piece]) for piece in pieces]
    for paths in (seed_file(tmp_path / "a.mseed", "MSEED", pieces), sac):
        with pytest.raises(microzone.InputError, match="Set `unit`"):
            microzone.record(paths)
        assert microzone.record(paths, unit="m/s2").rows[0]["pga_gal"] == pytest.approx(200, rel=0.005)


def test_damaged_recordings_are_refused_with_their_cause(tmp_path):
    gapped = seed_file(
        tmp_path / "gap.mseed", "MSEED", [("HNN", 0, 100, BURST[:3000]), ("HNN", 35, 100, BURST[3500:])]
    )
    vertical = seed_file(tmp_path / "ud.mseed", "MSEED", [("HNZ", 0, 100, BURST)])
    clipped = in_gal(tmp_path / "clip.csv", ns=np.clip(BURST, -60, 60))
    for path, cause in ((gapped, "has gaps"), (vertical, "component is missing"), (clipped, "clipped")):
        with pytest.raises(microzone.InputError, match=f"{path.name}.*{cause}"):
            microzone.record(path, unit="gal")


def test_rows_and_settings_are_saved_and_an_input_is_never_overwritten(tmp_path):
    path = in_gal(tmp_path / "site 1.csv")
    (tmp_path / "where.csv").write_text("id,lon,lat\nSITE 1,139.7,35.6\n")
    survey = microzone.record(path, positions=tmp_path / "where.csv", damping=0.02)
    survey.save(tmp_path / "rows.csv")
    survey.save_figures(tmp_path / "figures")
    assert "site 1,139.7,35.6,surface,larger" in (tmp_path / "rows.csv").read_text()
    assert json.loads((tmp_path / "rows-settings.json").read_text())["settings"]["damping"] == 0.02
    assert [figure.name for figure in (tmp_path / "figures").iterdir()] == ["001-site_1.png"]
    with pytest.raises(microzone.OutputError, match="also an input"):
        survey.save(path)


@pytest.mark.parametrize("layout", ["%Y-%m-%dT%H:%M:%S.%fZ", "%Y/%m/%d %H:%M:%S.%f"])
def test_a_loggers_clock_times_across_midnight(tmp_path, layout):
    table = pd.read_csv(in_gal(tmp_path / "a.csv"))
    table["time"] = pd.date_range("2024-12-31 23:59:40", periods=len(table), freq="10ms").strftime(layout)
    table.rename(columns={"time": "Timestamp"}).to_csv(tmp_path / "b.csv", index=False)
    first, second = microzone.record(tmp_path).rows
    assert second == pytest.approx(first | {"id": "b"})


def test_a_folder_of_many_earthquakes_gives_site_terms_and_a_map(tmp_path):
    sites, rng = towns.stations(5).assign(factor=[1, 1.5, 2, 3, 0.8]), np.random.default_rng(0)
    for day, event_lon in enumerate((139.8, 140.3, 139.1, 140.0), 1):
        source = rng.normal(0, 300, (3, 1000)) * np.hanning(1000)
        for site in sites.itertuples():
            distance_km = np.hypot(Geod(ellps="WGS84").inv(site.lon, site.lat, event_lon, 35.5)[2] / 1000, 30)
            for axis, gal in zip(("N-S", "E-W", "U-D"), source * site.factor / distance_km, strict=True):
                path = tmp_path / "knet" / str(day) / f"{site.id}.{axis.replace('-', '')}"
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(waves.knet(gal, site.id, site.lon, site.lat, axis, day, event_lon))
    microzone.record(tmp_path / "knet").save(tmp_path / "flatfile.csv")
    for flatfile in (tmp_path / "knet", tmp_path / "flatfile.csv"):
        terms = microzone.site_terms(flatfile, reference_stations=["S000"]).stations
        for column in ("af_pga", "af_psi", "af_sa_0.5"):
            assert terms[column].tolist() == pytest.approx(sites["factor"].tolist(), rel=0.01)
    project = towns.project(
        stations=None,
        records={"path": tmp_path / "knet", "reference_stations": "S000"},
        amplification={"model": "site-terms", "periods_s": [0.45]},
        event=[{"name": "first", "observations": tmp_path / "knet/1"}],
    )
    mapped = microzone.fit(project).predict(sites)
    measured = microzone.record(tmp_path / "knet/1", periods_s=[0.45]).table
    assert mapped["amplification/pgv"].tolist() == pytest.approx(sites["factor"].tolist(), rel=0.01)
    assert mapped["events/first/sa_0.45"].tolist() == pytest.approx(
        measured["sa_0.45_gal"].tolist(), rel=1e-3
    )


def test_rows_of_dashes_or_full_width_spaces_are_no_samples(tmp_path):
    clean = microzone.record(in_gal(tmp_path / "a.csv")).rows
    header, samples = (tmp_path / "a.csv").read_text().split("\n", 1)
    (tmp_path / "a.csv").write_text(f"{header}\n-,-,-,-\n{samples}\u3000,,,\n", encoding="utf-8")
    assert microzone.record(tmp_path / "a.csv").rows == clean
