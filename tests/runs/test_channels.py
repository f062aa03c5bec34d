"""Several receive channels: what each is for, and that they stay together from radio to replay."""

import numpy as np
import pytest
import sigmf

from sdrradar import InputError, Scene, live, process, replay
from sdrradar.iq import SigmfWriter, open_recording
from sdrradar.runs.live import LiveRun
from sdrradar.runs.pipeline import Pipeline
from sdrradar.settings.layers import merged
from sdrradar.stream.stored import Stored
from tests.released.cable_radio import CableRadio
from tests.support import echo, error_db, plan_of, sliding, white

TINY = {"bandwidth": 2e5, "delay_period": 2e-4, "duration": 0.01, "estimator": "peaks"}
NAMED = TINY | {"waveform": "spread-pulsone"}
RATE, LENGTH = 4e5, 4000
TARGET = {"range_m": 9000, "velocity_mps": 120, "snr_db": 35, "angle_deg": 20}
FAULTY = Scene(
    targets=[TARGET],
    leakage={"snr_db": 60},
    faults={"latency_s": 3.21e-3, "drops_per_second": 15, "channel_phase_deg": 90},
)


def cells(result):
    return [(round(x.delay_s * RATE), round(x.doppler_hz / 100)) for x in result.detections]


def as_lines(results):
    return [each.as_json() for each in results]


@pytest.mark.parametrize(
    ("options", "count", "antennas", "reference"),
    [
        ({}, 1, (0,), None),
        ({"channels": 3, "channel": 2}, 3, (2,), None),
        ({"spacing": 0.1}, 2, (0, 1), None),
        ({"reference_channel": 2}, 3, (0,), 2),
        ({"spacing": 0.1, "reference_channel": 0}, 3, (1, 2), 0),
        ({"spacing": "6cm", "reference_channel": 1, "channels": 4}, 4, (0, 2, 3), 1),
    ],
)
def test_the_layout(options, count, antennas, reference):
    plan = plan_of(**NAMED | options)
    layout = plan.channels
    assert (layout.count, layout.antennas, layout.reference) == (count, antennas, reference)
    assert plan.cabled == plan.sync == (reference is not None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": 9}, "--channels"),
        ({"reference_channel": 0, "waveform": "pulsone"}, "cannot be both the reference"),
        ({"reference_channel": 1, "channel": 1, "receive_only": True}, "cannot be both"),
        ({"reference_channel": 1}, "needs --waveform .* or --receive-only"),
        ({"channels": 2, "channel": 2}, "no channel 2 among 2.* --channels 3"),
        ({"channel": 8}, "no channel 8 among 8"),
        ({"channels": 1, "spacing": 0.1}, "needs two antennas.* --channels 2"),
    ],
)
def test_a_layout_that_cannot_work_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        LiveRun(options)


def test_a_reference_channel_stays_with_what_it_was_given_beside():
    cabled, filed = {"waveform": "pulsone", "reference_channel": 1}, {"reference": "a.cf32"}
    assert merged({"waveform": "pulsone"}, {"reference_channel": 1}) == cabled
    assert merged(cabled | {"waveform": "chirp-train"}, {"waveform": "pulsone"}) == cabled
    assert merged(cabled, filed) == filed
    assert merged(filed | {"reference_channel": 1}, {"waveform": "pulsone"}) == {
        "waveform": "pulsone"
    }


def test_a_one_channel_back_end_is_refused_more_and_runs_on():
    radio = CableRadio("")
    with LiveRun(NAMED | {"sync": "direct-path"}, radio=radio, scene=FAULTY) as run:
        assert run.next().sync.locked
        with pytest.raises(InputError, match=r"gives 1 receive channel.* leave out --channels"):
            run.apply({"channels": 2})
        assert run.next().sync.locked
    assert (radio.frame, radio.is_closed) == (None, True)


def test_process_takes_the_channel_that_is_asked_for():
    frame, random = plan_of(**NAMED).probe.frame, np.random.default_rng(0)
    samples = [echo(frame, range(LENGTH), lag, 3) + white(random, LENGTH) for lag in (10, 20, 30)]
    found = [cells(process(samples, channel=k, **NAMED)[0]) for k in range(3)]
    assert found == [[(10, 3)], [(20, 3)], [(30, 3)]]
    with pytest.raises(InputError, match="Transpose"):
        process(np.transpose(samples), **NAMED)
    with pytest.raises(InputError, match="a row for each channel"):
        process(samples, channels=2, **NAMED)


