"""Builds the simulated SoapySDR module, and works its panel."""

import json
import subprocess
from pathlib import Path

from tests.hardware.panel import FIELDS, Panel

PORTS = {"rx": ("LNAH", "LNAL", "LNAW"), "tx": ("BAND1", "BAND2")}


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

    @property
    def ports(self):
        return PORTS["rx"][int(self.panel.rx_port)], PORTS["tx"][int(self.panel.tx_port)]

    def add_second_channel(self):
        self.panel.set(rx_channels=2, tx_channels=2)

    def drop(self):
        self.panel.drops += 1


def build_module(folder):
    """Compile the module into a folder, and return the finished compiler process."""
    return subprocess.run(
        [
            *("g++", "-std=c++17", "-O1", "-fcx-limited-range", "-shared", "-fPIC"),
            f"-DPANEL_FIELDS={','.join(FIELDS)}",
            *(f"-D{way.upper()}_PORTS={json.dumps(names)[1:-1]}" for way, names in PORTS.items()),
            f"-DLEAST_GAIN={SoapyRig.least_gain}",
            f"-DUSUAL_GAIN={SoapyRig.usual_gain}",
            Path(__file__).with_name("soapy_module.cpp"),
            *("-o", folder / "libsimulated.so", "-lSoapySDR", "-pthread"),
        ],
        capture_output=True,
        text=True,
    )
