import pytest

from sdrradar import waveforms
from tests.api.support import install


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """An empty folder, and no waveform classes left over from other tests."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(waveforms, "_registered", {})


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Installs the entry points of `support`, and returns the folder that holds them."""
    return install(tmp_path / "site", monkeypatch)
