"""`sdrradar.live` against the simulated Pluto."""

import signal
from contextlib import nullcontext

import pytest

import sdrradar

PROBE = {"carrier": 2.4e9, "waveform": "spread-pulsone", "bandwidth": 1e6}


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("leave", "error"),
    [
        (lambda: None, None),
        (interrupt, KeyboardInterrupt),
        (lambda: signal.raise_signal(signal.SIGTERM), SystemExit),
    ],
    ids=["end", "Ctrl-C", "SIGTERM"],
)
def test_it_finds_the_echo_and_mutes_however_the_block_is_left(pluto, leave, error):
    pluto.panel.paced = True
    radar = sdrradar.live(radio=pluto.spec, **PROBE)
    with pytest.raises(error) if error else nullcontext(), radar:
        (found,) = next(radar).detections
        assert found.doppler_hz == pytest.approx(pluto.panel.doppler, abs=5)
        assert not pluto.muted
        leave()
    assert pluto.muted
