"""A picture of a probe: its envelope, its spectrum and its self-ambiguity."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import welch

from sdrradar.arrays import Real
from sdrradar.dd.grid import Region
from sdrradar.export.pooling import max_pool
from sdrradar.planning.plan import Plan
from sdrradar.processing.correlation.batches import BatchCorrelator

_FLOOR_DB = -70
_LOBE_CELLS = 12
_ZOOM_CELLS = 60


def plot_probe(plan: Plan, path: Path) -> None:
    figure = Figure(figsize=(10, 6.4), dpi=110, layout="constrained")
    panels = figure.subplot_mosaic("aabbcc;dddeee", height_ratios=(2, 3))
    figure.suptitle(plan.probe.name)
    _plot_samples(plan, panels["a"], panels["b"], panels["c"])
    grid, window = plan.grid, plan.window.region(plan.grid)
    lags, bins = round(1.25 * len(window.lags)) + 8, round(1.3 * len(window.bins)) + 8
    _plot_ambiguity(plan, panels["d"], lags, bins, "Self-ambiguity, and the window's reach")
    delay, doppler = plan.window.max_delay * 1e6, 2 * plan.window.max_doppler / 1e3
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * (delay, doppler)
    panels["d"].plot(*corners.T, "w--", linewidth=0.8)
    lags = round(_LOBE_CELLS * grid.oversampling)
    _plot_ambiguity(plan, panels["e"], lags, 2 * _LOBE_CELLS, "Main lobe")
    figure.colorbar(panels["e"].images[0], label="Power (dB)")
    figure.savefig(path)


def _plot_samples(plan: Plan, envelope: Axes, zoom: Axes, spectrum: Axes) -> None:
    grid, frame = plan.grid, plan.probe.frame
    height = max_pool(np.abs(frame), (500,))
    time = np.linspace(-0.5, 0.5, len(height)) * grid.duration * 1e3
    envelope.fill_between(time, height, linewidth=0)
    envelope.set(
        title="Envelope", xlabel="Time (ms)", ylabel="Amplitude (full scale 1)", ylim=(0, 1.05)
    )

    # A chirp that lasts a good part of the frame takes some √(BT) cells to turn a few times.
    cells = 6 * grid.cells**0.5 if plan.probe.coherent_intervals > 1 else _ZOOM_CELLS
    reach = min(round(cells * grid.oversampling / 2), len(frame) // 2)
    near_peak = (
        len(frame) // 2 if abs(frame[len(frame) // 2]) > 0.5 else int(np.abs(frame).argmax())
    )
    index = near_peak + np.arange(-reach, reach)
    time, piece = (index - len(frame) / 2) / grid.sample_rate * 1e6, frame.take(index, mode="wrap")
    zoom.plot(time, piece.real, time, piece.imag, linewidth=0.8)
    zoom.legend("IQ", loc="lower right", ncols=2, fontsize="small")
    zoom.set(title="Samples", xlabel="Time (µs)", ylim=(-1.35, 1.05))
    zoom.locator_params("x", nbins=4)

    size = min(len(frame), 256)
    frequency, power = welch(
        frame,
        grid.sample_rate,
        nperseg=size,
        noverlap=3 * size // 4,
        detrend=False,
        return_onesided=False,
    )
    spectrum.plot(np.fft.fftshift(frequency) / 1e6, _decibels(np.fft.fftshift(power)), linewidth=1)
    spectrum.set(
        title="Spectrum", xlabel="Frequency (MHz)", ylabel="Power (dB)", ylim=(_FLOOR_DB, 3)
    )


def _plot_ambiguity(plan: Plan, axes: Axes, lags: int, bins: int, title: str) -> None:
    grid, frame = plan.grid, plan.probe.frame
    correlator = BatchCorrelator(frame, Region(range(-lags, lags + 1), range(-bins, bins + 1)))
    power = (
        np.abs(correlator(frame.take(correlator.span, mode="wrap"), -correlator.span.start)) ** 2
    )
    delay, doppler = (lags + 0.5) / grid.sample_rate * 1e6, (bins + 0.5) * grid.bin_width / 1e3
    extent = (-delay, delay, -doppler, doppler)
    level = _decibels(max_pool(power, (130, 180)))
    axes.imshow(level, aspect="auto", origin="lower", extent=extent, vmin=_FLOOR_DB, vmax=0)
    axes.set(
        title=title, xlabel="Delay (µs)", ylabel="Doppler (kHz)", xlim=extent[:2], ylim=extent[2:]
    )


def _decibels(power: Real) -> Real:
    return np.asarray(10 * np.log10(np.maximum(power / power.max(), 1e-12)))
