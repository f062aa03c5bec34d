"""Reading and writing IQ files.

`opening` picks a reader from `sigmf` or `formats`, each of which follows `interface`, and returns a
`Recording`. The other modules here are what the readers and writers share.
"""

from sdrradar.iq.interface import Capture, Sourced
from sdrradar.iq.opening import open_recording
from sdrradar.iq.recording import Recording
from sdrradar.iq.sigmf.writer import SigmfWriter

__all__ = ["Capture", "Recording", "SigmfWriter", "Sourced", "open_recording"]
