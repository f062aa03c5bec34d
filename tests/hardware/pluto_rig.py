"""A simulated ADALM-Pluto, as sold, whose receiver hears its transmitter."""

import cmath
import errno
import re
import time
from collections import defaultdict

import numpy as np

from tests.hardware.iiod import Server
from tests.hardware.panel import Panel

PHY, ADC, DAC = "iio:device0", "iio:device1", "iio:device2"
RX, TX = f"{PHY} INPUT voltage0", f"{PHY} OUTPUT voltage0"
RX_LO, TX_LO = f"{PHY} OUTPUT altvoltage0", f"{PHY} OUTPUT altvoltage1"
SECOND_RX, SECOND_TX = f"{PHY} INPUT voltage1", f"{PHY} OUTPUT voltage1"
TONES = [f"{DAC} OUTPUT altvoltage{index}" for index in range(4)]
REGISTERS = f"{ADC} DEBUG direct_reg_access"

_NAMES = {PHY: "ad9361-phy", ADC: "cf-ad9361-lpc", DAC: "cf-ad9361-dds-core-lpc"}
_SAMPLE_CHANNELS = {ADC: ("INPUT", "le:S12/16&gt;&gt;0"), DAC: ("OUTPUT", "le:S16/16&gt;&gt;0")}
_STATUS_REGISTER, _OVERFLOW = 0x80000088, 4
_WIDEST_FILTER = 20_000_000  # An AD9363's driver clamps to this, whatever range it states.

# Attributes that live on the panel: the field, and the values that the chip takes.
_GAUGES = {
    f"{RX} sampling_frequency": ("sample_rate", 520833, 61.44e6),
    f"{RX} hardwaregain": ("rx_gain", -3, 71),
    f"{TX} hardwaregain": ("tx_gain", -89.75, 0),
    f"{RX_LO} frequency": ("rx_carrier", 325e6, 3.8e9),
    f"{TX_LO} frequency": ("tx_carrier", 325e6, 3.8e9),
}
_ESSENTIAL = {
    f"{PHY} filter_fir_config": "",
    f"{PHY} INPUT out voltage_filter_fir_en": "0",
    f"{RX} gain_control_mode": "slow_attack",
    **{f"{tone} raw": "1" for tone in TONES},
}
_OPTIONAL = {
    f"{PHY} tx_path_rates": "BBPLL:983040000 DAC:122880000 T2:1 T1:1 TF:1 TXSAMP:30720000",
    f"{RX} sampling_frequency_available": "",  # It follows the FIR filter.
    f"{RX} rf_bandwidth_available": "[200000 1 56000000]",
    f"{TX} rf_bandwidth_available": "[200000 1 40000000]",
    f"{RX} hardwaregain_available": "[-3 1 71]",
    f"{TX} hardwaregain_available": "[-89.750000 0.250000 0.000000]",
    f"{RX_LO} frequency_available": "[325000000 1 3800000000]",
    f"{RX} rf_bandwidth": "18000000",
    f"{TX} rf_bandwidth": "18000000",
    f"{RX} bb_dc_offset_tracking_en": "1",
    f"{RX} rf_dc_offset_tracking_en": "1",
    f"{RX} quadrature_tracking_en": "1",
    f"{TX_LO} powerdown": "0",
    REGISTERS: "",
    **{f"{tone} scale": "0.25" for tone in TONES},
}


