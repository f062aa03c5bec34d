"""What limits a set-up, in plain words, and what to do about it."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from sdrradar.diagnostics.selftest.analysis import Figures
from sdrradar.diagnostics.selftest.noise import decibels
from sdrradar.diagnostics.selftest.procedure import Rate
from sdrradar.planning.plan import Plan
from sdrradar.runs.lock_advice import Setup, explain
from sdrradar.units import as_typed, format_quantity, velocity_of

_PEAK_DBFS, _LEAST_RAISE_DB = -12.0, 3.0
"""The peak to aim for leaves room for packets and near targets. A smaller step is not worth it."""

_BUSY_SHARE = 0.1
"""Blanking this much of the time costs half a decibel."""

_SLOW_SHARE = 0.7
"""Of the reported rate, by the computer's clock. A radio's queue holds up to 0.64 s, and a pause at
the end of a test of 3 s can leave that much unread with nothing lost."""

_PASSING_GAPS, _PASSING_SHARE = 2, 0.95
"""A gap or two can come from a passing load, as a run allows. A link that is too slow loses a whole
queue at each, which is more than a twentieth of a test."""

_MOVEMENT_DB = 10.0
"""The leakage's amplitude varies by this much over the thermal noise only if something moves. In
the narrowest band, noise alone reaches about half of that."""

_SAFE_SHARE = 0.8
"""Of the sustained rate. The rest is a margin for the load of processing."""

_ROUNDING_DB = 6.0
"""With the noise under this far over the converter's own, rounding costs more than 1.2 dB."""

_CARRIER_DB = 0.0
"""Over the noise in a sample. A weaker carrier costs under 3 dB even if it is not subtracted."""

_RESPONSE_LOSS_DB = 0.5
"""A shape that costs this much has put a tenth of an echo's power outside its ideal lobe."""

_WEAK_DB = 40.0
"""The leakage's SNR under which a frame gives zero range to worse than 0.6% of a cell, and images
and phase noise of an ordinary radio do not show."""


@dataclass(frozen=True)
class Finding:
    """One thing that limits the set-up. Its `kind` is a fixed word, for programs."""

    kind: str
    text: str
    remedy: str


def findings(figures: Figures, plan: Plan) -> list[Finding]:
    """The gravest first. Thermal noise is the limit when nothing else is, and remarks follow it."""
    limits = (_clipping, _lock, _rate, _others, _phase_noise, _shape, _rounding, _thermal)
    return [finding for check in (*limits, _remarks) for finding in check(figures, plan)]


def thermal_dbc(figures: Figures, plan: Plan) -> float | None:
    """The thermal noise's density over the leakage's mean power, in dBc/Hz, as L(f) is given."""
    if not (figures.noise and figures.leakage):
        return None
    return figures.noise.floor_dbfs - decibels(plan.grid.sample_rate) - figures.leakage.level_dbfs


def _clipping(figures: Figures, plan: Plan) -> Iterator[Finding]:
    if figures.noise and figures.noise.clipped:
        yield Finding(
            "overload",
            "The receiver clips even while the transmitter is muted.",
            "Lower --rx-gain, or find a quieter carrier with `sdrradar survey`.",
        )
    elif figures.levels and figures.levels.clipped:
        yield Finding(
            "clipping",
            "The leakage clips the receiver, which spoils every other figure here.",
            "Lower --tx-gain or --rx-gain by 10 dB and test again. On a cable, add an attenuator.",
        )


def _lock(figures: Figures, plan: Plan) -> Iterator[Finding]:
    if figures.levels and figures.levels.silent:
        yield Finding(
            "silent",
            "The receiver is silent: every sample is the same.",
            "Check the receive port, raise --rx-gain, or power-cycle the radio.",
        )
    elif figures.unlocked:
        reason = Counter(figures.unlocked).most_common(1)[0][0]
        count = f"{len(figures.unlocked)} of {len(figures.unlocked) + figures.locked} frames"
        remedy = explain(reason, Setup())
        ports = "Join TX to RX through a 30 dB attenuator, or fit both antennas. "
        yield Finding(
            "lock",
            f"No lock on the leakage in {count}.",
            ports * (reason == "absent") + remedy,
        )


