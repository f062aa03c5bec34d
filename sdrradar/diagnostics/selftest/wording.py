"""A self-test's figures and findings, for a terminal."""

import math
import textwrap
from collections.abc import Iterator

from sdrradar.diagnostics.selftest.analysis import Figures
from sdrradar.diagnostics.selftest.report import Report
from sdrradar.units import format_quantity

_LABEL, _WIDTH = 13, 80


def describe(report: Report) -> str:
    """A row for each figure, and then what limits the set-up."""
    figures = report.figures
    rows = {
        "Radio": _radio(report),
        "Rate": _rate(figures),
        "Noise": _noise(figures),
        "Leakage": _leakage(figures),
        "Phase noise": _phase_noise(figures),
        "Image": _images(figures),
        "Response": _response(figures),
    }
    lines = [
        _wrapped(text, "" if number else label)
        for label, texts in rows.items()
        for number, text in enumerate(list(texts) or ["not measured"])
    ]
    for number, finding in enumerate(report.findings):
        is_limit = number == 0 and report.outcome == "complete"
        label = "Also" if number else "The limit" if is_limit else "Found"
        lines += ["", _wrapped(finding.text, label), _wrapped(finding.remedy, "  What to do")]
    return "\n".join(lines)


def _wrapped(text: str, label: str) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=label.ljust(_LABEL),
        subsequent_indent=" " * _LABEL,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _hertz(value: float) -> str:
    return format_quantity(value, "Hz", 3)


def _radio(report: Report) -> Iterator[str]:
    tuned, grid = report.procedure.tuned, report.procedure.plan.grid
    yield report.procedure.settings.radio + f", through {report.driver}" * bool(report.driver)
    if tuned:
        gains = {"--tx-gain": tuned.tx_gain, "--rx-gain": tuned.rx_gain}
        yield (
            f"{format_quantity(tuned.carrier, 'Hz', 10)}, B = {_hertz(grid.bandwidth)}, "
            f"T = {format_quantity(grid.duration, 's', 3)}"
            + "".join(f", {flag} {gain:g}" for flag, gain in gains.items() if gain is not None)
        )


def _rate(figures: Figures) -> Iterator[str]:
    if rate := figures.rate:
        got, asked = (
            format_quantity(r, "S/s", 4) for r in (rate.sustained_hz, rate.sample_rate_hz)
        )
        gaps = f"{rate.gaps or 'no'} gap{'s' * (rate.gaps != 1)}"
        yield f"{got} of {asked} for {rate.seconds:.1f} s, " + (
            "in bursts" if rate.is_burst else f"with {gaps}"
        )
        if rate.clocked_hz is not None:
            yield f"{format_quantity(rate.clocked_hz, 'S/s', 3)} by this computer's clock"


def _noise(figures: Figures) -> Iterator[str]:
    if noise := figures.noise:
        yield (
            f"{noise.floor_dbfs:.1f} dBFS while muted; DC {noise.dc_dbfs:.0f} dBFS; "
            f"busy {noise.busy:.0%} of the time"
        )


def _leakage(figures: Figures) -> Iterator[str]:
    leakage, levels = figures.leakage, figures.levels
    if leakage:
        snr = (
            "" if leakage.snr_db is None else f", {leakage.snr_db:.0f} dB over the noise in a frame"
        )
        yield f"{leakage.gain_db:.1f} dB from DAC to ADC{snr}"
        offset = "unknown" if leakage.offset_hz is None else f"{leakage.offset_hz:z,.1f} Hz"
        distortion = leakage.distortion_db
        yield (
            f"offset {offset}; clock {leakage.clock_ppm:z.1f} ppm; distortion "
            + ("not seen" if distortion is None else f"{distortion:.0f} dB")
        )
    elif levels:
        yield "not found"
    if levels:
        clipped = f", and {levels.clipped:,} clip" * bool(levels.clipped)
        yield f"samples peak at {levels.peak_dbfs:z.1f} dBFS{clipped}"


def _phase_noise(figures: Figures) -> Iterator[str]:
    if noise := figures.phase_noise:
        hidden = "below what can be seen: under " * (not noise.is_seen)
        span = f"from {_hertz(noise.low_hz)} to {_hertz(noise.high_hz)}"
        yield f"{hidden}{noise.rms_deg:.2g}° rms {span}"
        for band in noise.sidebands:
            if band is noise.sidebands[0] or math.log10(band.offset_hz).is_integer():
                level = f"{'under ' * (not band.is_seen)}{band.dbc_per_hz:.0f} dBc/Hz"
                yield f"{f'L({_hertz(band.offset_hz)})':<11}{level:>18}"


def _images(figures: Figures) -> Iterator[str]:
    for image in figures.images:
        where = "transmitter and receiver together" if image.source == "both" else image.source
        yield f"{'over ' * (not image.is_seen)}{image.rejection_db:.1f} dB down in the {where}"


def _response(figures: Figures) -> Iterator[str]:
    if response := figures.response:
        gains, edge = response.gains_db, _hertz(response.offsets_hz[-1])
        yield f"{gains[0]:+z.1f} dB at -{edge} and {gains[-1]:+z.1f} dB at +{edge}"
        width = f"; {_hertz(response.width_hz)} wide at -3 dB" if response.width_hz else ""
        yield f"{max(gains) - min(gains):.1f} dB from least to most{width}"
    elif figures.leakage:
        yield "not measured: the leakage is too weak"
