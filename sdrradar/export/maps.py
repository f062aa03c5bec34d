"""A map as numbers, and as a labelled picture."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sdrradar.errors import InputError
from sdrradar.export.label_placement import place_labels
from sdrradar.export.paths import writable
from sdrradar.export.pooling import max_pool
from sdrradar.processing.map import Map
from sdrradar.processing.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")
_INCHES, _LABEL_POINTS = (9, 5), 10
_MOST_PIXELS = (400, 800)
"""Fewer than the axes have, so that drawing drops no peak."""


def save_map(picture: Map, path: Path) -> None:
    """Write ``ambiguity[doppler, delay]`` and its axes in NumPy's .npz format."""
    with path.open("wb") as file:
        np.savez(
            file,
            ambiguity=np.ascontiguousarray(picture.ambiguity),
            doppler_hz=picture.doppler_hz,
            delay_s=picture.delay_s,
            velocity_mps=picture.velocity_mps,
            range_m=picture.range_m,
            noise=picture.noise,
            bistatic=picture.bistatic,
            version=1,
        )


def plot(
    result: Result,
    axes: "Axes | None" = None,
    *,
    file: str | PathLike[str] | None = None,
    title: str = "",
) -> "Axes":
    """Draw a result's map in dB over the noise, with its detections and tracks.

    Args:
        axes: Where to draw. By default it is a new pyplot figure, which a notebook shows by
            itself, and a script with ``matplotlib.pyplot.show()``.
        file: Also save it, as PNG, PDF or SVG, in place of any file of that name. That needs no
            display, and by default leaves no figure open.
        title: Goes before the frame's number and time.

    Returns:
        The Matplotlib axes.
    """
    if not isinstance(result, Result):
        raise InputError(
            f"plot() draws one Result, not a {type(result).__name__}. Try plot(results[-1])."
        )
    if isinstance(axes, str | PathLike):
        raise InputError("plot()'s second argument is the axes. To save a picture, give file=.")
    if result.map is None:
        raise InputError("This result has no map to plot. Leave out keep_maps=False.")
    path = None if file is None else writable(Path(file), True, PICTURE_SUFFIXES)
    if axes is None:
        axes = _new_axes(is_shown=path is None)
    level, ranges, velocities = result.map.snr_db(), result.map.range_m, result.map.velocity_mps
    level = max_pool(level, _MOST_PIXELS)
    half_r, half_v = ((a[1] - a[0]) / 2 if len(a) > 1 else 0.5 for a in (ranges, velocities))
    extent = (
        ranges[0] - half_r,
        ranges[-1] + half_r,
        velocities[0] - half_v,
        velocities[-1] + half_v,
    )
    axes.set(xlabel="Range (m)", ylabel="Velocity (m/s), approaching +")
    if result.map.bistatic:
        axes.set_xlabel("Bistatic range (m): half the extra path")
        axes.set_ylabel("Bistatic velocity (m/s), approaching +")
    # The colours span at least 20 dB, so that noise looks like noise, and at most 70.
    top = max(float(level.max()), 20)
    image = axes.imshow(
        level,
        "viridis",
        aspect="auto",
        origin="lower",
        extent=extent,
        vmin=max(top - 70, 0),
        vmax=top,
    )
    axes.figure.colorbar(image, ax=axes, label="Power over noise (dB)")
    for is_ambiguous, marker, label in ((False, "o", "Detection"), (True, "D", "Ambiguous")):
        if found := [each for each in result.detections if each.ambiguous == is_ambiguous]:
            points = [each.range_m for each in found], [each.velocity_mps for each in found]
            axes.scatter(
                *points, s=90, marker=marker, facecolors="none", edgecolors="#ff5c5c", label=label
            )
    if result.detections:
        axes.legend(loc="upper right")
    axes.set(xlim=extent[:2], ylim=extent[2:])
    _label_tracks(axes, result)
    when = f"frame {result.frame} at {result.time_s:.6g} s"
    axes.set_title(f"{title}, {when}" if title else when.capitalize(), parse_math=False)
    if path:
        axes.figure.figure.savefig(path, dpi=150)
    return axes


def _label_tracks(axes: "Axes", result: Result) -> None:
    """Each label has a line to its track's strongest detection, or else to the track."""
    own = {each.track: each for each in reversed(result.detections)}
    named = [own.get(track.id, track) for track in result.tracks]
    places = [(each.range_m, each.velocity_mps) for each in (*named, *result.detections)]
    area = axes.bbox.width * 72 / axes.figure.dpi, axes.bbox.height * 72 / axes.figure.dpi
    points = axes.transLimits.transform(np.reshape(places, (-1, 2))) * area
    texts = [f"T{track.id}" for track in result.tracks]
    sizes = np.reshape([(0.7 * len(text), 1.1) for text in texts], (-1, 2)) * _LABEL_POINTS
    placed = place_labels(points[: len(named)], sizes, points[len(named) :], area)
    for text, size, place, point, at in zip(texts, sizes, places, points, placed, strict=False):
        if at:
            axes.annotate(
                text,
                place,
                tuple((at.left, at.top) + size / 2 - point),
                textcoords="offset points",
                ha="center",
                va="center",
                color="white",
                fontsize=_LABEL_POINTS,
                bbox={"pad": 0, "alpha": 0},
                arrowprops={"arrowstyle": "-", "color": "white", "shrinkA": 0, "shrinkB": 5},
            )


def _new_axes(*, is_shown: bool) -> "Axes":
    """pyplot may load a GUI toolkit, so a figure that is only saved stays clear of it."""
    if is_shown:
        from matplotlib import pyplot

        return pyplot.figure(figsize=_INCHES, layout="constrained").add_subplot()
    from matplotlib.figure import Figure

    return Figure(figsize=_INCHES, layout="constrained").add_subplot()
