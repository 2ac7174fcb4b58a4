"""The command alternans-plot."""

import argparse
import sys
from collections.abc import Sequence

from alternans import OutputError, plot


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="alternans-plot",
        description="Draw the results of a run, a study or a sweep, finished or still running.",
    )
    parser.add_argument("folder", metavar="DIR", help="the folder that `alternans run -o` wrote")
    parser.add_argument("-o", "--output", help="the folder for the pictures (default: DIR/plots)")
    parser.add_argument(
        "--format",
        action="append",
        choices=["png", "pdf", "svg"],
        help="may be repeated (default: png and pdf)",
    )
    parser.add_argument("--over", metavar="OTHER", help="draw this cable over that of OTHER, in cm")
    options = parser.parse_args(arguments)
    try:
        formats = options.format or ("png", "pdf")
        written = plot(options.folder, options.output, formats, options.over)
    except OutputError as error:
        print(f"alternans-plot: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"alternans-plot: {error}. Choose another folder with -o.", file=sys.stderr)
        return 1
    print(*written, sep="\n")
    return 0
