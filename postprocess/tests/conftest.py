"""Output folders written by the real program, which $ALTERNANS names."""

import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

PROGRAM = os.environ.setdefault(
    "ALTERNANS", str(Path(__file__).resolve().parents[2] / "build" / "bin" / "alternans")
)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def simulate(tmp_path_factory):
    def run(text, *arguments, folder=None, status=0):
        scratch = tmp_path_factory.mktemp("simulation")
        (scratch / "input.yaml").write_text(text)
        folder = folder or scratch / "output"
        command = [PROGRAM, "run", scratch / "input.yaml", "-o", folder, *arguments]
        result = subprocess.run(command, capture_output=True, text=True)
        assert result.returncode == status, result.stderr
        return folder

    return run


@pytest.fixture(scope="session")
def ramp(simulate):
    return simulate("""
        model: amplitude
        cable: {length: 20, dx: 0.05}
        parameters: {r: 1.2, lambda: 16}
        initial: {shape: cosine, amplitude: 0.3, wavelength: 16}
        protocol:
          - {beats: 2001}
          - {ramp: {lambda: 10}, steps: 6, beats_per_step: 301}
          - {ramp: {lambda: 14}, steps: 4, beats_per_step: 301}
        output: {every: 100}
    """)


@pytest.fixture(scope="session")
def grid_sweep(simulate):
    """Its runs at r = 4 diverge."""
    text = """
        model: amplitude
        cable: {length: 20, dx: 0.1}
        protocol: [{beats: 1500}]
        output: {every: 500}
        sweep:
          parameters.r: [0.6, 0.9, 1.2, 4]
          parameters.lambda: [10, 20]
    """
    return simulate(text, status=3)


@pytest.fixture(scope="session")
def uneven_sweep(simulate):
    """Cases that share neither grid nor beats, named so that CSV and Matplotlib may stumble."""
    return simulate("""
        model: amplitude
        output: {every: 200}
        cases:
          "=1+$^$":
            cable: {length: 10, dx: 0.1}
            protocol: [{beats: 601}, {ramp: {lambda: 10}, steps: 3, beats_per_step: 100}]
          "nan":
            cable: {length: 12, dx: 0.05}
            protocol: [{beats: 450}]
    """)


@pytest.fixture(scope="session")
def search(simulate):
    return simulate("""
        model: amplitude
        cable: {length: 40, dx: 0.25}
        find_r1: {tolerance: 1.0e-3}
        sweep: {parameters.lambda: [10, 20]}
    """)


@pytest.fixture(scope="session")
def traced(simulate):
    return simulate("""
        model: ionic
        cable: {length: 0.6, dx: 0.02}
        parameters: {bcl: 330}
        protocol: [{beats: 4}]
        output: {every: 1, traces: {points: [0.1, 0.5], beats: [3, 4]}}
    """)
