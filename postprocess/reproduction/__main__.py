"""The command line behind jobs/reproduce.sh."""

import functools
import math
import os
import shlex
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from alternans._pictures.style import save
from reproduction import registry, scorecard
from reproduction.arguments import make_parser
from reproduction.drawing import finish
from reproduction.registry import Entry, Input, Results
from reproduction.runner import FINISHED, SIMULATION_FAILED, STOPPED, SYSTEM_FAILED, Runner

QUICK_NOTE = "This is the quick form, with fewer beats and points than the paper used. "


def _score(entry: Entry, results: Results) -> list[scorecard.Check] | None:
    """Draws one figure. A failure is printed, and must not cost the user the other figures."""
    try:
        picture, checks = entry.draw(results)
    except Exception:
        print(f"{entry.heading} could not be drawn:", file=sys.stderr)
        traceback.print_exc(limit=-2)
        return None
    title = f"{entry.heading}: {entry.title}{' (quick form)' * results.quick}"
    save(finish(picture, title), results.folder / "figures", entry.name, ("png", "pdf"))
    return checks


def _draw(chosen: Sequence[Entry], results: Results, statuses: dict[Input, int]) -> bool:
    """Writes the figures and the scorecard. Returns whether every figure could be drawn."""
    rows: list[tuple[str, scorecard.Check]] = []
    complete = True
    for entry in chosen:
        checks = _score(entry, results)
        if checks is None:
            complete = False
            checks = [scorecard.unmeasured(entry.title, "", "no usable results")]
        for source in registry.inputs_of([entry]):
            if status := statuses.get(source):
                reason = f"ended with status {status}"
                checks.append(scorecard.unmeasured(f"All of {source.path.name}", "", reason))
        rows += [(entry.heading, check) for check in checks]
    scorecard.write(results.folder, rows, QUICK_NOTE * results.quick)
    for heading, check in rows:
        if check.verdict != scorecard.AGREES:
            print(f"{heading}, {check.verdict}: {check.claim}: {check.ours}; paper: {check.paper}")
    print(scorecard.tally(rows))
    print(f"See {results.folder / 'scorecard.md'} and {results.folder / 'figures'}.")
    return complete


def main(arguments: Sequence[str] | None = None) -> int:
    parser = make_parser()
    options = parser.parse_intermixed_args(arguments)
    try:
        chosen = registry.select(options.figures)
    except ValueError as error:
        parser.error(str(error))
    if options.ranks is not None and options.ranks < 1:
        parser.error("--ranks must be at least 1")
    if not 0 < options.scale < math.inf:
        parser.error("--scale must be a positive number")
    if options.scale != 1 and options.quick:
        parser.error("give --scale or --quick, not both")
    if options.scale != 1 and not any(source.scales for source in registry.inputs_of(chosen)):
        parser.error("--scale applies only to long_cable and pinning")
    if options.list:
        for entry in chosen if options.figures else registry.entries():
            names = ", ".join(dict.fromkeys(source.path.name for source in entry.inputs))
            print(f"{entry.name:8} {entry.part:6} {entry.title} ({names})")
        return FINISHED

    folder = options.output or Path("results", "paper_quick" if options.quick else "paper")
    runner = Runner(
        program=os.environ.get("ALTERNANS", "alternans"),
        launcher=shlex.split(os.environ.get("ALTERNANS_LAUNCHER", "mpirun --bind-to none")),
        ranks=options.ranks or int(os.environ.get("ALTERNANS_RANKS", "1")),
        folder=folder.absolute(),
        quick=options.quick,
        overwrite=options.overwrite,
        scale=options.scale,
    )
    statuses = runner.run([] if options.draw_only else registry.inputs_of(chosen))
    if STOPPED in statuses.values():
        print("Stopped with checkpoints. Give the same command, without --overwrite, to go on.")
        return STOPPED
    # A failed simulation leaves results that can be drawn; a refused or broken one may not.
    if broken := set(statuses.values()) - {FINISHED, SIMULATION_FAILED}:
        return 2 if broken == {2} else SYSTEM_FAILED
    drawn = _draw(chosen, Results(folder, options.quick, functools.cache(runner.theory)), statuses)
    return max(statuses.values(), default=FINISHED) or (FINISHED if drawn else SYSTEM_FAILED)


if __name__ == "__main__":
    sys.exit(main())