def _is_swamped(rate: Rate) -> bool:
    return rate.gaps > _PASSING_GAPS or rate.sustained_hz < _PASSING_SHARE * rate.sample_rate_hz


def _rate(figures: Figures, plan: Plan) -> Iterator[Finding]:
    rate = figures.rate
    if rate is None or rate.is_burst:
        return
    is_slow = rate.clocked_hz is not None and rate.clocked_hz < _SLOW_SHARE * rate.sustained_hz
    if not (is_slow or _is_swamped(rate)):
        return
    carried = min(rate.sustained_hz, rate.clocked_hz or math.inf)
    # One digit keeps B·τp whole on the usual grids.
    bandwidth = _SAFE_SHARE * carried / plan.grid.oversampling
    decade = 10.0 ** math.floor(math.log10(bandwidth))
    remedy = (
        f"Try --bandwidth {as_typed(bandwidth // decade * decade, 'Hz')} or --burst 1, "
        "and a USB port of its own."
    )
    nominal = format_quantity(rate.sample_rate_hz, "S/s", 4)
    if rate.gaps:
        text = (
            f"The link or this computer does not keep up with {nominal}: it broke off "
            f"{'once' if rate.gaps == 1 else f'{rate.gaps} times'} in {rate.seconds:.1f} s, "
            "and each gap costs a frame or two."
        )
    else:
        text = (
            f"Samples came at {format_quantity(carried, 'S/s', 3)}, not {nominal}, "
            "though the radio reported no gap."
        )
    yield Finding("rate", text, remedy)


def _others(figures: Figures, plan: Plan) -> Iterator[Finding]:
    noise, remedy = figures.noise, "Find a quieter carrier with `sdrradar survey`."
    if noise and noise.busy > _BUSY_SHARE:
        yield Finding(
            "busy",
            f"Others transmit here for {noise.busy:.0%} of the time, which is blanked.",
            remedy,
        )
    if noise and noise.carriers:
        strongest = max(noise.carriers, key=lambda each: each.level_dbfs)
        if (level := strongest.level_dbfs - noise.floor_dbfs) > _CARRIER_DB:
            offset = format_quantity(strongest.offset_hz, "Hz", 3)
            text = f"A steady tone {offset} from the carrier stands {level:.0f} dB over the noise."
            yield Finding("carrier", text, f"The radar subtracts it while it is steady. {remedy}")


def _phase_noise(figures: Figures, plan: Plan) -> Iterator[Finding]:
    thermal = thermal_dbc(figures, plan)
    if figures.phase_noise is None or thermal is None:
        return
    over = [b for b in figures.phase_noise.sidebands if b.is_seen and b.dbc_per_hz > thermal]
    if over:
        worst = max(over, key=lambda each: each.dbc_per_hz)
        speed = velocity_of(worst.offset_hz, plan.carrier, plan.speed)
        doppler = f", the Doppler of {speed:.2g} m/s" * (worst.offset_hz <= plan.window.max_doppler)
        yield Finding(
            "phase-noise",
            f"The leakage's phase noise is {worst.dbc_per_hz - thermal:.0f} dB over the thermal "
            f"noise at {format_quantity(worst.offset_hz, 'Hz')}{doppler}. The radar takes it out, "
            "but a target under it loses 3 dB, and its direction may be ambiguous.",
            "Reduce the leakage: part the antennas, or put a shield between them. "
            "Two radios should share a reference.",
        )


