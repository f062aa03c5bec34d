"""`python -m benchmarks.cancellation`: how deep, and how slow, a target is still found."""

from collections.abc import Callable, Iterable
from typing import Any, get_args

import numpy as np

from benchmarks.timing import print_table
from sdrradar import Scene, simulate
from sdrradar.settings.model import Waveform

TRIALS, LEAST_CLEAN = 10, 9
TARGET_SNR_DB = 25
_LINEWIDTHS_HZ = (0, 1e-4, 1e-2)
_DEPTHS_DB = range(10, 101, 10)
_CELLS = (8, 4, 3, 2, 1.5, 1, 0.75, 0.6)


def is_clean(
    waveform: str, seed: int, depth: float, cells: float, apart: bool, linewidth: float
) -> bool:
    """Whether one frame shows the target within a quarter cell, and nothing else."""
    random = np.random.default_rng(seed)
    distance = random.uniform(3000, 6000) if apart else random.uniform(0, 20)
    doppler, leakage = 50 * cells * random.choice([-1, 1]), TARGET_SNR_DB + depth
    clutter = [
        {"range_m": random.uniform(10, 1500), "snr_db": leakage - down} for down in (15, 20, 30, 40)
    ]
    faults = {
        "latency_s": random.uniform(0, 0.02),
        "oscillator_offset_hz": 3,
        "linewidth_hz": linewidth,
        "adc_bits": 12,
    }
    target = {"range_m": distance, "doppler_hz": doppler, "snr_db": TARGET_SNR_DB}
    tables = {
        "leakage": {"snr_db": leakage},
        "clutter": clutter,
        "target": [target],
        "faults": faults,
    }
    # The noise is 0.6 of a step of the ADC, which leaves the most room for the leakage.
    (result,) = simulate(
        Scene.model_validate(tables | {"noise_dbfs": -68}), waveform=waveform, seed=seed
    )
    cell = 50 * {"chirp-pair": 2, "chirp-two-pair": 4}.get(waveform, 1)
    hits = [
        abs(d.range_m - distance) < 37.5 / 4 and abs(d.doppler_hz - doppler) < cell / 4
        for d in result.detections
    ]
    return hits == [True]


def hardest(values: Iterable[float], trial: Callable[[float, int], bool]) -> str:
    """The last of the values, easiest first, up to which every one passes."""
    passed = "none"
    for value in values:
        failures = 0
        for seed in range(TRIALS):
            failures += not trial(value, seed)
            if failures > TRIALS - LEAST_CLEAN:
                return passed
        passed = f"{value:g}"
    return passed


def row(waveform: str, apart: bool) -> list[Any]:
    def deepest(linewidth: float) -> str:
        return hardest(
            _DEPTHS_DB, lambda depth, seed: is_clean(waveform, seed, depth, 4, apart, linewidth)
        )

    slowest = hardest(_CELLS, lambda cells, seed: is_clean(waveform, seed, 40, cells, apart, 0))
    return [waveform, *map(deepest, _LINEWIDTHS_HZ), slowest]


def main() -> None:
    header = [
        "Waveform",
        *(f"Depth (dB), linewidth {each:g} Hz" for each in _LINEWIDTHS_HZ),
        "Slowest (1/T)",
    ]
    for apart, title in ((True, "Away from static paths"), (False, "In the leakage's range cell")):
        print_table(title, header, [row(waveform, apart) for waveform in get_args(Waveform)])


if __name__ == "__main__":
    main()
