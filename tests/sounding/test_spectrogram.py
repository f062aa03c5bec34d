"""Spectrograms and range against time, of echoes whose motion is known."""

import numpy as np
import pytest
from scipy import signal

import sdrradar
from sdrradar.cli.main import main
from sdrradar.export import spectrograms
from sdrradar.sounding.sounder import Sounder
from sdrradar.sounding.spectra import Spectrogram
from tests.sounding.support import (
    BENCH,
    FLAGS,
    GRID,
    HZ_PER_MPS,
    OPTIONS,
    air_of,
    amplitude_of,
    real_walker,
)
from tests.support import plan_of, white

SLOW = {"duration": 0.2}


def ridge_hz(picture):
    return picture.velocity_mps[picture.power_db.argmax(axis=0)] * HZ_PER_MPS


@pytest.mark.parametrize(("window", "options"), [(0.04, {}), (0.04, BENCH), (0.5, BENCH)])
def test_a_steady_echo_is_one_even_line_at_its_gain(window, options):
    air = air_of(6, is_late=bool(options), **SLOW).path(70, 0, -137)
    if options:
        air.path(110)
    picture = sdrradar.spectrogram(air.samples() / 100, window, **air.options, **options)
    peaks = picture.power_db.max(axis=0)
    assert np.ptp(peaks) < 0.15
    assert peaks.mean() == pytest.approx(20 * np.log10(amplitude_of(air, 70) / 100), abs=0.2)
    assert np.abs(ridge_hz(picture) + 137).max() < 0.13 / window
    away = np.abs(picture.velocity_mps * HZ_PER_MPS + 137) > 5 / window
    assert picture.power_db[away].max() < peaks.mean() - 35
    assert np.diff(picture.time_s).max() <= 1 / 50
    assert np.diff(picture.velocity_mps).max() * HZ_PER_MPS <= 0.25 / window


@pytest.mark.parametrize("compression", [0, 0.05])
def test_static_paths_leave_no_line_beside_a_mover_at_the_frame_rate(compression):
    air = air_of(20, is_late=True)
    envelope = np.exp(-2 * np.pi**2 / 1.584 * ((air.time / 0.05 - 0.31) % 1 - 0.5) ** 2)
    air.path(100, channel=1 - compression * envelope).path(70, 9000, 20)
    near, far = (
        sdrradar.spectrogram(air.samples() / 10, 0.4, gate=gate, **air.options, **BENCH)
        for gate in (0, 9000)
    )
    still = np.abs(far.velocity_mps * HZ_PER_MPS) < 2
    assert far.power_db[still].max() < far.power_db.max() - 35
    assert near.power_db.max() < 20 * np.log10(amplitude_of(air, 100) / 10) - 60


def test_noise_is_even_through_the_frame():
    picture = sdrradar.spectrogram(air_of(20, **SLOW).samples(), 0.04, gate=0, **OPTIONS | SLOW)
    levels = (10 ** ((picture.power_db - picture.noise_db) / 10)).mean(axis=0)
    fifths = (picture.time_s / 0.2 + 0.1) % 1 // 0.2
    means = [10 * np.log10(levels[fifths == n].mean()) for n in range(5)]
    assert np.abs(means).max() < 0.7


def test_a_column_stands_at_the_middle_of_its_window():
    air = air_of(4, **SLOW)
    air.path(70, 3000, channel=np.exp(1j * 50 * np.sin(2 * np.pi * 2 * air.time)))
    picture = sdrradar.spectrogram(air.samples(), "30ms", **air.options)
    turns = 4 * np.pi * picture.time_s
    (cosine, sine), *_ = np.linalg.lstsq(np.c_[np.cos(turns), np.sin(turns)], ridge_hz(picture))
    assert cosine == pytest.approx(100, abs=2)
    assert abs(sine / cosine) / (4 * np.pi) < 3e-4  # The lateness, in s.


def test_a_real_walkers_spectrogram_is_that_of_the_channel_itself(public_data):
    truth, air = real_walker(public_data, 9), air_of(10, is_late=True, **SLOW)
    air.path(70, 10, channel=truth(air.time)).path(115)
    picture = sdrradar.spectrogram(air.samples() / 100, 0.08, gate=0, **air.options, **BENCH)
    offsets = np.arange(-80, 81) / 2000
    waves = np.exp(-2j * np.pi * np.outer(picture.velocity_mps * HZ_PER_MPS, offsets))
    taper = signal.get_window("hann", 161, fftbins=False) / 80
    wanted = np.abs((waves * taper) @ truth(np.add.outer(offsets, picture.time_s)))
    found = 10 ** (picture.power_db / 20) / (amplitude_of(air, 70) / 100)
    assert np.linalg.norm(found - wanted) < 0.04 * np.linalg.norm(wanted)


