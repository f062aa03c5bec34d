"""A waveform written as the released docs/architecture.md says."""

import numpy as np
import pytest

import sdrradar
from sdrradar import InputError, dd
from sdrradar.probes.probe import LatticeProbe, Probe

GRID = dd.Grid.of(2e5, 5e-3, 1e-4)


class Sweep(Probe):
    name = "sweep"

    def sample(self, count):
        time = np.arange(count) / count - 0.5
        return 3 * np.exp(1j * np.pi * self.grid.cells * time**2)

    def widest(self, window):
        return dd.Window(self.grid.delay_period, self.grid.doppler_period / 2)


class Pulses(LatticeProbe):
    name = "pulses"

    def symbols(self):
        index = np.arange(self.grid.cells) - self.grid.cells // 2
        return (index % self.grid.delay_cells == 0).astype(complex)


@pytest.mark.parametrize("kind", [Sweep, Pulses])
def test_a_subclass_needs_nothing_more(kind):
    probe = kind(GRID)
    assert isinstance(probe, Probe)
    assert (probe.frame.shape, probe.frame.dtype) == ((2000,), np.complex64)
    assert np.abs(probe.frame).max() == pytest.approx(1)
    probe.check(dd.Window(9e-5, 4e3))
    with pytest.raises(InputError):
        probe.check(dd.Window(2e-4, 4e3))


def test_symbols_are_put_under_the_pulsones_filter():
    pulsone = sdrradar.waveform(waveform="pulsone", bandwidth=2e5, duration=5e-3)
    assert Pulses(GRID).frame == pytest.approx(pulsone, abs=1e-4)


@pytest.mark.parametrize("kind", [Sweep, Pulses])
def test_it_inherits_a_correlator(kind):
    assert kind(GRID).correlator(dd.Window(9e-5, 4e3).region(GRID))