def _shape(figures: Figures, plan: Plan) -> Iterator[Finding]:
    settings, response = plan.settings, figures.response
    distortion = figures.leakage.distortion_db if figures.leakage else None
    if distortion is not None and distortion > settings.model_error:
        yield Finding(
            "distortion",
            f"The probe comes back distorted at {distortion:.0f} dB, "
            "so a strong target may show as several.",
            f"Lower --tx-gain, or give --model-error {math.ceil(distortion)}dB. "
            "If something moved near the antennas, test again.",
        )
    for image in figures.images:
        if image.is_seen and -image.rejection_db > settings.image_level:
            whose = "radio" if image.source == "both" else image.source
            yield Finding(
                "image",
                f"The {whose}'s IQ image is only {image.rejection_db:.0f} dB down, "
                "so a strong target may have a mirror.",
                "Run the radio's IQ calibration, "
                f"or give --image-level {math.ceil(-image.rejection_db)}dB.",
            )
    if response and (response.width_hz or response.loss_db > _RESPONSE_LOSS_DB):
        text = f"The response is uneven across the band, which costs {response.loss_db:.1f} dB."
        if response.width_hz:
            passed, sent = (
                format_quantity(each, "Hz", 3) for each in (response.width_hz, plan.grid.bandwidth)
            )
            text = f"Only {passed} of the probe's {sent} passes within 3 dB, so echoes are wider."
        yield Finding(
            "response",
            text,
            "Lower --bandwidth if the edges droop. Ripple is a reflection: put an attenuator at "
            "each end of a cable, or turn the antennas from near walls.",
        )


def _rounding(figures: Figures, plan: Plan) -> Iterator[Finding]:
    noise = figures.noise
    is_too_quiet = noise is None and figures.levels is not None and not figures.levels.silent
    if is_too_quiet or (noise and noise.floor_dbfs < noise.rounding_dbfs + _ROUNDING_DB):
        yield Finding(
            "rounding",
            "The noise is hardly above the converter's steps, so rounding adds to it.",
            "Raise --rx-gain by 10 dB, and lower --tx-gain if the leakage would clip.",
        )


def _thermal(figures: Figures, plan: Plan) -> Iterator[Finding]:
    leakage, levels = figures.leakage, figures.levels
    if not (leakage and levels) or leakage.snr_db is None or levels.clipped:
        return
    depth = leakage.snr_db - decibels(-math.log(plan.settings.pfa))
    text = f"Thermal noise hides a target that is more than {depth:.0f} dB under the leakage."
    if leakage.snr_db < _WEAK_DB:
        text += " The leakage is too weak to show the radio's other faults."
    if (room := _PEAK_DBFS - levels.peak_dbfs) >= _LEAST_RAISE_DB:
        remedy = (
            f"The receiver has room for {room:.0f} dB more --tx-gain, if the radio and your "
            "licence allow it. Twice the --duration gains 3 dB."
        )
    else:
        remedy = (
            "The receiver has no room for more gain until the leakage is reduced. "
            "Twice the --duration gains 3 dB."
        )
    yield Finding("noise", text, remedy)


def _remarks(figures: Figures, plan: Plan) -> Iterator[Finding]:
    rate, thermal = figures.rate, thermal_dbc(figures, plan)
    if rate and rate.gaps and not rate.is_burst and not _is_swamped(rate):
        yield Finding(
            "gap",
            f"{rate.dropped_samples:,} samples were lost, perhaps to a passing load.",
            "Test with --seconds 30 to see whether it recurs.",
        )
    if figures.phase_noise and thermal is not None:
        hidden = [
            band.offset_hz
            for band in figures.phase_noise.sidebands
            if not band.is_seen and band.amplitude_dbc_per_hz > thermal + _MOVEMENT_DB
        ]
        if hidden:
            offsets = ", ".join(format_quantity(each, "Hz") for each in hidden)
            yield Finding(
                "movement",
                f"Something moved, or the gain varied, which hides the phase noise at {offsets}.",
                "Keep still and test again, or use a cable.",
            )
