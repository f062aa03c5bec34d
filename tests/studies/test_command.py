"""`sdrradar study`: its options, its files, and resuming."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from sdrradar.studies.catalogue import STUDIES
from tests.studies.support import NUMBERS, contents, draw_number, read_csv


@pytest.fixture
def study(run, monkeypatch, tmp_path):
    """Runs the command on `NUMBERS`, counting trials, with a SIGTERM after `stop_after` of them."""

    def study(*options, folder="out", stop_after=None):
        def trial(random, scale):
            if study.trials == stop_after:
                os.kill(os.getpid(), signal.SIGTERM)
            study.trials += 1
            return draw_number(random, scale)

        study.trials = 0
        experiments = [replace(NUMBERS, trial=trial)]
        monkeypatch.setattr("sdrradar.cli.commands.study.experiments_of", lambda name: experiments)
        status, _, message = run("study", "snr", "--workers", 1, "-o", tmp_path / folder, *options)
        return status, message

    return study


def test_no_name_lists_the_studies_and_a_wrong_one_is_refused(run):
    status, listing, _ = run("study")
    assert status == 0
    assert [line.split()[0] for line in listing.splitlines()] == [*STUDIES, "all"]
    status, _, message = run("study", "snt")
    assert (status, message.count("\n")) == (2, 1)
    assert all(name in message for name in STUDIES)


def test_help_loads_neither_numba_nor_matplotlib():
    code = (
        "import sys; from sdrradar.cli.main import main; main(['study', '--help']);"
        "sys.exit(bool({'numba', 'matplotlib'} & set(sys.modules)))"
    )
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "rectangles" in shown.stdout


@pytest.mark.parametrize(
    "options", [("--trials", 0), ("--seed", -1), ("--workers", 0), ("--scheduler", "nonsense://")]
)
def test_bad_options_are_refused_in_one_line(study, tmp_path, options):
    status, message = study(*options)
    assert (status, message.count("\n")) == (2, 1)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("folder", ["file", "file/below"])
def test_a_file_in_place_of_the_folder_is_refused(study, tmp_path, folder):
    (tmp_path / "file").write_text("mine")
    status, message = study(folder=folder)
    assert (status, message.count("\n")) == (2, 1)
    assert (tmp_path / "file").read_text() == "mine"


def test_a_trial_depends_on_the_seed_its_case_and_its_number_alone(study, tmp_path):
    def numbers(folder, *options):
        study(*options, folder=folder)
        return [row["number"] for row in read_csv(tmp_path / folder / "numbers.csv")]

    full = numbers("full")
    assert len(set(full)) == 12
    assert numbers("fewer", "--trials", 3) == full[:3] + full[6:9]
    assert numbers("quick", "--quick") == full[6:8]
    assert not set(numbers("other", "--seed", 2**70)) & set(full)


def test_an_interrupted_study_resumes_to_the_same_files(study, tmp_path):
    assert study(folder="whole")[0] == 0
    status, message = study(stop_after=5)
    assert status == 1
    assert "resume" in message
    with (tmp_path / "out/numbers.trials.jsonl").open("a") as journal:
        journal.write('{"case": 0, "trial": 4, "ro')
    status, message = study()
    assert (status, study.trials) == (0, 8)
    assert "after 4 of 12" in message
    files = contents(tmp_path / "out")
    assert files == contents(tmp_path / "whole")
    assert files["numbers.png"].startswith(b"\x89PNG")
    assert files["numbers.pdf"].startswith(b"%PDF")


@pytest.mark.parametrize(
    ("options", "named"),
    [(("--seed", 1), "seed"), (("--trials", 7), "trials"), (("--quick",), "cases")],
)
def test_trials_with_other_parameters_are_not_mixed_in(study, tmp_path, options, named):
    study(stop_after=5)
    before = contents(tmp_path / "out")
    status, message = study(*options)
    assert (status, message.count("\n")) == (2, 1)
    assert f"{named})" in message
    assert contents(tmp_path / "out") == before


def test_a_finished_study_keeps_edited_files_and_restores_missing_ones(study, tmp_path):
    study()
    before = contents(tmp_path / "out")
    (tmp_path / "out/numbers.csv").write_text("edited")
    (tmp_path / "out/numbers.png").unlink()
    assert (study()[0], study.trials) == (0, 0)
    assert contents(tmp_path / "out") == before | {"numbers.csv": b"edited"}


@pytest.mark.parametrize("name", ["numbers.csv", "numbers.pdf", "numbers.trials.jsonl"])
@pytest.mark.parametrize("text", ["mine", "[1]\n"])
def test_another_file_is_replaced_only_when_asked(study, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    status, message = study(folder=".")
    assert status == 2
    assert "--overwrite" in message
    assert contents(tmp_path) == {name: text.encode()}
    assert study("--overwrite", folder=".")[0] == 0
    assert contents(tmp_path)[name] != text.encode()


def test_an_interrupted_overwrite_leaves_no_stale_results(study, tmp_path):
    study("--seed", 1, folder="whole")
    study()
    study("--seed", 1, "--overwrite", stop_after=3)
    study("--seed", 1)
    assert contents(tmp_path / "out") == contents(tmp_path / "whole")
