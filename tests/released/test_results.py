"""`Result`, `Detection`, `Track` and the map, as objects."""

import dataclasses
import json

import numpy as np
import pytest

import sdrradar
from sdrradar import Detection, Result, Track
from tests.released.support import (
    DETECTION_KEYS,
    LEVELS_KEYS,
    RESULT_KEYS,
    SYNC_KEYS,
    TRACK_KEYS,
    V1,
    lines_of,
)

DETECTION_FIELDS = DETECTION_KEYS - {"gain_re", "gain_im"} | {"gain"}
LIGHT = 299_792_458


@pytest.fixture(scope="module")
def result():
    """It has detections, tracks and a lock."""
    return list(sdrradar.replay(V1 / "every-key"))[-1]


def values(source, names):
    return {name: getattr(source, name) for name in names}


def test_the_json_keys_are_attributes(result):
    line, detection, track = result.as_json(), result.detections[0], result.tracks[0]
    assert (type(detection), type(track)) == (Detection, Track)
    for source, data, names in [
        (result, line, RESULT_KEYS - {"detections", "tracks", "sync", "levels"}),
        (detection, line["detections"][0], DETECTION_FIELDS - {"gain"}),
        (track, line["tracks"][0], TRACK_KEYS),
        (result.sync, line["sync"], SYNC_KEYS),
        (result.levels, line["levels"], LEVELS_KEYS),
    ]:
        assert values(source, names) == {name: data[name] for name in names}
    gain = complex(line["detections"][0]["gain_re"], line["detections"][0]["gain_im"])
    assert isinstance(detection.gain, complex)
    assert detection.gain == gain


def test_as_json_is_the_command_lines_line(result, sdrradar):
    _, out, _ = sdrradar("replay", V1 / "every-key", "--headless", "--json")
    assert json.loads(json.dumps(result.as_json())) == lines_of(out)[-1]


def test_they_are_frozen(result):
    for each, name in [
        (result, "frame"),
        (result.detections[0], "snr_db"),
        (result.tracks[0], "id"),
    ]:
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(each, name, 0)


def test_they_can_be_built_from_the_released_keywords(result):
    given = values(result.detections[0], DETECTION_FIELDS)
    detection = Detection(**given)
    assert values(detection, given) == given
    del given["ambiguous"]
    assert Detection(**given).ambiguous is False

    given = values(result.tracks[0], TRACK_KEYS)
    track = Track(**given)
    assert values(track, given) == given

    given = values(result, RESULT_KEYS) | {"detections": (detection,), "tracks": (track,)}
    built = Result(**given, map=None)
    assert values(built, given) == given
    assert json.loads(json.dumps(built.as_json())).keys() >= RESULT_KEYS
    del given["tracks"]
    assert Result(**given, map=result.map).tracks == ()


def test_the_map_is_indexed_doppler_then_delay_and_peaks_at_the_gain(result):
    found, strongest = result.map, result.detections[0]
    assert found.ambiguity.shape == (len(found.doppler_hz), len(found.delay_s))
    assert np.iscomplexobj(found.ambiguity)
    assert (np.diff(found.doppler_hz) > 0).all()
    assert (np.diff(found.delay_s) > 0).all()
    assert found.range_m == pytest.approx(found.delay_s * LIGHT / 2)
    assert found.velocity_mps == pytest.approx(found.doppler_hz * LIGHT / 2 / 2.45e9)

    level = found.snr_db()
    row, column = np.unravel_index(level.argmax(), level.shape)
    peak = abs(found.ambiguity[row, column])
    assert level.max() == pytest.approx(10 * np.log10(peak**2 / found.noise), abs=1e-3)
    assert peak == pytest.approx(abs(strongest.gain), rel=0.1)
    assert found.range_m[column] == pytest.approx(strongest.range_m, abs=80)
    assert found.velocity_mps[row] == pytest.approx(strongest.velocity_mps, abs=2)
