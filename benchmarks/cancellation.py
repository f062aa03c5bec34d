"""`python -m benchmarks.cancellation`: how far under the leakage a target is still found."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

from benchmarks.timing import print_table
from sdrradar import Result, Scene, live

FRAMES, MOST_FAILURES = 20, 2
_LEAKAGE_DB = -20
_DEPTHS_DB = range(20, 90, 2)
_RADIO = {"latency_s": 1.2345e-3, "oscillator_offset_hz": 3, "adc_bits": 12}
_FILTERS = {"filter_share": 0.67, "ring_db": -26, "ring_delay_s": 60e-9}
_WIFI = [{"level_db": 30, "duty": 0.1}]
_NEAR, _FAR = (14, 1.4), (700, -10)
"""A range in m and a velocity in m/s: in the leakage's cell, and beyond every static path."""


@dataclass(frozen=True)
class Bench:
    """`pluto-stream` at 2.45 GHz, with noise at −60 dBFS, leakage and two walls."""

    name: str
    loop_noise_deg: float = 0
    waveform: str = "spread-pulsone"
    is_cabled: bool = False

    def depth(self, place: tuple[float, float], needs_sign: bool) -> str:
        """The most dB under the leakage at which the target is clean, by bisection."""
        count = bisect_left(_DEPTHS_DB, True, key=lambda db: self._fails(db, place, needs_sign))
        return str(_DEPTHS_DB[count - 1]) if count else "none"

    def _fails(self, depth: float, place: tuple[float, float], needs_sign: bool) -> bool:
        options: dict[str, Any] = {"preset": "pluto-stream", "carrier": 2.45e9, "objects": "points"}
        options |= {"waveform": self.waveform} | (
            {"reference_channel": 1} if self.is_cabled else {}
        )
        failures = 0
        with live(self._scene(depth, place), frames=FRAMES, **options) as radar:
            for result in radar:
                failures += not _is_clean(result, place, needs_sign)
                if failures > MOST_FAILURES:
                    return True
        return False

    def _scene(self, depth: float, place: tuple[float, float]) -> Scene:
        target = {"range_m": place[0], "velocity_mps": place[1], "moving": False}
        tables = {
            "leakage": {"gain_db": _LEAKAGE_DB},
            "clutter": [
                {"range_m": distance, "gain_db": _LEAKAGE_DB - down}
                for distance, down in ((12, 16), (170, 28))
            ],
            "target": [target | {"gain_db": _LEAKAGE_DB - depth}],
            "faults": _RADIO,
        }
        if self.loop_noise_deg:
            faults = _RADIO | _FILTERS | {"loop_noise_deg": self.loop_noise_deg}
            tables |= {"faults": faults, "packets": _WIFI}
        return Scene.model_validate(tables)


def _is_clean(result: Result, place: tuple[float, float], needs_sign: bool) -> bool:
    """Whether the one detection is within half a cell of the target, or of its flagged mirror."""
    if len(result.detections) != 1 or (needs_sign and result.detections[0].ambiguous):
        return False
    (found,), (distance, velocity) = result.detections, place
    miss = min(abs(sign * found.velocity_mps - velocity) for sign in (1, -1)[: 1 + found.ambiguous])
    return abs(found.range_m - distance) < 75 and miss < 0.12


BENCHES = (
    Bench("An ideal radio"),
    Bench("0.6°", 0.6),
    Bench("1°", 1.0),
    Bench("1.3°", 1.3),
    Bench("1.3°, with a cabled reference", 1.3, is_cabled=True),
    Bench("1°, `chirp-train`", 1.0, "chirp-train"),
    Bench("1°, `pulsone`", 1.0, "pulsone"),
)


def main() -> None:
    cases = ((_NEAR, False), (_NEAR, True), (_FAR, False))
    rows = [[bench.name, *(bench.depth(*case) for case in cases)] for bench in BENCHES]
    header = ["Loop noise", "In the leakage's cell", "With a sure sign", "At 700 m"]
    print_table("Depth under the leakage, in dB", header, rows)


if __name__ == "__main__":
    main()
