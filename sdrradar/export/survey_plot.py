"""A picture of a survey: the share of the time that a band is busy, and its mean level."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from sdrradar.diagnostics.survey.bands import OCCUPANCY
from sdrradar.diagnostics.survey.result import Survey
from sdrradar.dsp.masking import runs_of
from sdrradar.units import format_quantity


def plot_survey(survey: Survey, path: Path) -> None:
    occupancy, band, request = survey.occupancy, survey.occupancy.band, survey.sweep.request
    figure = Figure(figsize=(10, 6), dpi=110, layout="constrained")
    busy, level = figure.subplots(2, sharex=True)
    figure.suptitle(f"{band}, on {request.settings.radio}", wrap=True)
    edges = (band.low + occupancy.width * np.arange(len(occupancy.busy) + 1)) / 1e6
    mean_db = 10 * np.log10(occupancy.mean)
    for axes, values in ((busy, 100 * occupancy.busy), (level, mean_db)):
        axes.stairs(values, edges, fill=True, color="C0", alpha=0.4)
        axes.stairs(values, edges, baseline=None, color="C0")
        for first, stop in runs_of(np.isnan(values)):
            axes.axvspan(edges[first], edges[stop], color="0.85", label="Not heard")
        half = OCCUPANCY * request.bandwidth / 2e6
        for name, rating, colour in (
            ("Now", survey.given, "C1"),
            ("Quietest", survey.quietest, "C2"),
        ):
            if rating:
                label = f"{name}: {format_quantity(rating.carrier_hz, 'Hz', 10)}"
                centre = rating.carrier_hz / 1e6
                axes.axvspan(centre - half, centre + half, color=colour, alpha=0.35, label=label)
        axes.grid(alpha=0.3)
    for carrier in occupancy.carriers:
        height = mean_db[occupancy.within(carrier.frequency_hz - 1, carrier.frequency_hz + 1)].max()
        level.plot(carrier.frequency_hz / 1e6, height + 2, "v", color="C3", label="Steady carrier")
    for tuning in survey.clipped:
        level.plot(tuning / 1e6, -1, "x", color="k", label="Clipped")
    busy.set(ylabel="Time busy (%)", ylim=(0, 102), xlim=(band.low / 1e6, band.high / 1e6))
    level.set(
        xlabel="Frequency (MHz)",
        ylabel=f"Mean level (dB over {survey.floor_dbfs:.1f} dBFS)",
        ylim=(-2, max(float(np.nanmax(mean_db)) + 5, 10)),
    )
    level.ticklabel_format(axis="x", useOffset=False)
    handles, labels = level.get_legend_handles_labels()
    if named := dict(zip(labels, handles, strict=True)):
        figure.legend(named.values(), named, loc="outside lower center", ncols=len(named))
    figure.savefig(path)
