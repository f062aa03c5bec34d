"""A survey in words, and as a chart for a terminal."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from sdrradar.diagnostics.survey.bands import OCCUPANCY, OPEN_BANDS
from sdrradar.diagnostics.survey.choice import Rating
from sdrradar.diagnostics.survey.result import Survey
from sdrradar.runs.advice import BUSY_SHARE
from sdrradar.units import as_typed, format_quantity

_MOST_ROWS, _BAR, _MOST_CARRIERS = 22, 25, 8
"""With the text round it, the chart then fits a terminal of 40 lines by 80 columns."""

_MUCH_LOSS_DB = -10 * math.log10(1 - BUSY_SHARE)
"""The loss at which a run warns that its channel is too busy."""


def describe(survey: Survey) -> str:
    """The heading, the chart and the verdict. The last line can be pasted."""
    return "\n".join([*_heading(survey), "", *_chart(survey), "", *_verdict(survey)])


def warnings(survey: Survey) -> list[str]:
    """What makes the survey less than it seems, each with its remedy."""
    sweep, best, found = survey.sweep, survey.quietest, []
    if not sweep.is_complete:
        found.append("The survey was cut short, so only part of the band was heard.")
    if sweep.refused:
        reason = next(iter(sweep.refused.values()))
        found.append(f"The radio refused {_tunings(sweep.refused)}: {reason}")
    if sweep.empty:
        found.append(
            f"No usable samples came at {_tunings(sweep.empty)}. "
            "Raise --rx-gain, or lower --sample-rate."
        )
    if survey.clipped:
        found.append(
            f"The receiver clipped at {_tunings(survey.clipped)}, so levels there are wrong and "
            "signals look wider than they are. Lower --rx-gain."
        )
    if sweep.gaps:
        found.append(
            f"{sweep.lost:,} samples were lost in {_counted(sweep.gaps, 'gap')}. Shares are of the "
            "time that was heard. A lower --sample-rate avoids gaps."
        )
    if best and best.loss_db > _MUCH_LOSS_DB:
        found.append("Even the quietest carrier is busy. Try a lower --bandwidth, or another band.")
    width = OCCUPANCY * sweep.request.bandwidth
    is_real = sweep.request.scene is None
    if best and is_real and not any(band.holds(best.carrier_hz, width) for band in OPEN_BANDS):
        found.append(
            "That carrier is outside the licence-free bands. "
            "Quiet does not mean that you may transmit there."
        )
    return found


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _tunings(tunings: Collection[float]) -> str:
    low, high = (format_quantity(each, "Hz") for each in (min(tunings), max(tunings)))
    return low if len(tunings) == 1 else f"{len(tunings)} tunings from {low} to {high}"


def _heading(survey: Survey) -> Iterator[str]:
    sweep, band = survey.sweep, survey.occupancy.band
    gain = sweep.tuned.rx_gain if sweep.tuned else None
    yield f"{band}{f', the {band.name}' * bool(band.name)}, on {sweep.request.settings.radio}"
    yield (
        f"{_counted(len(sweep.dwells), 'tuning')} of {format_quantity(sweep.request.dwell, 's')} "
        f"at {format_quantity(sweep.rate, 'S/s')}; noise floor {survey.floor_dbfs:.1f} dBFS"
        + ("" if gain is None else f" at --rx-gain {gain:g}")
    )


def _chart(survey: Survey) -> Iterator[str]:
    occupancy, band, best = survey.occupancy, survey.occupancy.band, survey.quietest
    least = max((band.high - band.low) / (_MOST_ROWS - 1), occupancy.width)
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * each for each in (1, 2, 4, 5, 10) if decade * each >= least)
    digits = max(6 - math.floor(math.log10(step)), 0)
    yield f"{'from MHz':>10}  {'share of the time busy':<{_BAR + 7}}{'mean level':>12}"
    centres = occupancy.frequencies
    for row in range(math.floor(band.low / step), math.ceil(band.high / step)):
        low, high = row * step, (row + 1) * step
        is_inside = (low <= centres) & (centres < high)
        is_heard = is_inside & ~np.isnan(occupancy.mean)
        label = f"{low / 1e6:10.{digits}f}"
        if is_heard.any():
            busy, mean = occupancy.busy[is_heard].mean(), occupancy.mean[is_heard].mean()
            bar = "#" * math.ceil(round(busy, 2) * _BAR)
            marks = ["carrier"] * any(low <= c.frequency_hz < high for c in occupancy.carriers)
            marks += ["partly heard"] * bool((is_inside & ~is_heard).any())
            marks += ["<- quietest"] * bool(best and low <= best.carrier_hz < high)
            level = f"{10 * math.log10(mean):+z9.1f} dB"
            yield f"{label}  |{bar:<{_BAR}}|{busy:5.0%}{level}  {', '.join(marks)}".rstrip()
        elif is_inside.any():
            yield f"{label}  |{'not heard':^{_BAR}}|"


def _verdict(survey: Survey) -> Iterator[str]:
    occupancy, best = survey.occupancy, survey.quietest
    strongest = sorted(occupancy.carriers, key=lambda each: -each.level_db)[:_MOST_CARRIERS]
    for carrier in sorted(strongest, key=lambda each: each.frequency_hz):
        yield (
            f"Steady carrier at {carrier.frequency_hz / 1e6:.3f} MHz, "
            f"{carrier.level_db:z.0f} dB over the noise."
        )
    if more := len(occupancy.carriers) - len(strongest):
        yield f"--json lists {_counted(more, 'weaker carrier')} too."
    if occupancy.spurs:
        offsets = ", ".join(format_quantity(each, "Hz", 3) for each in occupancy.spurs)
        yield f"Left out, as the receiver's own: lines that follow the tuning, at {offsets}."
    if survey.given:
        yield _rated("Now", survey.given)
    bandwidth = format_quantity(survey.sweep.request.bandwidth, "Hz")
    if best is None:
        yield f"No stretch that was heard is wide enough for a probe of {bandwidth}."
    else:
        yield _rated("Quietest", best)
        yield "These costs are those of a radar that removes no interference."
        yield f"For a probe of {bandwidth}, use --carrier {as_typed(best.carrier_hz, 'Hz')}"


def _rated(label: str, rating: Rating) -> str:
    return (
        f"{label}, at {format_quantity(rating.carrier_hz, 'Hz', 10)}: busy {rating.busy:.0%}, "
        f"mean level {rating.mean_db:+z.1f} dB, costing about {rating.loss_db:.1f} dB of SNR."
    )
