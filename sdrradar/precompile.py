"""`python -m sdrradar.precompile` compiles the inner loops now, so that no first run waits."""

from sdrradar.api.functions import simulate
from sdrradar.emulator.scene import Scene


def precompile() -> None:
    """Run each correlator once, with sync, clutter cancellation and the fit."""
    for waveform in ("pulsone", "spread-pulsone"):
        simulate("paper-three", waveform=waveform, clutter="static")
    # Interference, phase noise and a strong mover bring every remaining stage to work.
    busy = Scene.load("bench").tables() | {
        "packets": [{"level_db": 30, "duty": 0.2}],
        "carrier": [{"level_db": 20, "offset_hz": 1e5}],
        "target": [{"range_m": 300, "doppler_hz": 800, "snr_db": 50}],
        "faults": {"loop_noise_deg": 5},
    }
    simulate(Scene.model_validate(busy), duration=0.01, max_velocity=100)


if __name__ == "__main__":
    precompile()
