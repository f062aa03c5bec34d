"""Scenes as files, and a receiver that owes nothing to the emulator."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import tomli_w

from sdrradar.stream.radio import Block
from tests.support import white


def scene_file(**tables):
    Path("scene.toml").write_text(tomli_w.dumps({"version": 1} | tables))
    return "scene.toml"


def as_json(sdrradar, *arguments, status=0):
    found, out, errors = sdrradar(*arguments, "--json")
    assert found == status, errors
    return json.loads(out)


class Receiver:
    """Noise at −60 dBFS plus `hear(tuning, count)`, after `shape`. It cannot transmit."""

    real_time, is_closed = False, False

    def __init__(self, hear=lambda tuning, count: 0, shape=lambda samples: samples, **read_back):
        self._hear, self._shape, self._read_back = hear, shape, read_back
        self._random = np.random.default_rng(0)

    def configure(self, wanted):
        assert wanted.receive_only
        tuning = replace(wanted, **{key: read(wanted) for key, read in self._read_back.items()})
        count = round(0.05 * tuning.sample_rate)
        self._unread = self._shape(white(self._random, count) / 1000 + self._hear(tuning, count))
        return tuning

    def receive(self, out):
        count = min(len(out), len(self._unread), 30_011)
        assert count
        out[:count], self._unread = self._unread[:count], self._unread[count:]
        return Block(count)

    def close(self):
        self.is_closed = True
