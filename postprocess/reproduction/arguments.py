"""The options of jobs/reproduce.sh, kept apart so that --help needs nothing installed."""

import argparse
from pathlib import Path


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="jobs/reproduce.sh",
        description="Run the paper's experiments, draw its figures and write a scorecard. "
        "If it is stopped, the same command goes on from where it was.",
    )
    add = parser.add_argument
    add("figures", nargs="*", help="maps and ionic (the default), or such as 7, table1, long_cable")
    add("--quick", action="store_true", help="fewer beats and points")
    add("--scale", type=float, default=1, help="lengthens the cables of long_cable and pinning")
    add("-o", "--output", type=Path, help="default: results/paper, or results/paper_quick")
    add("-n", "--ranks", type=int, help="default: every core, or every task of the SLURM job")
    add("--overwrite", action="store_true", help="start the chosen figures' runs afresh")
    add("--draw-only", action="store_true", help="run nothing, and use the results that are there")
    add("--list", action="store_true", help="list the figures and their inputs")
    return parser


if __name__ == "__main__":
    make_parser().print_help()
