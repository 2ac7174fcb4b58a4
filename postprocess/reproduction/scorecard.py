"""Claims of the paper beside our results, and the table that they make."""

import csv
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

AGREES, DISAGREES, NOT_MEASURED = "agrees", "DISAGREES", "not measured"
COLUMNS = ("figure", "claim", "paper", "ours", "tolerance", "verdict")


@dataclass(frozen=True)
class Check:
    claim: str
    paper: str
    ours: str
    tolerance: str
    verdict: str


def holds(claim: str, paper: str, ours: str, criterion: str, met: object) -> Check:
    """For a claim that is no single number. `criterion` says in words what `met` computes."""
    return Check(claim, paper, ours, criterion, AGREES if met else DISAGREES)


def unmeasured(claim: str, paper: str, reason: str) -> Check:
    return Check(claim, paper, reason, "", NOT_MEASURED)


def between(
    claim: str, paper: str, ours: ArrayLike, low: float = -math.inf, high: float = math.inf
) -> Check:
    """Each of our values must lie between the bounds. One that is undefined does not."""
    values = np.asarray(ours, float)
    if math.isinf(low) or math.isinf(high):
        bounds = f"≤ {high:.3g}" if math.isinf(low) else f"≥ {low:.3g}"
    else:
        bounds = f"{low:.3g} to {high:.3g}"
    if not np.isfinite(values).any():
        return Check(claim, paper, "undefined", bounds, NOT_MEASURED)
    shown = " to ".join(dict.fromkeys(f"{value:.4g}" for value in (values.min(), values.max())))
    return holds(claim, paper, shown, bounds, ((low <= values) & (values <= high)).all())


def near(
    claim: str, paper: ArrayLike, ours: ArrayLike, *, absolute: float = 0, relative: float = 0
) -> Check:
    """Our values must equal the paper's within the tolerance. Of several, the worst is shown."""
    expected, found = (np.ravel(v) for v in np.broadcast_arrays(paper, np.asarray(ours, float)))
    parts = [f"{absolute:g}"] * (absolute > 0) + [f"{100 * relative:g}%"] * (relative > 0)
    tolerance = f"± {' + '.join(parts)}" if parts else "exactly"
    if not np.isfinite(found).any():
        return Check(claim, _number(expected[:1]), "undefined", tolerance, NOT_MEASURED)
    error, allowed = np.abs(found - expected), absolute + relative * np.abs(expected)
    worst = np.argmax(error / np.maximum(allowed, 1e-100))  # an undefined value counts as worst
    if found.size > 1:
        claim += f" (worst of {found.size})"
    met = error[worst] <= allowed[worst]
    return holds(claim, _number(expected[worst]), _number(found[worst]), tolerance, met)


def _number(value: ArrayLike) -> str:
    return "".join("undefined" if np.isnan(v) else f"{v:.5g}" for v in np.ravel(value))


def tally(rows: Sequence[tuple[str, Check]]) -> str:
    counts = Counter(check.verdict for _, check in rows)
    return (
        f"Of {len(rows)} checks, {counts[AGREES]} agree, {counts[DISAGREES]} disagree "
        f"and {counts[NOT_MEASURED]} could not be measured."
    )


def write(folder: Path, rows: Sequence[tuple[str, Check]], preamble: str) -> None:
    """scorecard.csv and scorecard.md. Each row is a figure's heading and one of its checks."""
    table = [(heading, *astuple(check)) for heading, check in rows]
    with (folder / "scorecard.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([COLUMNS, *table])

    def line(cells: Sequence[str]) -> str:
        escaped = (cell.replace("|", r"\|") for cell in cells)
        return f"| {' | '.join(escaped)} |".replace(DISAGREES, "**disagrees**")

    header = [line([name.capitalize() for name in COLUMNS]), "|---" * len(COLUMNS) + "|"]
    lines = ["# Scorecard", "", f"{preamble}{tally(rows)}", "", *header, *map(line, table), ""]
    (folder / "scorecard.md").write_text("\n".join(lines), encoding="utf-8")