class PlutoRig:
    """It powers up with its tone generator on the air, and its receive gain automatic.

    Attributes:
        attributes: The values that are not on the panel, by their path in iiod's commands.
        frame: The DAC's cyclic buffer as 12-bit counts, if it has one.
        stalled: A read has had to wait because the radio is `dry`.
    """

    least_gain, usual_gain = -89.75, -40

    def __init__(self, folder):
        self.panel = Panel.create(folder / "panel")
        self.names = dict(_NAMES)
        self.attributes = _ESSENTIAL | _OPTIONAL
        self.gauges, self.channels = dict(_GAUGES), 1
        self.tones = list(TONES)
        self.frame = None
        self.queue_length = 4
        self.overflowed = False
        self.stalled = False
        self.time = 0  # In samples.
        self._register = 0
        self._random = np.random.default_rng(1)
        self._server = Server(self)
        self.spec = f"pluto:ip:127.0.0.1:{self._server.server_address[1]}"

    @property
    def muted(self):
        quiet = [f"{tone} raw" for tone in self.tones]
        if not self.panel.bare:
            quiet += [f"{tone} scale" for tone in self.tones]
        return (
            self.panel.tx_gain == self.least_gain
            and not self.panel.sending
            and not any(float(self.attributes[path]) for path in quiet)
            and (self.panel.bare or self.attributes[f"{TX_LO} powerdown"] == "1")
        )

    @property
    def released(self):
        return not self._server.clients

    def add_second_channel(self):
        """Boot in two-channel mode, which halves the highest rate."""
        self.tones += [f"{DAC} OUTPUT altvoltage{index}" for index in range(4, 8)]
        self.channels = 2
        self.attributes[f"{SECOND_TX} hardwaregain"] = "-10"
        self.attributes[f"{SECOND_RX} gain_control_mode"] = "slow_attack"
        self.attributes[f"{SECOND_RX} quadrature_tracking_en"] = "1"
        self.gauges[f"{SECOND_RX} hardwaregain"] = ("second_rx_gain", -3, 71)
        for tone in self.tones:
            self.attributes |= {f"{tone} raw": "1", f"{tone} scale": "0.25"}

    def drop(self):
        self._server.drop_clients()

    def stop(self):
        self.panel.set(frozen=False, dry=False)
        self._server.stop()

    def reachable(self):
        while self.panel.frozen:
            time.sleep(0.005)
        return not self.panel.unplugged

    def describe(self):
        """Yield the XML of the devices."""
        for device, name in self.names.items():
            channels, own = defaultdict(str), ""
            if device in _SAMPLE_CHANNELS:
                direction, layout = _SAMPLE_CHANNELS[device]
                for i in range(2 * self.channels):
                    element = f'<scan-element index="{i}" format="{layout}"/>'
                    channels[direction, f"voltage{i}"] = element
            for path in [*self.gauges, *(_ESSENTIAL if self.panel.bare else self.attributes)]:
                owner, *place, attribute = path.split()
                if owner == device and len(place) == 2:
                    channels[tuple(place)] += f'<attribute name="{attribute}"/>'
                elif owner == device:
                    own += f'<{"debug-" if place else ""}attribute name="{attribute}"/>'
            yield f'<device id="{device}" name="{name}">'
            for (direction, channel), body in channels.items():
                yield f'<channel id="{channel}" type="{direction.lower()}">{body}</channel>'
            yield f"{own}</device>"

    def read(self, path):
        if path in self.gauges:
            value = getattr(self.panel, self.gauges[path][0])
            return f"{value:f} dB" if path.endswith("gain") else str(round(value))
        if self.attributes[path] is None:
            raise OSError(errno.ENOSYS, "listed, but not implemented")
        if path == f"{RX} sampling_frequency_available":
            return "[{} 1 {}]".format(*self._rates())
        if path == REGISTERS:
            return hex(_OVERFLOW * (self.overflowed and self._register == _STATUS_REGISTER))
        return self.attributes[path]

    def write(self, path, text):
        if path == f"{RX} sampling_frequency":
            self._set_gauge(text, "sample_rate", *self._rates())
        elif path in self.gauges:
            self._set_gauge(text, *self.gauges[path])
        elif path.endswith("rf_bandwidth"):
            self.attributes[path] = str(min(int(text), _WIDEST_FILTER))
        elif path == REGISTERS:
            self._register, *value = (int(word, 0) for word in text.split())
            if self._register == _STATUS_REGISTER and value and value[0] & _OVERFLOW:
                self.overflowed = False
        else:
            self.attributes[path] = text
            if path.endswith("gain_control_mode"):
                second = "second_" * path.startswith(SECOND_RX)
                setattr(self.panel, f"{second}automatic_gain", text != "manual")

    def _rates(self):
        """The least and greatest rate with the FIR filter that is in use."""
        decimation = 1
        if self.attributes.get(f"{PHY} INPUT out voltage_filter_fir_en") == "1":
            stated = re.search(r"DEC (\d)", self.attributes[f"{PHY} filter_fir_config"])
            decimation = int(stated[1])
        halved = decimation == 4 or self.channels == 2
        return 25_000_000 // (12 * decimation), 30_720_000 if halved else 61_440_000

    def _set_gauge(self, text, field, low, high):
        if field == "tx_carrier" and self.panel.fail_tuning:
            raise OSError(errno.EIO, "the synthesizer does not lock")
        if not (field.endswith("gain") or text.isdigit()) or not low <= float(text) <= high:
            raise OSError(errno.EINVAL, "not a value that the chip takes")
        step = {"sample_rate": self.panel.rate_step, "tx_gain": 0.25}.get(field, 1)
        if not (
            field.endswith("rx_gain") and getattr(self.panel, field.replace("rx", "automatic"))
        ):
            setattr(self.panel, field, float(text) // step * step)

    def set_queue_length(self, device, count):
        if device == ADC:
            self.queue_length = count

    def open(self, device, samples, mask, cyclic):
        channels = {0b11: 1, 0b1111: 2}.get(mask)
        if not channels or samples % 2 or samples * channels > 2**22 or cyclic != (device == DAC):
            raise OSError(errno.EINVAL, "not a buffer that the DMA takes")
        return _TransmitBuffer(self) if device == DAC else _ReceiveBuffer(self, channels)

    def hear(self, count, channels):
        """Return the ADC's next samples, as interleaved 12-bit counts."""
        panel, frame = self.panel, self.frame
        ticks = self.time + np.arange(count)
        self.time += count
        parts = self._random.standard_normal((count, 2 * channels), np.float32)
        parts *= 2048 * panel.noise
        if frame is not None and (panel.bare or self.attributes[f"{TX_LO} powerdown"] == "0"):
            sent = ticks - int(panel.latency)
            turns = (panel.doppler / panel.sample_rate * ticks % 1).astype(np.float32)
            shift = np.cos(2 * np.pi * turns) + 1j * np.sin(2 * np.pi * turns)
            leakage = panel.leakage * frame[sent % len(frame)]
            echo = panel.echo * shift * frame[(sent - int(panel.echo_delay)) % len(frame)]
            turn = cmath.exp(2j * np.pi * panel.echo_turn)
            heard = np.stack([leakage * 1j**k + echo * turn**k for k in range(channels)], axis=1)
            parts += 10 ** ((panel.tx_gain - self.usual_gain) / 20) * heard.view(np.float32)
        return np.clip(np.rint(parts), -2048, 2047).astype("<i2").tobytes()


class _TransmitBuffer:
    def __init__(self, rig):
        self._rig = rig
        self._closed = False

    def push(self, data):
        rig = self._rig
        if rig.panel.fail_sending:
            raise OSError(errno.EIO, "the DMA does not start")
        rig.frame = (np.frombuffer(data, "<i2") >> 4).astype(np.float32).view(np.complex64)
        rig.panel.sending = 1
        rig.panel.transmissions += 1

    def close(self):
        """Hand the DAC back to the tone generator."""
        rig = self._rig
        if not self._closed:
            self._closed = True
            rig.attributes.update({f"{tone} raw": "1" for tone in rig.tones})
            rig.frame, rig.panel.sending = None, 0


class _ReceiveBuffer:
    """An overflow raises the flag at once, but its gap comes only after the queued blocks."""

    def __init__(self, rig, channels):
        self._rig, self._channels = rig, channels
        self._queue_length = rig.queue_length
        self._gaps = defaultdict(int)
        self._blocks = 0
        self._due = time.monotonic()
        rig.time += 7919
        rig.overflowed = True  # Nothing was taking the ADC's samples.

    def pull(self, length):
        rig, panel, count = self._rig, self._rig.panel, length // (4 * self._channels)
        while panel.dry:
            rig.stalled = True
            time.sleep(0.005)
        if lost := int(panel.overflow or panel.swamped):
            self._gaps[self._blocks + self._queue_length - 1] += lost
            rig.overflowed, panel.overflow = True, 0
        if self._queue_length == 1:  # The only block was away, with the host.
            self._gaps[self._blocks] += 1009
            rig.overflowed = True
        rig.time += self._gaps.pop(self._blocks, 0)
        self._blocks += 1
        data = rig.hear(count, self._channels)
        self._due += panel.paced * count / panel.sample_rate
        time.sleep(max(0, self._due - time.monotonic()))
        return data

    def close(self):
        pass
