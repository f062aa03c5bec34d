"""`python -m benchmarks.reach`: the range that `sdrradar waveform` predicts, and that measured."""

from typing import Any

from benchmarks.timing import print_table
from sdrradar import Scene, Target, simulate
from sdrradar.diagnostics.reach import DETECTION_PROBABILITY, TYPICAL, Budget
from sdrradar.planning.plan import Custom, Plan
from sdrradar.runs.live.tuning import plan_live

FRAMES, HALVINGS = 10, 5
_OPTIONS: dict[str, Any] = {
    "waveform": "spread-pulsone",
    "carrier": 5.8e9,
    "bandwidth": 1e6,
    "duration": 0.1,
    "max_range": 1500,
    "max_velocity": 30,
}
_CASES = ((70, 0), (60, 1), (45, 1))
"""The isolation in dB, and the loop noise in degrees."""


def is_seen(scene: Scene, target: Target, distance: float, plan: Plan) -> bool:
    """Whether its body is detected often enough, while it is held at this range."""
    held = target.model_copy(update={"range_m": distance, "moving": False})
    results = simulate(scene.model_copy(update={"targets": (held,)}), FRAMES, **_OPTIONS)
    found = sum(
        any(
            abs(each.range_m - distance) < plan.range_cell
            and abs(each.velocity_mps - (target.velocity_mps or 0)) < 2 * plan.velocity_cell
            for each in result.detections
        )
        for result in results
    )
    return found >= DETECTION_PROBABILITY * FRAMES


def row(isolation: float, loop_noise: float, target: Target) -> list[str]:
    link = {"power_dbm": 0, "tx_antenna_dbi": 12, "rx_antenna_dbi": 12, "isolation_db": isolation}
    scene = Scene(noise_dbfs=-70, link=link, faults={"loop_noise_deg": loop_noise})
    plan = plan_live(_OPTIONS, scene, Custom())[2]
    reach = Budget(plan, scene).reach(target)
    near, far = reach.range_m / 2.5, reach.range_m * 2
    for _ in range(HALVINGS):
        middle = (near * far) ** 0.5
        near, far = (middle, far) if is_seen(scene, target, middle, plan) else (near, middle)
    ranges = (f"{each:.0f}" for each in (reach.range_m, (near * far) ** 0.5))
    return [f"{isolation}", f"{loop_noise}", target.name, reach.limit, *ranges]


def main() -> None:
    header = ["Isolation (dB)", "Loop noise (°)", "Target", "Limit", "Predicted (m)", "Found (m)"]
    print_table("Reach", header, [row(*case, target) for case in _CASES for target in TYPICAL])


if __name__ == "__main__":
    main()
