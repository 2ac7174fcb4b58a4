"""Times a reduction, and a beat of its maps, against a beat of the cell's 15 cm cable.

Usage: .venv/bin/python tests/benchmark/stability/reduce.py build/bin/alternans [INPUT]
"""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import alternans

EXAMPLE = Path(__file__).resolve().parents[3] / "input/reduce.yaml"


def seconds(program, command, source, folder, *settings):
    """Of the processor."""
    sets = [word for setting in settings for word in ("--set", setting)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    words = [program, command, source, "-o", folder, "--quiet", "--overwrite", *sets]
    subprocess.run(words, check=True)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def seconds_a_beat(program, source, folder, beats, first_stage, *settings):
    """From two runs, so that the start does not count."""
    short, long = (
        seconds(program, "run", source, folder, *settings, f"protocol={protocol}")
        for protocol in (
            json.dumps([first_stage, {"beats": count}]) for count in (beats, 3 * beats)
        )
    )
    return (long - short) / (2 * beats)


if __name__ == "__main__":
    program, source = sys.argv[1], sys.argv[2] if sys.argv[2:] else EXAMPLE
    with tempfile.TemporaryDirectory() as scratch:
        maps, out = Path(scratch, "maps"), Path(scratch, "out")
        reduction = seconds(program, "reduce", source, maps, "cable.length=15")
        onset = alternans.load_summary(maps)["onset_bcl"][0]
        ramp = {"ramp": {"bcl": 1.02 * onset}, "steps": 40, "beats_per_step": 1}
        paced = ("cable.length=15", "reduce=null", f"parameters.bcl={1.5 * onset}")
        cable = seconds_a_beat(program, source, out, 100, ramp, *paced)
        sparse = "output.every=1000000"
        mapped = seconds_a_beat(program, maps / "maps.yaml", out, 50000, {"beats": 1}, sparse)
    print(f"a reduction takes {reduction:.1f} s, or {reduction / cable:.0f} beats of the cable")
    print(f"a beat takes {1e3 * cable:.2f} ms, and {1e6 * mapped:.1f} µs in the maps")
    print(f"the maps are {cable / mapped:.0f} times faster")
