"""Angles, and a cabled reference, on signals made without the emulator."""

import numpy as np
import pytest
from scipy.stats import binom

from sdrradar import process
from tests.air import BENCH, Air, C
from tests.runs.test_objects import NARROW
from tests.support import WAVEFORMS, white

SMALL = {"bandwidth": 2e5, "duration": 0.01, "delay_period": 2e-4, "carrier": 2.45e9}
WAVELENGTH = C / 2.45e9
PLACE = (9000, 700)


class Line:
    """Antennas in a line, each with its own gain, phase and noise."""

    def __init__(self, channels, frames, spacing=0.5, leakage_db=70, **options):
        self.air, self.spacing = Air(frames, **SMALL | options), spacing
        self.paths = np.zeros((channels, len(self.air.time)), complex)
        self.path(leakage_db, 0)

    def path(self, snr_db, angle_deg, *place, **options):
        self.air.paths[:] = 0
        turns = np.arange(len(self.paths)) * self.spacing * np.sin(np.radians(angle_deg))
        self.paths += np.outer(
            np.exp(2j * np.pi * turns), self.air.path(snr_db, *place, **options).paths
        )
        return self

    def results(self, **options):
        random, count = self.air.random, len(self.paths)
        gains = random.uniform(0.5, 2, count) * np.exp(2j * np.pi * random.random(count))
        samples = (self.paths + white(random, self.paths.size).reshape(count, -1)) * gains[:, None]
        options = {"spacing": self.spacing * WAVELENGTH if count > 1 else None} | options
        return process(samples / 3000, **BENCH | self.air.options | options)


@pytest.mark.parametrize(("channels", "snr_db", "angle"), [(2, 20, 60), (4, 20, -35), (8, 35, 5)])
def test_angles_meet_the_cramer_rao_bound_and_state_it(channels, snr_db, angle):
    results = Line(channels, 120).path(snr_db, angle, *PLACE).results()
    assert [len(each.detections) for each in results] == [1] * 120
    found = [each.detections[0] for each in results]
    phase = np.sqrt(6 / (10 ** (snr_db / 10) * channels * (channels**2 - 1)))
    bound = np.degrees(phase / (np.pi * np.cos(np.radians(angle))))
    assert np.sqrt(np.mean([(each.angle_deg - angle) ** 2 for each in found])) < 1.2 * bound
    assert np.median([each.angle_error_deg for each in found]) == pytest.approx(bound, rel=0.1)
    assert not any(each.ambiguous for each in found)
    for each in (*results[-1].objects, *results[-1].tracks):
        assert each.angle_deg == pytest.approx(angle, abs=4 * each.angle_error_deg)


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("estimator", ["fit", "peaks"])
def test_every_waveform_gives_an_angle(waveform, estimator):
    (result,) = Line(2, 1, waveform=waveform).path(40, 25, *PLACE).results(estimator=estimator)
    assert result.as_json()["detections"][0]["angle_deg"] == pytest.approx(25, abs=1)


def test_two_channels_are_2_db_more_sensitive_than_one():
    one, two = (Line(n, 200).path(snr, 40, *PLACE).results() for n, snr in ((1, 13), (2, 11)))
    assert 40 < sum(bool(each.detections) for each in one) <= sum(bool(r.detections) for r in two)


@pytest.mark.parametrize("channels", [2, 8])
def test_false_alarms_stay_as_asked(channels):
    line = Line(channels, 40)
    count = sum(len(each.detections) for each in line.results(pfa=3e-3))
    cells = round(40 * np.prod(line.air.plan.window.cells(line.air.plan.grid)))
    assert binom.ppf(1e-3, cells, 0.8 * 3e-3) < count < binom.isf(1e-3, cells, 1.2 * 3e-3)


@pytest.mark.parametrize("angles", [(-20, 25), (0, 22), (-55, 40)])
def test_four_channels_separate_two_targets_at_one_range_and_velocity(angles):
    results = Line(4, 5).path(35, angles[0], *PLACE).path(32, angles[1], *PLACE).results()
    for result in results:
        assert [each.angle_deg for each in result.detections] == pytest.approx(angles, abs=2)
        assert [each.snr_db for each in result.detections] == pytest.approx([35, 32], abs=1)
    assert [each.angle_deg for each in results[-1].tracks] == pytest.approx(angles, abs=2)


def test_wide_spacing_is_flagged_and_still_tracked():
    last = Line(2, 3, spacing=0.8).path(35, 10, *PLACE).results()[-1]
    (found,), (track,) = last.detections, last.tracks
    assert (found.ambiguous, found.grating_lobe) == (True, True)
    assert track.angle_deg == pytest.approx(10, abs=1)


def test_boresight_takes_out_the_leakages_own_angle():
    line = Line(2, 1, leakage_db=0).path(70, 30).path(45, 0, *PLACE).path(40, 50, 15e3, -900)
    ahead = line.results()[0].detections[0].angle_deg
    assert ahead == pytest.approx(-30, abs=0.5)
    found = line.results(boresight=ahead)[0].detections
    assert [each.angle_deg for each in found] == pytest.approx([0, 50], abs=1)


def test_holes_beside_a_strong_mover_are_filled_in_every_channel():
    line = Line(3, 5).path(60, -30, 4000, -900).path(28, 45, *PLACE)
    line.paths += line.air.packets(35, 0.15, 2e-4).others - Air(5, **SMALL).others
    for result in line.results(interference="remove"):
        assert [each.angle_deg for each in result.detections] == pytest.approx([-30, 45], abs=3)


def cabled(leakage_db, snr_db, **options):
    """The antenna and the coupler, under the same 1.3° of loop noise."""
    air, coupler = (Air(10, seed, **NARROW | {"bandwidth": 1e5}) for seed in (0, 1))
    noise = Air(10, 2, **air.options)
    noise.paths[:] = 1
    turns = noise.loop_noise(-79.5, corner=1e4).paths
    assert np.degrees(np.angle(turns).std()) == pytest.approx(1.3, abs=0.15)
    air.path(leakage_db).path(snr_db, 14, -23).paths *= turns
    coupler.path(92).paths *= turns
    samples = np.stack([air.samples(), coupler.samples()])
    return air, air.results(samples, **options)


def test_a_cabled_reference_shows_a_walker_70_db_down_with_its_sign():
    air, results = cabled(92, 22, reference_channel=1)
    assert np.mean([air.is_clean(each, [(14, -23)]) for each in results]) >= 0.9
    assert not any(found.ambiguous for each in results for found in each.detections)
    assert np.mean([each.phase_noise_deg for each in results]) == pytest.approx(1.3, abs=0.2)


def test_a_cabled_reference_needs_no_leakage():
    air, results = cabled(-50, 25, reference_channel=1)
    assert all(air.is_clean(each, [(14, -23)]) for each in results)
