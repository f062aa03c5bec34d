"""`python -m sdrradar.precompile` compiles the inner loops now, so that no first run waits."""

from sdrradar.api.functions import simulate
from sdrradar.emulator.scene import Scene


def precompile() -> None:
    """Run each correlator once, with sync, clutter cancellation and the fit."""
    for waveform in ("pulsone", "spread-pulsone"):
        simulate("paper-three", waveform=waveform, clutter="static")
    simulate("paper-three", waveform="chirp-pair", channels=2, spacing=0.1)
    simulate("drone", duration=0.01)
    # A strong mover under strong phase noise brings every remaining stage to work.
    mover = {"range_m": 300, "doppler_hz": 800, "snr_db": 50}
    busy = Scene.load("bench").tables() | {"target": [mover], "faults": {"loop_noise_deg": 5}}
    simulate(Scene.model_validate(busy), duration=0.01, max_velocity=100)


if __name__ == "__main__":
    precompile()