def test_a_cable_aligns_antennas_that_hear_no_leakage():
    plan = plan_of(**NAMED, spacing=0.1, reference_channel=1)
    sent, span = plan.probe.frame, range(4 * LENGTH)
    coupler, target = (sliding(sent, span, 700.3 + lag, 0.7, 0) for lag in (0, 24))
    gains = np.array([0.01, 0.02j])
    rows = np.array([gains[0] * target, 0.3j * coupler, gains[1] * target], np.complex64)
    rows += 1e-6 * white(np.random.default_rng(0), rows.size).reshape(rows.shape)
    pipeline = Pipeline(plan)
    pipeline.framer.start(Stored.of_array(rows, plan.channels.aligned))
    alignment = [pipeline.framer.next() for _ in range(2)][-1].alignment
    frame = alignment.frame
    assert alignment.lock.locked
    assert error_db(frame.coupler, 0.3 * sent.take(frame.span, mode="wrap")) < -50
    # The coupler's phase is taken out of every channel, as is the offset's turn over 24 samples.
    delayed = np.roll(sent, 24).take(frame.span, mode="wrap") * np.exp(
        -2j * np.pi * 0.7 * 24 / LENGTH
    )
    assert error_db(frame.samples, np.outer(gains / 1j, delayed)) < -50


def test_clipping_on_any_channel_in_use_is_reported():
    samples = 0.01 * white(np.random.default_rng(0), 2 * LENGTH).reshape(2, -1)
    samples[1, 100:107] = 1
    assert process(samples, **NAMED)[0].levels.clipped == 0
    assert process(samples, spacing=0.1, **NAMED)[0].levels.clipped == 7


@pytest.mark.parametrize(
    "layout",
    [
        {"channels": 8, "channel": 5},
        {"channels": 3, "spacing": 0.15, "reference_channel": 1},
    ],
)
def test_a_recording_with_gaps_holds_every_channel_and_replays_alike(tmp_path, layout):
    with live(FAULTY, frames=10, record=tmp_path / "a", **NAMED | layout) as radar:
        results = list(radar)
    recording = sigmf.fromfile(tmp_path / "a.sigmf-meta", skip_checksum=True)
    recording.validate()
    assert recording.read_samples().shape[1] == layout["channels"]
    assert results[-1].dropped_samples > 0
    assert all(cells(each) == [(24, 8)] for each in results)
    assert as_lines(replay(tmp_path / "a")) == as_lines(results)


def test_one_channel_of_an_arrays_recording_is_read_or_copied_alone(sdrradar, tmp_path):
    scene = Scene(targets=[TARGET])
    with live(scene, frames=2, record=tmp_path / "a", channels=3, spacing=0.15, **NAMED) as radar:
        list(radar)
        with pytest.raises(InputError, match="one number of channels"):
            radar.set(channels=2)
    alone = as_lines(replay(tmp_path / "a", channel=2))
    assert sdrradar("convert", "a", "--channel", 2, "-o", "b.sigmf-meta")[0] == 0
    assert as_lines(replay(tmp_path / "b")) == alone != as_lines(replay(tmp_path / "a"))


@pytest.mark.parametrize("sample_format", ["cf32", "cs16"])
def test_the_writer_interleaves_channels(tmp_path, sample_format):
    samples = (np.arange(30).reshape(3, 10) * (1 - 2j) / 128).astype(np.complex64)
    with SigmfWriter(tmp_path / "a", sample_rate=1, channels=3, sample_format=sample_format) as to:
        to.write(samples[:, :4])
        to.begin_capture(100, None)
        to.write(samples[:, 4:])
        with pytest.raises(ValueError, match="not 3 channels"):
            to.write(samples.T)
        to.close(keep=9)
    stored = sigmf.fromfile(tmp_path / "a.sigmf-meta", skip_checksum=True).read_samples()
    np.testing.assert_array_equal(stored.T, samples[:, :9])
    with open_recording(tmp_path / "a") as recording:
        assert [(each.start, each.length) for each in recording.captures] == [(0, 4), (4, 5)]
