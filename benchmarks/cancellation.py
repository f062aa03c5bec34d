"""`python -m benchmarks.cancellation`: how deep, and how slow, a target is still found."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks.timing import print_table
from sdrradar import Result, Scene
from sdrradar.emulator.channel import Channel
from sdrradar.planning.planner import make_plan
from sdrradar.runs.pipeline import Pipeline
from sdrradar.settings import combine
from sdrradar.stream.radio import Tuning
from sdrradar.stream.stored import Stored
from sdrradar.waveforms import BUILT_IN

TRIALS, MOST_FAILURES = 20, 2
TARGET_SNR_DB = 25
_NOISE_DBFS = -68
"""Over half a step of the ADC, which leaves the most room for the leakage."""

_LINEWIDTHS_HZ = (0, 1e-4, 1e-2)
_DEPTHS_DB = range(10, 101, 10)
_CELLS = (8, 4, 3, 2, 1.5, 1, 0.75, 0.6)


@dataclass(frozen=True)
class Trials:
    """Single frames, with the target either far from every static path or in the leakage's cell."""

    pipeline: Pipeline
    is_apart: bool

    def is_clean(
        self, seed: int, depth: float = 40, cells: float = 4, linewidth: float = 0
    ) -> bool:
        """Whether the target is found within a quarter cell, and nothing else is."""
        random, plan = np.random.default_rng(seed), self.pipeline.plan
        distance = random.uniform(3000, 6000) if self.is_apart else random.uniform(0, 20)
        velocity = cells * plan.velocity_cell * random.choice([-1, 1])
        leakage = TARGET_SNR_DB + depth
        faults = {"latency_s": random.uniform(0, 0.02), "linewidth_hz": linewidth}
        tables = {
            "noise_dbfs": _NOISE_DBFS,
            "leakage": {"snr_db": leakage},
            "clutter": [
                {"range_m": random.uniform(10, 1500), "snr_db": leakage - down}
                for down in (15, 20, 30, 40)
            ],
            "target": [
                {
                    "range_m": distance,
                    "velocity_mps": velocity,
                    "snr_db": TARGET_SNR_DB,
                    "moving": False,
                }
            ],
            "faults": faults | {"oscillator_offset_hz": 3, "adc_bits": 12},
        }
        misses = [
            max(
                abs(each.range_m - distance) / plan.range_cell,
                abs(each.velocity_mps - velocity) / plan.velocity_cell,
            )
            for each in self._first_result(Scene.model_validate(tables), seed).detections
        ]
        return len(misses) == 1 and misses[0] < 0.25

    def _first_result(self, scene: Scene, seed: int) -> Result:
        plan, samples = self.pipeline.plan, np.empty(5 * 2**16, np.complex64)
        tuning = Tuning(plan.grid.sample_rate, plan.carrier)
        Channel(scene, tuning, plan.probe.frame, (seed, 0), 0).render(0, 0, samples)
        self.pipeline.framer.start(Stored.of_array(samples))
        result = self.pipeline.next()
        assert result
        return result


def hardest(name: str, values: Iterable[float], trial: Callable[..., bool]) -> str:
    """The last of an argument's values, easiest first, up to which every one passes."""
    passed = "none"
    for value in values:
        if sum(not trial(seed, **{name: value}) for seed in range(TRIALS)) > MOST_FAILURES:
            break
        passed = f"{value:g}"
    return passed


def row(waveform: str, is_apart: bool) -> list[str]:
    plan = make_plan(combine({"waveform": waveform}), over_the_air=True)
    trial = Trials(Pipeline(plan), is_apart).is_clean
    depths = [
        hardest("depth", _DEPTHS_DB, partial(trial, linewidth=each)) for each in _LINEWIDTHS_HZ
    ]
    return [waveform, *depths, hardest("cells", _CELLS, trial)]


def main() -> None:
    header = ["Waveform", *(f"dB at linewidth {each:g} Hz" for each in _LINEWIDTHS_HZ), "Slowest"]
    for is_apart, title in ((True, "Far from static paths"), (False, "In the leakage's cell")):
        print_table(title, header, [row(waveform, is_apart) for waveform in BUILT_IN])


if __name__ == "__main__":
    main()
