"""Builds the simulated SoapySDR module, and works its panel."""

import subprocess
from pathlib import Path

from tests.hardware.panel import FIELDS, Panel


class SoapyRig:
    """One simulated device. It powers up at a high transmit gain."""

    least_gain, usual_gain = -12, 8

    def __init__(self, folder):
        self.panel = Panel.create(folder / "panel")
        self.panel.tx_gain = 50
        self.spec = f"soapy:driver=simulated,panel={folder / 'panel'}"

    @property
    def muted(self):
        # A bare device states no range of gains, so its least is not known.
        least = 0 if self.panel.bare else self.least_gain
        return self.panel.tx_gain <= least and not self.panel.sending

    @property
    def released(self):
        return not self.panel.devices

    def drop(self):
        self.panel.drops += 1


def build_module(folder):
    """Compile the module into a folder, and return the finished compiler process."""
    return subprocess.run(
        [
            *("g++", "-std=c++17", "-O1", "-fcx-limited-range", "-shared", "-fPIC"),
            f"-DPANEL_FIELDS={','.join(FIELDS)}",
            f"-DLEAST_GAIN={SoapyRig.least_gain}",
            f"-DUSUAL_GAIN={SoapyRig.usual_gain}",
            Path(__file__).with_name("soapy_module.cpp"),
            *("-o", folder / "libsimulated.so", "-lSoapySDR", "-pthread"),
        ],
        capture_output=True,
        text=True,
    )