@pytest.fixture(scope="module")
def two_movers():
    return air_of(12).path(50, 3000, 200).path(40, 12_000, -100).samples()


def test_a_gate_or_a_track_chooses_the_echo(two_movers):
    def dopplers(**choice):
        return ridge_hz(sdrradar.spectrogram(two_movers, **choice, **OPTIONS))

    tracks = sdrradar.process(two_movers, **OPTIONS)[4].tracks
    far = max(tracks, key=lambda each: each.range_m)
    assert np.abs(dopplers() - 200).max() < 3
    assert np.abs(dopplers(gate=(9000, 1e6)) + 100).max() < 3
    assert np.abs(dopplers(track=far.id) + 100).max() < 3
    with pytest.raises(sdrradar.InputError, match="no track 9: try 1, 2"):
        dopplers(track=9)


def test_range_against_time_shows_both(two_movers):
    picture = sdrradar.range_time(two_movers, 0.03, **OPTIONS)
    for column in picture.power_db.T:
        peaks = signal.find_peaks(column, picture.noise_db + 25)[0]
        assert picture.range_m[peaks] == pytest.approx([3000, 12_000], abs=400)
    gated = sdrradar.range_time(two_movers, 0.03, gate=(9000, 13_000), **OPTIONS)
    assert 8600 < gated.range_m[0] < gated.range_m[-1] < 13_400


def test_the_stream_gives_columns_frame_by_frame_and_none_over_a_gap(two_movers):
    sounder, results = Sounder(plan_of(**OPTIONS)), sdrradar.process(two_movers, **OPTIONS)
    stream = Spectrogram(sounder, 0.08, most_delays=4)
    columns = [
        [stream.add(each) for each in sounder.add(result)] for result in results[:5] + results[7:]
    ]
    assert [len(each) for each in columns] == [0, *[1] * 9]
    times = np.concatenate([each.time_s for [each] in columns[1:]])
    assert not ((times > 0.25 - 0.039) & (times < 0.35 + 0.039)).any()
    assert np.count_nonzero(~np.isclose(np.diff(times), stream.step)) == 1
    rows = np.hstack([each.power_db for [each] in columns[1:]]).argmax(axis=0)
    assert np.abs(stream.velocity_mps[rows] * HZ_PER_MPS - 200).max() < 3


def test_a_recorded_reference_works():
    sent, time = white(np.random.default_rng(0), 80_000) / 10, np.arange(80_000) / 2e5
    received = sent + 0.01 * np.roll(sent, 7) * np.exp(2j * np.pi * 130 * time)
    options = {"sample_rate": 2e5, "duration": 0.1, "max_delay": 1e-4, "max_doppler": 300}
    picture = sdrradar.spectrogram(
        [received, sent], 0.05, reference_channel=1, carrier=5.8e9, clutter="static", **options
    )
    assert np.abs(ridge_hz(picture) - 130).max() < 3
    assert np.abs(picture.power_db.max(axis=0) + 40).max() < 0.5


def test_the_command_writes_arrays_and_pictures(two_movers, tmp_path):
    two_movers.tofile(file := tmp_path / "two $x$.cf32")
    command = ["spectrogram", str(file), *FLAGS, "--window=40ms"]
    assert main([*command, "--gate=9km:14km", "-o", str(tmp_path / "a.npz"), "--workers=1"]) == 0
    assert main([*command, "--view=range", "--seconds=0.2", "-o", str(tmp_path / "b.png")]) == 0
    wanted = sdrradar.spectrogram(file, 0.04, gate=(9000, 14_000), **OPTIONS)
    with np.load(tmp_path / "a.npz") as saved:
        for name in ("power_db", "velocity_mps", "time_s"):
            assert np.array_equal(saved[name], getattr(wanted, name))
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")
    assert main([*command, "-o", str(tmp_path / "a.npz")]) == 2


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"window": 1e-3}, "too short"),
        ({"window": float("nan")}, "too short"),
        ({"window": 5}, "longer than"),
        ({"window": 1e6}, "too much memory"),
        ({"gate": (2 * GRID["max_range"], 1e9)}, "outside the window"),
        ({"gate": (50, 10)}, "nearer"),
        ({"gate": 10, "track": 1}, "exclude"),
        ({"waveform": "chirp-two-pair"}, "looks like a delay"),
    ],
)
def test_what_cannot_work_is_refused(two_movers, keywords, reason):
    with pytest.raises(sdrradar.InputError, match=reason):
        sdrradar.spectrogram(two_movers, **OPTIONS | keywords)


def test_too_many_cells_are_refused_before_any_frame(two_movers, monkeypatch):
    monkeypatch.setattr(spectrograms, "MAX_CELLS", 1000)
    monkeypatch.setattr(Sounder, "add", None)
    with pytest.raises(sdrradar.InputError, match="--seconds"):
        sdrradar.spectrogram(two_movers, **OPTIONS)
