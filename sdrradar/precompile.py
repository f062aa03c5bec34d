"""`python -m sdrradar.precompile` compiles the inner loops now, so that no first run waits."""

from sdrradar.api.functions import simulate


def precompile() -> None:
    """Run each correlator once, with sync, clutter cancellation and the fit."""
    for waveform in ("pulsone", "spread-pulsone"):
        simulate("paper-three", waveform=waveform, clutter="static")
    simulate("bench", duration=0.01)


if __name__ == "__main__":
    precompile()
