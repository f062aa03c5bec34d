"""Every command's flags, choices and exit statuses."""

import re

import pytest

from tests.released.support import RECORDINGS, SMALL_FLAGS, WAVEFORMS, lines_of, words

PROBE = """--config --preset --waveform --bandwidth --duration --delay-period --sample-rate
    --carrier --spread-root --reference --reference-channel --reference-variable --max-delay
    --max-doppler --max-range --max-velocity --format --overwrite --json"""
RUN = f"""{PROBE} --reference-format --scene --sync --max-offset --range-offset --clutter --taper
    --estimator --model-error --pfa --frames --headless --csv --save-map --save-picture --score"""
READING = "--format --channel --variable --swap-iq --sample-rate --carrier"
FLAGS = {
    "live": f"""{RUN} --radio --tx-gain --rx-gain --burst --receive-only --seed --record
        --record-format""",
    "replay": f"{RUN} {READING} --start --start-frame --loop --workers --scheduler",
    "waveform": f"{PROBE} -o --output --plot --range-resolution --velocity-resolution",
    "info": f"{READING} --json",
    "convert": f"{READING} -o --output --overwrite",
    "study": "-o --output --quick --seed --trials --workers --scheduler --overwrite",
    "doctor": "--scan",
    "mute": "--radio",
}
SWITCHES = """--headless --json --overwrite --score --receive-only --swap-iq --loop --quick --scan
    --no-headless --no-json --no-overwrite --no-score --no-receive-only --no-swap-iq --no-loop"""
UNDOING = {
    "live": "--no-headless --no-json --no-overwrite --no-score --no-receive-only",
    "replay": "--no-headless --no-json --no-overwrite --no-score --no-swap-iq --no-loop",
    "waveform": "--no-overwrite",
}
ONE_FRAME = [*SMALL_FLAGS, "--headless", "--frames", "1"]


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_taken(sdrradar, command):
    """The whole line is parsed before --help ends the command, so nothing is run."""
    arguments = []
    for flag in words(f"{FLAGS[command]} {UNDOING.get(command, '')}"):
        arguments += [flag] if flag in words(SWITCHES) else [flag, "1"]
    assert sdrradar(command, *arguments, "--help")[0] == 0
    assert sdrradar(command, "--no-such-flag", "--help")[0] == 2


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_in_the_help(sdrradar, command):
    status, out, _ = sdrradar(command, "-h")
    assert status == 0
    assert words(FLAGS[command]) <= set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", out))


def test_the_commands_studies_and_version_are_listed(sdrradar):
    assert FLAGS.keys() <= words(sdrradar("--help")[1])
    studies = words("maps rectangles snr cost capacity detection fit all")
    status, out, _ = sdrradar("study")
    assert (status, studies - words(out)) == (0, set())
    status, out, _ = sdrradar("--version")
    assert status == 0
    assert re.search(r"\d+\.\d+", out)


@pytest.mark.parametrize("name", ["paper", "pluto-stream", "pluto-burst"])
def test_the_presets_keep_their_names(sdrradar, name):
    """What they hold may change, so the grid and the window are given."""
    grid = [*SMALL_FLAGS, "--delay-period=100us", "--sample-rate=400kHz", "--carrier=2.45GHz"]
    window = ["--max-delay=50us", "--max-doppler=1kHz"]
    assert sdrradar("waveform", "--preset", name, *grid, *window)[0] == 0
    assert sdrradar("waveform", "--preset", f"not-{name}", *grid, *window)[0] == 2


@pytest.mark.parametrize(
    "choice",
    [
        *(f"--waveform={name}" for name in WAVEFORMS),
        *["--sync=direct-path", "--sync=none", "--clutter=static", "--clutter=none"],
        *["--taper=hann", "--taper=none", "--estimator=peaks", "--estimator=fit"],
        *["--record-format=cf32", "--record-format=cs16", "--radio=emulator", "--receive-only"],
    ],
)
def test_every_choice_runs(sdrradar, choice):
    assert sdrradar("live", *ONE_FRAME, "--scene", "paper-one", choice)[:2] == (0, "")


def test_with_no_command_it_runs_live(sdrradar):
    assert sdrradar(*ONE_FRAME, "--json")[:2] == sdrradar("live", *ONE_FRAME, "--json")[:2]


@pytest.mark.parametrize(
    ("options", "frames"),
    [
        (["--start", "10ms"], [2, 3]),
        (["--start-frame", "3"], [3]),
        (["--frames", "1", "--workers", "1"], [0]),
    ],
)
def test_a_replay_seeks_and_stops(sdrradar, options, frames):
    status, out, _ = sdrradar("replay", RECORDINGS / "pulsone", "--headless", "--json", *options)
    assert (status, [line["frame"] for line in lines_of(out)]) == (0, frames)


def test_a_replay_loops(sdrradar):
    options = ["--headless", "--json", "--loop", "--frames", "6"]
    assert len(lines_of(sdrradar("replay", RECORDINGS / "pulsone", *options)[1])) == 6


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["replay", RECORDINGS / "pulsone", "--headless", "--score"], 0),
        (["replay", RECORDINGS / "pulsone", "--headless", "--score", "--max-range=3km"], 1),
        (["replay", "missing.sigmf-meta", "--headless"], 2),
        (["info", "missing.sigmf-meta"], 2),
        (["--headless", "--bandwidth", "wide"], 2),
        (["--headless", "--radio", "no-such-radio:1", "--carrier", "2.45GHz"], 2),
        (["waveform", "--max-delay", "1ms"], 2),
        (["study", "no-such-study"], 2),
        (["no-such-command"], 2),
    ],
)
def test_exit_statuses(sdrradar, arguments, status):
    found, out, err = sdrradar(*arguments)
    assert (found, out) == (status, "")
    assert "Traceback" not in err


def test_nothing_is_replaced_without_overwrite(sdrradar, tmp_path):
    (tmp_path / "kept.csv").write_text("kept")
    assert sdrradar(*ONE_FRAME, "--csv", "kept.csv")[0] == 2
    assert (tmp_path / "kept.csv").read_text() == "kept"
    assert sdrradar(*ONE_FRAME, "--csv", "kept.csv", "--overwrite")[0] == 0
