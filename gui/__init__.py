"""The bench console. Installed as `sdrradar.gui`."""
