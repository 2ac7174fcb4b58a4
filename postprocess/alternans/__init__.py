"""Run the alternans simulator, and read and draw its output folders."""

from alternans._folder import OutputError, load, load_summary
from alternans._plot import plot
from alternans._run import RunError, run

__all__ = ["OutputError", "RunError", "load", "load_summary", "plot", "run"]
