"""Reading and writing IQ files."""

from sdrradar.iq.interface import Capture, Sourced
from sdrradar.iq.opening import open_recording
from sdrradar.iq.recording import Recording
from sdrradar.iq.sigmf.writer import SigmfWriter

__all__ = ["Capture", "Recording", "SigmfWriter", "Sourced", "open_recording"]
