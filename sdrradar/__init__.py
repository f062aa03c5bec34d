"""A software-defined delay-Doppler radar built on Zak-OTFS waveforms."""

import pkgutil

# Run from a checkout, this folder would hide an installed `sdrradar.gui` and `sdrradar.hardware`.
__path__ = pkgutil.extend_path(__path__, __name__)
