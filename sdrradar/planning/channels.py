"""Deciding what each receive channel is for."""

from sdrradar.errors import InputError
from sdrradar.planning.plan import Custom
from sdrradar.settings import Settings
from sdrradar.stream.layout import MAX_CHANNELS, ChannelLayout


def reference_channel(settings: Settings) -> int | None:
    """The reference's place among the received channels. None if it has a file or an array."""
    is_apart = settings.reference or settings.reference_variable
    return None if is_apart else settings.reference_channel


def layout_of(settings: Settings, custom: Custom, count: int | None = None) -> ChannelLayout:
    """The layout that the settings ask for.

    Args:
        count: The channels that a file or an array has. A radio opens those of ``--channels``,
            or else the fewest that the other settings need.
    """
    reference, spacing = reference_channel(settings), settings.spacing
    named = {"--reference-channel": reference, "--channel": None if spacing else settings.channel}
    highest = max(channel or 0 for channel in named.values())
    least = max((2 if spacing else 1) + (reference is not None), highest + 1)
    if reference is not None and reference == named["--channel"]:
        raise InputError(
            f"Channel {reference} cannot be both the reference and the channel that is processed. "
            "Give another --reference-channel, or the antenna's --channel."
        )
    can_grow = count is None and least <= MAX_CHANNELS
    count = count or settings.channels or min(least, MAX_CHANNELS)
    remedy = f"Give --channels {least}, or" if can_grow else "Use samples with more channels, or"
    for option, channel in named.items():
        if channel is not None and channel >= count:
            raise InputError(
                f"There is no channel {channel} among {count}, counted from 0. "
                f"{remedy} change {option}."
            )
    antennas = tuple(k for k in range(count) if k != reference) if spacing else (settings.channel,)
    if spacing and len(antennas) < 2:
        raise InputError(
            f"--spacing needs two antennas{' besides the reference' * (reference is not None)}, "
            f"and there is one. {remedy} leave out --spacing."
        )
    if spacing and count > MAX_CHANNELS:
        raise InputError(
            f"--spacing takes up to {MAX_CHANNELS} channels, and there are {count}. "
            "Leave it out, and choose one with --channel."
        )
    is_cabled = reference is not None and bool(settings.waveform or custom.transmission)
    return ChannelLayout(count, antennas, spacing, reference, is_cabled)
