"""What the figures draw with."""

import string
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alternans._pictures import style
from alternans._pictures.nodes import draw_path, draw_there_and_back
from alternans._pictures.profiles import draw_profile
from alternans._pictures.style import BLUE, GREEN, ORANGE, RED, colours, in_phase

__all__ = [
    "BLUE",
    "GREEN",
    "ORANGE",
    "RED",
    "colours",
    "draw_path",
    "draw_profile",
    "draw_there_and_back",
    "in_phase",
    "panels",
]


def panels(
    *labels: Sequence[str], columns: int = 3, size: tuple[float, float] = (4.4, 3.2)
) -> tuple[Figure, list[Axes]]:
    """A lettered panel for each (x label, y label). Curves that have a label get a legend."""
    figure, axes = style.panels(len(labels), columns, size if labels[1:] else (6.4, 3.8))
    for panel, letter, (x, y) in zip(axes, string.ascii_lowercase, labels, strict=False):
        panel.set(xlabel=x, ylabel=y)
        if len(labels) > 1:
            panel.set_title(f"({letter})", loc="left", fontsize="medium")
    return figure, axes


def finish(figure: Figure, title: str) -> Figure:
    figure.suptitle(title)
    for panel in figure.axes:
        if panel.get_legend() is None and panel.get_legend_handles_labels()[0]:
            panel.legend(fontsize="small", framealpha=0.85, edgecolor="none")
    return figure
