"""Response spectra beside pyrotd, and H/V beside hvsrpy, on the same records in the same run.

pip install pyrotd hvsrpy; python benchmarks/measuring.py
"""

import gzip
import json

import numpy as np
from timing import show, spread, timed
from workloads import DATA

import microzone
from microzone.inputs.waveforms.formats import parse
from microzone.measure import horizontals, response_spectrum


def compare(name, ours, theirs):
    mine, peer = timed(ours, theirs, rounds=5)
    show(name, mine)
    show("  the peer", peer)
    print(f"  {spread(peer / mine)} times as fast")


def spectra():
    import pyrotd

    pyrotd.processes = 1
    folder = DATA / "records" / "peer"
    published = json.loads(gzip.decompress((folder / "peer_nga_west2.json.gz").read_bytes()))[0]
    truth = next(entry for entry in published["spectra"] if entry["damping"] == 0.05)
    traces = [parse((folder / name).read_bytes(), name)[0] for name in published["fnames"]]
    motion, dt_s = np.array([trace.samples for trace in traces]), 1 / traces[0].rate_hz
    periods_s = np.array(published["period"])

    def rotd50():
        rotated = horizontals.spectra(motion, dt_s, periods_s, "rotd50", damping=0.05, response="pseudo")
        return horizontals.reduce(rotated, "rotd50")

    cases = {
        "h1": (
            lambda: response_spectrum(motion[0], dt_s, periods_s),
            lambda: pyrotd.calc_spec_accels(dt_s, motion[0], 1 / periods_s).spec_accel,
        ),
        "rotd50": (
            rotd50,
            lambda: (
                pyrotd.calc_rotated_spec_accels(dt_s, *motion, 1 / periods_s, percentiles=[50]).spec_accel
            ),
        ),
    }
    for name, (ours, theirs) in cases.items():
        errors = [np.abs(run() / truth[name] - 1)[periods_s >= 0.1].max() for run in (ours, theirs)]
        compare(f"{name}, {len(periods_s)} periods", ours, theirs)
        print(f"  worst error from 0.1 s up: {errors[0]:.2%}; pyrotd {errors[1]:.2%}")


def spectral_ratio():
    import hvsrpy

    path = DATA / "microtremor" / "hvsr" / "UT.STN11.A2_C50.miniseed"

    def ours():
        return microzone.hvsr(path, transient_ratio=0).rows[0]["f0_hz"]

    def theirs():
        cutting = hvsrpy.settings.HvsrPreProcessingSettings(window_length_in_seconds=60)
        settings = hvsrpy.settings.HvsrTraditionalProcessingSettings(
            method_to_combine_horizontals="squared_average",
            smoothing={
                "operator": "konno_and_ohmachi",
                "bandwidth": 40,
                "center_frequencies_in_hz": np.geomspace(0.2, 20, 400),
            },
        )
        return hvsrpy.process(
            hvsrpy.preprocess(hvsrpy.read([[str(path)]]), cutting), settings
        ).mean_curve_peak()[0]

    print(f"H/V peak {ours():.4f} Hz; hvsrpy {theirs():.4f} Hz; Geopsy 0.7076 Hz")
    compare("H/V, file to peak", ours, theirs)


if __name__ == "__main__":
    spectra()
    spectral_ratio()
