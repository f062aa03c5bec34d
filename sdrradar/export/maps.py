"""A map as numbers, and as a labelled picture."""

from pathlib import Path

import numpy as np

from sdrradar.export.pooling import max_pool
from sdrradar.processing.result import Map, Result

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")
_MOST_PIXELS = (400, 800)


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
            version=1,
        )


def save_picture(result: Result, path: Path, title: str) -> None:
    """Draw the map in dB over noise, with its detections. It needs no display."""
    from matplotlib.figure import Figure

    assert result.map is not None
    level, ranges, velocities = result.map.snr_db(), result.map.range_m, result.map.velocity_mps
    level = max_pool(level, _MOST_PIXELS)
    half_r, half_v = ((a[1] - a[0]) / 2 if len(a) > 1 else 0.5 for a in (ranges, velocities))
    extent = (
        ranges[0] - half_r,
        ranges[-1] + half_r,
        velocities[0] - half_v,
        velocities[-1] + half_v,
    )
    figure = Figure(figsize=(9, 5), dpi=150, layout="constrained")
    axes = figure.add_subplot(xlabel="Range (m)", ylabel="Velocity (m/s), approaching +")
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
    figure.colorbar(image, label="Power over noise (dB)")
    for is_ambiguous, marker, label in ((False, "o", "Detection"), (True, "D", "Possible ghost")):
        if found := [each for each in result.detections if each.ambiguous == is_ambiguous]:
            points = [each.range_m for each in found], [each.velocity_mps for each in found]
            axes.scatter(
                *points, s=90, marker=marker, facecolors="none", edgecolors="#ff5c5c", label=label
            )
    if result.detections:
        axes.legend(loc="upper right")
    axes.set(xlim=extent[:2], ylim=extent[2:])
    axes.set_title(f"{title}, frame {result.frame} at {result.time_s:.6g} s", parse_math=False)
    figure.savefig(path)
