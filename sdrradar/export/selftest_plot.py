"""A picture of a self-test: its phase noise and its frequency response."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdrradar.diagnostics.selftest.findings import thermal_dbc
from sdrradar.diagnostics.selftest.report import Report
from sdrradar.units import format_quantity


def plot_self_test(report: Report, path: Path) -> None:
    figure = Figure(figsize=(10, 4.2), dpi=110, layout="constrained")
    phase, response = figure.subplots(1, 2)
    carrier = format_quantity(report.procedure.plan.carrier, "Hz", 10)
    figure.suptitle(f"{report.procedure.settings.radio} at {carrier}", wrap=True)
    phase.set(title="Phase noise", xlabel="Offset (Hz)", ylabel="L(f) (dBc/Hz)")
    response.set(title="Response", xlabel="Offset (MHz)", ylabel="Gain (dB)")
    _plot_phase_noise(report, phase)
    if shape := report.figures.response:
        response.plot(np.array(shape.offsets_hz) / 1e6, shape.gains_db, ".-")
        response.set_ylim(min(*shape.gains_db, -3) - 1, max(shape.gains_db) + 1)
    for axes in (phase, response):
        if axes.lines:
            axes.grid(alpha=0.3)
        else:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "Not measured", ha="center", transform=axes.transAxes)
    figure.savefig(path)


def _plot_phase_noise(report: Report, axes: Axes) -> None:
    noise = report.figures.phase_noise
    if noise is None:
        return
    offsets = [each.offset_hz for each in noise.sidebands]
    for is_seen, style, label in ((True, "o-", "Measured"), (False, "v", "Upper bound")):
        levels = [b.dbc_per_hz if b.is_seen == is_seen else np.nan for b in noise.sidebands]
        if not np.isnan(levels).all():
            axes.semilogx(offsets, levels, style, label=label)
    if (thermal := thermal_dbc(report.figures, report.procedure.plan)) is not None:
        axes.axhline(thermal, color="0.4", linestyle="--", label="Thermal noise")
    axes.set_title(f"Phase noise: {'under ' * (not noise.is_seen)}{noise.rms_deg:.2g}° rms")
    axes.legend()
