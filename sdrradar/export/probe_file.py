"""One frame of a probe as a file, for another transmitter to play."""

from pathlib import Path

import numpy as np

from sdrradar.export.paths import writable
from sdrradar.iq import SigmfWriter
from sdrradar.planning.plan import Plan
from sdrradar.runs.provenance import Provenance

_SIGMF = (".sigmf-meta", ".sigmf-data", ".sigmf")


def write_probe(plan: Plan, name: str, overwrite: bool) -> Path:
    """Write .cf32, .npy, or else a SigMF pair, which replays with no options."""
    frame, path = plan.probe.frame, Path(name)
    if not path.suffix or path.suffix.lower() in _SIGMF:
        keys = Provenance.of(plan).keys()
        rate, description = plan.grid.sample_rate, f"One frame of {plan.probe.name}."
        with SigmfWriter(
            path, sample_rate=rate, extension=keys, overwrite=overwrite, description=description
        ) as writer:
            writer.begin_capture(0, plan.carrier)
            writer.write(frame)
        return writer.meta_path
    with writable(path, overwrite, (".cf32", ".npy", _SIGMF[0])).open("wb") as file:
        if path.suffix.lower() == ".npy":
            np.save(file, frame)
        else:
            file.write(frame.astype("<c8").tobytes())
    return path
