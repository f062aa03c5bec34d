"""Another package's waveform in the console."""

from tests.api.support import Noise, install
from tests.gui.support import choose, live_run


def test_the_probe_list_offers_it_and_it_runs(open_console, tmp_path, monkeypatch):
    install(tmp_path / "site", monkeypatch)
    console = open_console(live_run())
    choose(console.window.sidebar.radar.inputs["waveform"], "noise")
    assert isinstance(console.fresh_picture().plan.probe, Noise)
