import gc
import os
import shutil
from contextlib import ExitStack, suppress

import pytest

from sdrradar.errors import RadioError
from sdrradar.hardware.pluto import libiio
from sdrradar.hardware.soapy import libsoapy
from sdrradar.stream.registry import open_radio
from tests.hardware.pluto_rig import PlutoRig
from tests.hardware.soapy_rig import SoapyRig, build_module

pytest.register_assert_rewrite("tests.hardware.support")


def _missing(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def _require(driver):
    try:
        driver.load()
    except RadioError as error:
        _missing(str(error))


@pytest.fixture(scope="session")
def soapy_module(tmp_path_factory):
    """Has SoapySDR load the simulated module, here and in child processes."""
    _require(libsoapy)
    remedy = "Run: sudo apt install --no-install-recommends g++ libsoapysdr-dev"
    if not shutil.which("g++"):
        _missing(f"the simulated SoapySDR device needs a compiler. {remedy}")
    folder = tmp_path_factory.mktemp("soapy")
    compiler = build_module(folder)
    if "SoapySDR/Device.hpp: No such file" in compiler.stderr:
        _missing(f"the simulated SoapySDR device needs SoapySDR's headers. {remedy}")
    assert compiler.returncode == 0, compiler.stderr
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOAPY_SDR_PLUGIN_PATH", str(folder))
        patch.setenv("SOAPY_SDR_ROOT", str(folder))  # Hides the system's own modules.
        yield


@pytest.fixture
def pluto(tmp_path):
    _require(libiio)
    rig = PlutoRig(tmp_path)
    gc.disable()  # libiio lets go of a radio only when its objects die, which must not wait.
    yield rig
    gc.enable()
    rig.stop()


@pytest.fixture
def soapy(soapy_module, tmp_path):
    rig = SoapyRig(tmp_path)
    yield rig
    assert not rig.panel.misuses


@pytest.fixture(params=["pluto", "soapy"])
def rig(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def connect(rig):
    """Sets the rig's panel, and opens it as a radio that closes when the test ends."""

    def close(radio):
        rig.panel.set(frozen=0, unplugged=0)
        with suppress(RadioError):
            radio.close()

    with ExitStack() as stack:

        def connect(**settings):
            rig.panel.set(**settings)
            radio = open_radio(rig.spec)
            stack.callback(close, radio)
            return radio

        yield connect
