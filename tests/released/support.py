"""The released names and files that several tests share."""

import inspect
import json
from pathlib import Path

V1 = Path(__file__).parent / "v1"
RECORDINGS = Path(__file__).parents[2] / "recordings"

SMALL = {"bandwidth": 2e5, "duration": 5e-3}
"""2,000 samples a frame, with cells of 750 m × 30 m/s."""
SMALL_FLAGS = ["--bandwidth", "200kHz", "--duration", "5ms"]
WAVEFORMS = ["pulsone", "spread-pulsone", "chirp-train", "chirp-pair", "chirp-two-pair"]


def words(text):
    return set(text.split())


RESULT_KEYS = words(
    "frame time_s dropped_samples skipped_samples detections tracks sync levels estimator fell_back"
)
DETECTION_KEYS = words(
    "delay_s doppler_hz range_m velocity_mps snr_db gain_re gain_im delay_error_s doppler_error_hz "
    "range_error_m velocity_error_mps gain_error ambiguous"
)
TRACK_KEYS = words("id range_m velocity_mps range_error_m velocity_error_mps snr_db missed")
SYNC_KEYS = words("locked snr_db coherence delay_s offset_hz phase_rad clock_ppm")
LEVELS_KEYS = words("peak_dbfs rms_dbfs clipped invalid silent")


def lines_of(text):
    return [json.loads(line) for line in text.splitlines()]


def assert_takes(function, positional, keywords=""):
    """The function can be called with these arguments in this order, and with each by name."""
    signature, positional = inspect.signature(function), positional.split()
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional, **dict.fromkeys(keywords.split()))
    signature.bind(**dict.fromkeys([*positional, *keywords.split()]))


def assert_holds(found, wanted):
    """Plain data is the same, but for keys that `found` may have in addition."""
    if isinstance(wanted, dict):
        assert wanted.keys() <= found.keys()
        for key, value in wanted.items():
            assert_holds(found[key], value)
    elif isinstance(wanted, list):
        for pair in zip(found, wanted, strict=True):
            assert_holds(*pair)
    else:
        assert found == wanted
