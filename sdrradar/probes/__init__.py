"""The waveforms, one a file, each with its fast correlator."""

from sdrradar.dd.grid import Grid, Window
from sdrradar.dd.lattice import best_root
from sdrradar.probes.chirp_pairs import ChirpPairs
from sdrradar.probes.chirp_train import ChirpTrain
from sdrradar.probes.probe import Probe
from sdrradar.probes.pulsone import Pulsone
from sdrradar.probes.spread import SpreadPulsone


def make_probe(waveform: str, grid: Grid, window: Window, root: int | None = None) -> Probe:
    """The probe of that name. A spread pulsone takes `root`, or the best one for the window."""
    match waveform:
        case "pulsone":
            return Pulsone(grid)
        case "spread-pulsone":
            return SpreadPulsone(grid, root or best_root(grid, window))
        case "chirp-pair":
            return ChirpPairs(grid, 1)
        case "chirp-two-pair":
            return ChirpPairs(grid, 2)
        case "chirp-train":
            return ChirpTrain(grid)
    raise ValueError(f"there is no waveform named {waveform!r}")
