"""Every option, declared once for the command line, config files, recordings and the window."""

from sdrradar.settings.layers import combine, config_text, presets, read_config
from sdrradar.settings.model import Outputs, Settings

__all__ = ["Outputs", "Settings", "combine", "config_text", "presets", "read_config"]
