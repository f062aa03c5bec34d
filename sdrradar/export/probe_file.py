"""One frame of a probe as a file, for another transmitter to play."""

from pathlib import Path

import numpy as np

from sdrradar.export.paths import writable
from sdrradar.iq import SigmfWriter
from sdrradar.runs.extension import Provenance
from sdrradar.runs.planning import Plan, Transmission

_SIGMF = (".sigmf-meta", ".sigmf-data", ".sigmf")


def write_probe(plan: Plan, transmission: Transmission | None, name: str, overwrite: bool) -> Path:
    """Write .cf32, .npy, or else a SigMF pair, which replays with no options."""
    frame, path = plan.setup.probe.frame, Path(name)
    if not path.suffix or path.suffix.lower() in _SIGMF:
        keys = Provenance.of(plan.settings, transmission).keys()
        rate, description = plan.setup.grid.sample_rate, f"One frame of {plan.setup.probe.name}."
        with SigmfWriter(
            path, sample_rate=rate, extension=keys, overwrite=overwrite, description=description
        ) as writer:
            writer.begin_capture(0, plan.setup.carrier)
            writer.write(frame)
        return writer.meta_path
    with writable(path, overwrite, (".cf32", ".npy", _SIGMF[0])).open("wb") as file:
        if path.suffix.lower() == ".npy":
            np.save(file, frame)
        else:
            file.write(frame.astype("<c8").tobytes())
    return path
