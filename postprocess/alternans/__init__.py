"""Read and draw the output folders of the alternans simulator."""

from alternans._folder import OutputError, load, load_summary
from alternans._plot import plot

__all__ = ["OutputError", "load", "load_summary", "plot"]
