"""Calibrates a population, blocks I_Kr, and runs the cells that alternate first and last as cables.

docs/guides/populations.md explains each step. The same command continues a study that was stopped.
"""

import argparse
import signal
import sys
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from matplotlib.figure import Figure

import alternans

HERE = Path(__file__).resolve().parent
FAILED, STOPPED = 3, 75  # the program's exit statuses


def keys_of(name: str) -> dict[str, Any]:
    keys: dict[str, Any] = yaml.safe_load((HERE / f"{name}.yaml").read_text())
    return keys | {"cell": HERE / keys["cell"]}


def onsets(rows: pd.DataFrame) -> pd.DataFrame:
    """For each dose and member: the BCL from which on it is never regular again, or 0 if there is
    none, and how much its APD alternates there."""
    rows = rows.sort_values("bcl").assign(size=rows["a"].abs())
    is_irregular = (rows["alternates"] != 0) | (rows["missed_beats"] > 0)
    stays_so = is_irregular.groupby([rows["dose"], rows["member"]]).cummin()
    rows = rows.assign(onset=rows["bcl"].where(stays_so, 0)).sort_values(["onset", "beat"])
    first = rows.groupby(["dose", "member"]).tail(1)
    return first[["dose", "member", "onset", "size", "missed_beats", "status"]]


def draw(rows: pd.DataFrame, cables: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    alternating, missing, tissue = figure.subplots(1, 3, sharex=True)
    rows = rows.assign(has_missed=rows["missed_beats"] > 0)
    rows["alternates"] = (rows["alternates"] == 1) & ~rows["has_missed"]
    for dose, own in rows.groupby("dose"):
        shares = 100 * own.groupby("bcl")[["alternates", "has_missed"]].mean()
        alternating.plot(shares["alternates"], ".-", label=f"{dose:g} × IC50")
        missing.plot(shares["has_missed"], ".-")
    for case, own in cables.groupby("case"):
        conducting = own[own["first_block_beat"].isna()]
        tissue.plot(conducting["bcl"], conducting["a_max"], ".-", label=case)
    alternating.set(xlabel="BCL (ms)", ylabel="cells that alternate (%)")
    missing.set(xlabel="BCL (ms)", ylabel="cells that have missed a beat (%)")
    tissue.set(xlabel="BCL (ms)", ylabel="a cable's largest a, until it blocks")
    for panel in (alternating, tissue):
        panel.legend(frameon=False)
    figure.savefig(path, dpi=130)


def study(folder: Path, size: int | None, ranks: int) -> None:
    calibration = keys_of("calibrate")
    calibration["population"]["size"] = size or calibration["population"]["size"]
    alternans.run(calibration, folder / "calibrated", ranks)
    start = {"initial": {"from": folder / "calibrated"}}

    alternans.run(
        keys_of("block") | start | {"farm": {"ranks_per_run": ranks}}, folder / "block", ranks
    )
    rows = alternans.load_summary(folder / "block")
    found = onsets(rows)
    found.to_csv(folder / "onsets.csv", index=False)

    cables = keys_of("cables") | start
    is_dosed = found["dose"] == cables["parameters"]["dose"]
    is_sound = (found["status"] == "ok") & (found["missed_beats"] == 0)
    ranked = found[is_dosed & is_sound].sort_values(["onset", "size"])
    members = {"least prone": ranked["member"].iloc[0], "most prone": ranked["member"].iloc[-1]}
    cables["cases"] = {f"{name}: {k}": {"initial.member": k} for name, k in members.items()}
    try:
        alternans.run(cables, folder / "cables", ranks)
    except alternans.RunError as error:
        if error.status != FAILED:  # that a cable fails is a result too
            raise

    draw(rows, alternans.load_summary(folder / "cables"), folder / "study.png")
    for name in ("calibrated", "block", "cables"):
        alternans.plot(folder / name)
    print(f"The overview is {folder / 'study.png'}, and each step has its own plots.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("results/population"))
    parser.add_argument("--size", type=int, help="the number of cells to calibrate")
    parser.add_argument("--ranks", type=int, default=1)
    arguments = parser.parse_args()
    signal.signal(signal.SIGUSR1, signal.default_int_handler)  # as SLURM sends before its limit
    try:
        study(arguments.folder, arguments.size, arguments.ranks)
    except KeyboardInterrupt:
        return STOPPED
    except alternans.RunError as error:
        print(error, file=sys.stderr)
        return error.status
    return 0


if __name__ == "__main__":
    sys.exit(main())
