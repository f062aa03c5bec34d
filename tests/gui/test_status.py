"""The status bar tells the truth under overload, and shows what is removed."""

import threading
from dataclasses import replace

import pytest

from sdrradar import Scene
from sdrradar.gui.model import controller
from sdrradar.processing.result import Interference, Lock
from sdrradar.stream.radio import Block
from sdrradar.stream.stored import Stored
from tests.gui.support import PATIENCE, SCENE, Bench, live_run, type_in, until

LEAKY = Scene.model_validate(SCENE.tables() | {"leakage": {"snr_db": 70}})
BUSY = Scene.model_validate(
    LEAKY.tables()
    | {
        "packets": [{"level_db": 35, "duty": 0.15}],
        "carrier": [{"level_db": 25, "offset_hz": 1.2e5}],
    }
)


class Broken(Bench):
    """Once `is_broken`, it reports a gap before every block."""

    is_broken = False

    def receive(self, out):
        return Block(super().receive(out).count, 80_000 * self.is_broken)


def test_a_slow_change_shows_its_step_in_place_of_the_lock_and_can_be_muted(
    open_console, monkeypatch
):
    radio, release = Bench(), threading.Event()
    console = open_console(live_run(radio, LEAKY))
    status, switch = console.window.status, console.window.tools.transmit
    until(lambda: status.lock.text.startswith("Locked"))
    of_array = Stored.of_array  # The source of a warm-up's frame.
    monkeypatch.setattr(Stored, "of_array", lambda *x: release.wait(2 * PATIENCE) and of_array(*x))
    try:
        console.window.controller.apply({"pfa": 1e-9})
        until(lambda: status.lock.text.startswith("Warming up…"))
        assert status.activity.text == "● Working"
        console.window.controller.apply({"taper": "hann"})
        until(lambda: status.lock.text.endswith("1 queued"))
        console.press("Esc")
        until(lambda: switch.text() == "Transmitter off")
    finally:
        release.set()
    until(lambda: status.lock.text == "No lock: the transmitter is off")
    assert not radio.on_air


def test_with_no_whole_frame_it_says_why_and_still_takes_commands(open_console):
    radio = Broken()
    console = open_console(live_run(radio, LEAKY))
    status, banner = console.window.status, console.window.banner
    radio.is_broken = True
    until(lambda: status.activity.text == "● No frames")
    assert "Locked" not in status.lock.text
    assert "a frame needs 20 ms" in banner.text.text()
    assert banner.isVisible()
    type_in(console.window.sidebar.radar.inputs["duration"], "4ms")
    until(lambda: console.picture.plan.grid.duration == pytest.approx(0.004))
    until(lambda: status.lock.text.startswith("Locked"))
    assert not banner.isVisible()


def test_a_mute_while_another_source_opens_holds_for_it(console, monkeypatch):
    def open_slowly(options):
        console.worker.set_transmit(False).result()
        return live_run()

    monkeypatch.setattr(controller, "open_live", open_slowly)
    console.window.controller.restart()
    until(lambda: console.picture.source == 1)
    assert not console.worker.is_transmitting


def test_what_is_removed_is_shown_until_its_switch_is_cleared(open_console):
    console = open_console(live_run(scene=BUSY, waveform="spread-pulsone"))
    cell, marks = console.window.status.removed, console.window.spectrum.carriers
    until(lambda: "% blanked, 1 carrier" in cell.text and "Carrier at 120 kHz" in cell.toolTip())
    until(lambda: list(marks.getData()[0]) == pytest.approx([1.2e5], abs=50))
    console.window.sidebar.processing.inputs["interference"].click()
    assert console.fresh_picture().result.interference is None
    until(lambda: not len(marks.data) and "blanked" not in cell.text)


def test_a_busy_channel_and_a_lock_without_an_offset_are_worded(replay):
    status, picture = replay.window.status, replay.picture
    until(lambda: status.lock.text == "Sync off")
    result = replace(
        picture.result,
        sync=Lock(locked=True, snr_db=60, level_dbfs=-30),
        interference=Interference(blanked=0.55, carriers=()),
    )
    status.show_picture(replace(picture, result=result), 0)
    assert (status.lock.text, status.removed.text) == (
        "Locked at −30.0 dBFS",
        "Too busy: 55% blanked",
    )


def test_the_processing_tab_sets_the_stages_and_takes_an_offset_in_ppm(open_console):
    console = open_console(live_run(scene=LEAKY, carrier=1e8))
    inputs = console.window.sidebar.processing.inputs
    inputs["phase_noise"].click()
    inputs["response"].click()
    type_in(inputs["max_offset"], "30ppm")
    plan = console.fresh_picture().plan
    assert (plan.removes_phase_noise, plan.learns_response) == (False, False)
    assert (plan.max_offset, inputs["max_offset"].text()) == (pytest.approx(3000), "30 ppm")
    type_in(inputs["max_offset"], "20 ppm")
    inputs["clutter"].click()
    assert console.fresh_picture().plan.max_offset == pytest.approx(2000)
    assert not inputs["phase_noise"].isEnabled()
