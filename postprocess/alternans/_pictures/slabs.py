"""A slab in perspective: its nodal surfaces, its wavefronts and its filaments."""

from itertools import combinations, product

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d import Axes3D
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from alternans._pictures import maps, sections, style
from alternans._pictures.style import Pictures, label
from alternans._results import Array

MOST_POINTS = 60  # along an axis, since Matplotlib sorts and paints each triangle
WAVEFRONTS_SHOWN = 6
CENSUSES_SHOWN = 40
LIGHT = np.array([0.48, -0.6, 0.64])  # a unit vector


def pictures(data: xr.Dataset) -> Pictures:
    if len(style.long_axes(data)) < 3:
        return
    drawings = []
    if data.sizes.get("beat"):
        has_nodes = _telling_record(data)["nodes"].item() > 0
        drawings = [_draw_wavefronts, _draw_nodal_surfaces][: 1 + has_nodes]
    if data.sizes.get("filament"):
        drawings.append(_draw_filaments)
    if not drawings:
        return
    figure = Figure(figsize=(5.2 * len(drawings), 4.6), layout="constrained")
    for index, draw in enumerate(drawings):
        panel = figure.add_subplot(1, len(drawings), index + 1, projection="3d")
        _draw_box(panel, data)
        draw(panel, data)
    style.add_title(figure, data, "The slab")
    yield "view_3d", figure


def filaments_at(data: xr.Dataset, time: float) -> dict[str, Array]:
    """The x, y and z of the vertices at one census, with NaN between two filaments."""
    owners = data["vertex_filament"].values
    own = np.flatnonzero(data["filament_time"].values[owners] == time)
    breaks = np.flatnonzero(np.diff(owners[own])) + 1
    return {axis: np.insert(data[f"filament_{axis}"].values[own], breaks, np.nan) for axis in "xyz"}


def isosurface(data: xr.Dataset, field: Array, level: float) -> Array:
    """Triangle × corner × (x, y, z). It ends where the field is NaN."""
    # Only slabs need scikit-image, which is slow to import.
    from skimage.measure import marching_cubes

    kept = [style.spread(data.sizes[axis], MOST_POINTS) for axis in "xyz"]
    volume = field.T[np.ix_(*kept)]
    if not ((volume < level).any() and (volume > level).any()):
        return np.empty((0, 3, 3))
    vertices, faces, *_ = marching_cubes(volume, level)
    places = [
        np.interp(indices, np.arange(len(points)), data[axis].values[points])
        for indices, points, axis in zip(vertices.T, kept, "xyz", strict=True)
    ]
    triangles = np.stack(places, axis=-1)[faces]
    return np.asarray(triangles[np.isfinite(triangles).all(axis=(1, 2))])


def _telling_record(data: xr.Dataset) -> xr.Dataset:
    """The last that has nodes and no gap, or else as much of that as any has."""
    merits = 2 * (data["nodes"].values > 0) + (data["regime"].values != "blocked")
    return data.isel(beat=np.flatnonzero(merits == merits.max())[-1])


def _draw_box(panel: Axes3D, data: xr.Dataset) -> None:
    sides = [data[axis].values[-1] for axis in "xyz"]
    for one, other in combinations(product(*((0, side) for side in sides)), 2):
        if np.count_nonzero(np.subtract(one, other)) == 1:
            panel.plot(*zip(one, other, strict=True), color="0.45", linewidth=0.6)
    # A side that is too thin to see is stretched.
    shown = np.maximum(sides, max(sides) / 4)
    for axis, side, length in zip("xyz", sides, shown, strict=True):
        panel.set(**{f"{axis}lim": (0, side), f"{axis}label": label(data[axis])})
        getattr(panel, f"{axis}axis").labelpad = 4 + 16 * length / max(sides)
        # The lowest tick of z would meet the last of y.
        bins = max(round(5 * length / max(sides)), 2)
        panel.locator_params(axis=axis, nbins=bins, prune="lower" if axis == "z" else None)
    panel.set_box_aspect(shown, zoom=0.95)
    panel.view_init(elev=35, azim=-65)
    panel.grid(False)


def _colour_bar(panel: Axes3D, name: str, values: Array, colours: str) -> ScalarMappable:
    scale = ScalarMappable(Normalize(np.nanmin(values), np.nanmax(values)), colormaps[colours])
    panel.figure.colorbar(scale, ax=panel, label=name, location="bottom", shrink=0.6, pad=0.02)
    return scale


def _paint(panel: Axes3D, triangles: Array, colours: Array) -> None:
    """All at once, so that the nearer hide the farther. Matplotlib's own shading is so dark that
    the colours could not be read."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    facing = np.abs(normals @ LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), 1e-30)
    shaded = colours[:, :3] * (0.7 + 0.3 * facing[:, np.newaxis])
    options = {"linewidth": 0, "antialiased": False, "rasterized": True}
    if len(triangles):
        panel.add_collection3d(Poly3DCollection(triangles, facecolors=shaded, **options))


def _draw_wavefronts(panel: Axes3D, data: xr.Dataset) -> None:
    record = _telling_record(data)
    activation = record["activation"].values
    panel.set_title(f"Wavefronts at {style.heading(data, record)}", fontsize="medium")
    if times := maps.isochrones(activation, WAVEFRONTS_SHOWN):
        scale = _colour_bar(panel, label(record["activation"]), activation, "viridis")
        fronts = [isosurface(data, activation, time) for time in times]
        colours = scale.to_rgba(np.repeat(times, [len(front) for front in fronts]))
        _paint(panel, np.concatenate(fronts), colours)


def _draw_nodal_surfaces(panel: Axes3D, data: xr.Dataset) -> None:
    record = _telling_record(data)
    triangles = isosurface(data, sections.nodal_field(record), 0)
    scale = _colour_bar(panel, label(data["z"]), data["z"].values, "plasma")
    _paint(panel, triangles, scale.to_rgba(triangles[:, :, 2].mean(axis=1)))
    panel.set_title(f"Nodal surfaces at {style.heading(data, record)}", fontsize="medium")


def _draw_filaments(panel: Axes3D, data: xr.Dataset) -> None:
    times = np.unique(data["filament_time"].values)
    scale = _colour_bar(panel, label(data["census_time"], "time"), times, "viridis")
    for time in times[style.spread(len(times), CENSUSES_SHOWN)]:
        panel.plot(*filaments_at(data, time).values(), color=scale.to_rgba(time), linewidth=1.5)
    panel.set_title("Filaments", fontsize="medium")
