"""A sheet of ten Tusscher and Panfilov's (2006) epicardial cells, in alternans and in finitewave.

jobs/benchmark.sh --finitewave sets up and runs this, with the cell's CellML file.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import finitewave as fw
import h5py
import numpy as np

DX, DT, BCL, ROUNDS = 0.02, 0.02, 500, 4
# Of a plane wave's second beat on 2 cm: the ms from 0.6 to 1.4 cm, and the APD and the peak calcium
# at 1 cm. They are Myokit's on a cable, extrapolated from steps of 0.002 and 0.001 ms.
REFERENCE = np.array([21.408, 279.91, 0.99857])
STATE_NAMES = {"V": "u", "Ca_i": "cai", "Ca_SR": "casr", "Ca_ss": "cass", "R_prime": "rr"}
STATE_NAMES |= {"Na_i": "nai", "K_i": "ki"}


def run_alternans(program, file, sheet, region, beats):
    """Its seconds, and the last beat's activation, APD and peak calcium along the first row."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "in.yaml").write_text(
            f"model: ionic\ncell: {file}\nsheet: {sheet}\nstimulus: {{region: {region}}}\n"
            f"parameters: {{bcl: {BCL}}}\nprotocol: [{{beats: {beats}}}]\n"
        )
        start = time.perf_counter()
        command = [program, "run", f"{scratch}/in.yaml", "-o", f"{scratch}/out", "--quiet"]
        subprocess.run(command, check=True)
        seconds = time.perf_counter() - start
        with h5py.File(f"{scratch}/out/results.h5") as results:
            return seconds, [results[name][-1, 0] for name in ("activation", "apd", "ca_peak")]


def finitewave_sheet(file, points, paced):
    """It starts from the file's state. The outermost points of its arrays are not tissue."""
    model = fw.TenTusscherPanfilov2006()
    model.cardiac_tissue = fw.CardiacTissue([count + 2 for count in points])
    model.dt, model.dr, model.D_model, model.prog_bar = DT, DX, 5e-4, False
    model.stim_sequence = fw.StimSequence()
    for start in (0, BCL):
        pulse = fw.StimCurrentCoord(start - DT / 2, 80, 1 - DT, 0, paced[0] + 1, 0, paced[1] + 1)
        model.stim_sequence.add_stim(pulse)
    model.initialize()
    for variable in ElementTree.parse(file).iterfind(".//{*}variable[@initial_value]"):
        name = STATE_NAMES.get(variable.get("name"), variable.get("name").lower())
        is_gate_or_pool = variable.get("name") not in ("R", "F") and name in model.state_vars
        if is_gate_or_pool:
            getattr(model, name)[:] = float(variable.get("initial_value"))
    model.u_new[:] = model.u
    return model


def advance(model, duration):
    model.t_max = model.t + duration - DT / 2
    model.run(initialize=False, num_of_threads=1)


class Samples(fw.Tracker):
    def __init__(self):
        super().__init__()
        self.rows = []

    def initialize(self, model):
        self.model = model

    def _track(self):
        self.rows.append([*self.model.u[[31, 51, 71], 1], 1000 * self.model.cai[51, 1]])


def finitewave_measures(file):
    model = finitewave_sheet(file, (101, 3), (6, 3))
    advance(model, BCL)
    samples = Samples()
    model.tracker_sequence = fw.TrackerSequence()
    model.tracker_sequence.add_tracker(samples)
    model.tracker_sequence.initialize(model)
    advance(model, BCL)
    *voltages, calcium = np.transpose(samples.rows)
    crossings = []
    for v in np.add(voltages, 70):
        steps = np.flatnonzero(v[1:] * v[:-1] < 0)
        crossings.append(DT * (steps + v[steps] / (v[steps] - v[steps + 1])))
    return crossings[2][0] - crossings[0][0], np.diff(crossings[1])[0], calcium.max()


def main(program, file):
    plane = run_alternans(program, file, "{width: 2, height: 0.04}", "{x: [0, 0.1]}", 2)[1]
    measures = {
        "alternans": (plane[0][70] - plane[0][30], plane[1][50], plane[2][50]),
        "finitewave": finitewave_measures(file),
    }
    peer = finitewave_sheet(file, (151, 151), (11, 11))
    advance(peer, 1)  # it compiles its kernels
    seconds = dict.fromkeys(measures, 0)
    for _ in range(ROUNDS):
        # The difference of two runs leaves out the start. Every step of finitewave costs the same.
        corner = ("{width: 3, height: 3}", "{x: [0, 0.2], y: [0, 0.2]}")
        short, long = (run_alternans(program, file, *corner, beats)[0] for beats in (1, 6))
        seconds["alternans"] += (long - short) / 5 / ROUNDS
        start = time.perf_counter()
        advance(peer, 5)
        seconds["finitewave"] += (time.perf_counter() - start) * BCL / 5 / ROUNDS
    print("side         s a beat  speed-up  travel %  APD ms  calcium %")
    for side, found in measures.items():
        travel, _, peak = 100 * (found / REFERENCE - 1)
        print(
            f"{side:<11} {seconds[side]:9.2f} {seconds['finitewave'] / seconds[side]:9.0f}"
            f" {travel:9.2f} {found[1] - REFERENCE[1]:7.2f} {peak:10.2f}"
        )


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
