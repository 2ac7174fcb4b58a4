"""Chooses the pictures that suit a folder, and saves them."""

import os
from collections.abc import Sequence
from pathlib import Path

from alternans._folder import OutputError, open_folder


def plot(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    formats: Sequence[str] = ("png", "pdf"),
    over: str | os.PathLike[str] | None = None,
) -> list[Path]:
    """Draws the results in `folder` into `output`, by default its subfolder `plots`.

    With `over`, the folder of another run, it draws only the one cable over the other, in cm.
    Needs no display. Returns the files written.
    """
    # Matplotlib takes a second to import, which those who only load need not wait for.
    from alternans._pictures import pictures_of
    from alternans._pictures.reduction import overlay
    from alternans._pictures.reentry import save_film
    from alternans._pictures.style import save

    source = Path(folder)
    data = open_folder(source)
    target = Path(output or (source.parent if source.is_file() else source) / "plots")
    if over is not None:
        return save(overlay(open_folder(Path(over)), data), target, "overlay", formats)
    written = [
        path for name, figure in pictures_of(data) for path in save(figure, target, name, formats)
    ]
    if not written:
        raise OutputError(
            f"{source} has no records to draw. `alternans status` says how far it has got."
        )
    return written + save_film(data, target)
