"""A small scene, and what another package might add: two waveforms and a radio."""

from pathlib import Path

import numpy as np

import sdrradar
from tests.released.cable_radio import CableRadio

QUICK = {"bandwidth": 5e5, "duration": 5e-3}
TARGET = sdrradar.Target(range_m=3000, velocity_mps=-150, snr_db=30)
SCENE = sdrradar.Scene(targets=[TARGET])
LEAKY = sdrradar.Scene(targets=[TARGET], leakage={"snr_db": 55}, faults={"latency_s": 3.21e-4})

ENTRY_POINTS = f"""
[sdrradar.waveforms]
noise = {__name__}:Noise
broken = {__name__}:Absent

[sdrradar.radios]
lamp = {__name__}:LampRadio
"""


class Noise(sdrradar.LatticeProbe):
    """Its spectrum is flat on average, so its main lobe is the pulsone's."""

    def symbols(self):
        return np.exp(2j * np.pi * np.random.default_rng(0).random(self.grid.cells))


class HalfBand(Noise):
    """Each symbol is sent twice, which widens the main lobe."""

    def symbols(self):
        return np.repeat(super().symbols()[::2], 2)


class LampRadio(CableRadio):
    """The file at its address says whether it is on the air."""

    def transmit(self, frame):
        super().transmit(frame)
        Path(self.address).write_text("on")

    def mute(self):
        super().mute()
        Path(self.address).write_text("off")


def install(site, monkeypatch):
    """Make `ENTRY_POINTS` known to this process, as pip would in the folder `site`."""
    folder = site / "plugin-1.0.dist-info"
    folder.mkdir(parents=True)
    (folder / "METADATA").write_text("Metadata-Version: 2.1\nName: plugin\nVersion: 1.0\n")
    (folder / "entry_points.txt").write_text(ENTRY_POINTS)
    monkeypatch.syspath_prepend(site)
    return site


def assert_finds_the_target(result):
    """To a fifth of a cell, which is 300 m by 30 m/s."""
    (found,) = result.detections
    assert abs(found.range_m - TARGET.range_m) < 60, found
    assert abs(found.velocity_mps - TARGET.velocity_mps) < 6, found
