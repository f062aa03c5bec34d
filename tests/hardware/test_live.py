"""`sdrradar live` as a process of its own, against each simulated radio."""

import json
import signal
import subprocess
import sys
from contextlib import ExitStack, closing
from itertools import islice

import pytest

from sdrradar.settings.layers import presets
from sdrradar.units import SPEED_OF_LIGHT
from tests.hardware.launcher import PATIENCE, PROBE, Launcher
from tests.hardware.pluto_rig import RX


@pytest.fixture(scope="module")
def launcher():
    launcher = Launcher()
    yield launcher
    launcher.stop()


@pytest.fixture
def live(rig, launcher):
    rig.panel.paced = True
    with ExitStack() as stack:
        yield lambda *options, **faults: stack.enter_context(
            closing(launcher.start(arguments(rig, *options), **faults))
        )


def arguments(rig, *options):
    return ["live", "--radio", rig.spec, *PROBE, "--headless", "--json", *options]


def assert_finds_the_echo(result, rig, sample_rate=2e6):
    """To a tenth of a cell, which is 150 m by 50 Hz."""
    assert result["sync"]["locked"]
    (detection,) = result["detections"]
    distance = SPEED_OF_LIGHT / 2 * rig.panel.echo_delay / sample_rate
    assert detection["range_m"] == pytest.approx(distance, abs=15)
    assert detection["doppler_hz"] == pytest.approx(rig.panel.doppler, abs=5)


def wait_until_on_air(process, rig):
    assert_finds_the_echo(next(process.results()), rig)
    assert rig.panel.sending


def assert_fails_clearly(process, status, cause):
    assert process.wait() == status
    errors = process.errors.read()
    assert cause in errors.splitlines()[-1]
    assert "Traceback" not in errors


def test_it_finds_the_echo_on_axes_that_follow_a_coerced_rate_and_ends_muted(rig):
    rig.panel.set(paced=True, rate_step=960_000, doppler=-1730)
    command = [sys.executable, "-m", "sdrradar", *arguments(rig, "--frames", "5")]
    run = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == 0, run.stderr
    results = [json.loads(line) for line in run.stdout.splitlines()]
    assert len(results) == 5
    for result in results:
        assert_finds_the_echo(result, rig, sample_rate=1.92e6)
    assert "1.92 MHz" in run.stderr
    assert rig.muted


def test_each_burst_is_synchronised_afresh(rig, live):
    process = live("--burst", "2", "--frames", "6")
    results = list(process.results())
    assert (process.wait(), len(results)) == (0, 6)
    for result in results:
        assert_finds_the_echo(result, rig)
    assert len({result["dropped_samples"] for result in results}) >= 3
    assert rig.muted


@pytest.mark.parametrize("fault", ["overflow", "dropped connection"])
def test_a_gap_is_counted_and_the_echo_found_again(rig, live, fault):
    process = live()
    before = next(process.results())["dropped_samples"]
    if fault == "overflow":
        rig.panel.overflow = 4321
    else:
        rig.drop()
    after = (result for result in process.results() if result["dropped_samples"] > before)
    results = list(islice(after, 3))
    assert len(results) == 3
    for result in results:
        assert_finds_the_echo(result, rig)


@pytest.mark.parametrize("rig", ["soapy"], indirect=True)
def test_the_echo_is_found_again_after_an_underflow_that_is_never_reported(rig, live):
    rig.panel.quiet_underflow = True
    locked = (result for result in live().results() if result["sync"]["locked"])
    delay = pytest.approx(next(locked)["sync"]["delay_s"], abs=1 / 2e6)  # To within a sample.
    rig.panel.underflow = 777
    shifted = (result for result in locked if result["sync"]["delay_s"] != delay)
    next(shifted)  # This one may span the underflow.
    assert_finds_the_echo(next(shifted), rig)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_mutes_it(rig, live, name):
    process = live()
    wait_until_on_air(process, rig)
    process.send(signal.Signals[name])
    assert process.wait() == 0
    assert rig.muted


def test_a_closed_pipe_mutes_it(rig, live):
    process = live()
    wait_until_on_air(process, rig)
    process.output.close()
    assert process.wait() == 0
    assert rig.muted


def test_an_exception_in_a_thread_mutes_it(rig, live):
    assert_fails_clearly(live(crash_receiver=True), 1, "ZeroDivisionError")
    assert rig.panel.transmissions == 1
    assert rig.muted


@pytest.mark.parametrize(
    ("fault", "cause"), [("fail_tuning", "not be tuned"), ("fail_sending", "not transmit")]
)
def test_a_failure_halfway_through_set_up_mutes_it(rig, live, fault, cause):
    rig.panel.set(**{fault: True})
    assert_fails_clearly(live(), 1, cause)
    assert rig.muted


def test_the_mute_command_silences_what_sigkill_left_on(rig, live, launcher):
    process = live()
    wait_until_on_air(process, rig)
    process.send(signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    rig.drop()  # The radio has seen the connection end before the next one begins.
    assert rig.panel.tx_gain == rig.usual_gain
    with closing(launcher.start(["mute", "--radio", rig.spec])) as mute:
        assert mute.wait() == 0
    assert rig.muted


@pytest.mark.parametrize("rig", ["soapy"], indirect=True)
def test_a_half_duplex_radio_may_only_receive(rig, live):
    rig.panel.half_duplex = True
    assert_fails_clearly(live(), 2, "half duplex")
    process = live("--receive-only", "--frames", "2")
    seen = [(result["sync"]["locked"], result["detections"]) for result in process.results()]
    assert (process.wait(), seen) == (0, [(False, [])] * 2)
    assert not rig.panel.transmissions


@pytest.mark.parametrize("rig", ["pluto"], indirect=True)
def test_the_presets_run_one_after_another_on_a_stock_pluto(rig, launcher):
    """Each finds the echo to a tenth of its cells, through filters that pass the whole probe."""
    runs = [
        (["pluto-stream"], 1e6, 250e-3),
        (["pluto-burst"], 15e6, 32e-3),
        (["paper", "--burst", "1"], 4e6, 20e-3),
    ]
    assert {preset[0] for preset, _, _ in runs} == set(presets()) - {"passive-fm"}
    rig.panel.set(paced=True, echo_delay=16, doppler=200)
    for preset, bandwidth, duration in runs:
        command = ["live", "--radio", rig.spec, "--carrier", "2.45GHz", "--preset", *preset]
        with closing(launcher.start([*command, "--headless", "--json", "--frames", "1"])) as run:
            results = list(run.results())
            assert run.wait() == 0, run.errors.read()
            assert "expect gaps" not in run.errors.read()
        ((detection,),) = (result["detections"] for result in results)
        cell = SPEED_OF_LIGHT / 2 / bandwidth
        assert detection["range_m"] == pytest.approx(8 * cell, abs=cell / 10)
        assert detection["doppler_hz"] == pytest.approx(200, abs=0.1 / duration)
        assert rig.panel.sample_rate == 2 * bandwidth
        assert float(rig.attributes[f"{RX} rf_bandwidth"]) > 1.03 * bandwidth
        assert rig.muted
