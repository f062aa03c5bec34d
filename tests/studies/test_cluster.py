"""The same results from one process, from several, and from a Dask cluster that loses a worker."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import pytest

from sdrradar.studies.experiments import fit_accuracy
from sdrradar.studies.framework.experiment import Sweep, cases
from tests.studies.support import NUMBERS, contents

if os.environ.get("CI") == "true":
    import distributed
else:
    distributed = pytest.importorskip("distributed")

LOOPBACK = "127.0.0.1"
PATIENCE_S = 120
FRAMES = 600


def start_scheduler():
    return distributed.LocalCluster(
        n_workers=0,
        host=LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
    )


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def worker(cluster, name, threads):
    """A process of its own, which nothing restarts."""
    options = f"--name {name} --nthreads {threads} --no-nanny --no-dashboard --host {LOOPBACK}"
    options += f" --dashboard-address {LOOPBACK}:0"
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
    with subprocess.Popen([*command, *options.split()]) as process:
        try:
            wait_until(lambda: any(each.name == name for each in cluster.scheduler.running.copy()))
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def cluster():
    with start_scheduler() as cluster, worker(cluster, "survivor", 2):
        yield cluster


def test_a_study_is_the_same_on_a_cluster_that_loses_a_worker(run, cluster, monkeypatch, tmp_path):
    size = Sweep(cases(snr_db=[30], waveform=["pulsone"]), 12)
    experiment = replace(fit_accuracy.EXPERIMENTS[0], full=size, figures={}, batch=1)
    monkeypatch.setattr("sdrradar.cli.commands.study.experiments_of", lambda name: [experiment])

    def study(folder, *options):
        assert run("study", "fit", "-o", tmp_path / folder, *options)[0] == 0
        return contents(tmp_path / folder)

    with worker(cluster, "victim", 1) as victim, ThreadPoolExecutor(1) as background:
        # Frozen, it takes trials and finishes none, so the study ends only if they are run again.
        victim.send_signal(signal.SIGSTOP)
        state = cluster.scheduler.workers[cluster.scheduler.aliases["victim"]]

        def kill_when_busy():
            try:
                wait_until(lambda: state.processing)
            finally:
                victim.kill()

        killing = background.submit(kill_when_busy)
        on_dask = study("dask", "--scheduler", cluster.scheduler_address)
        killing.result()
    assert len(set(on_dask["fit-accuracy.trials.jsonl"].splitlines())) == 1 + 12
    assert on_dask == study("one", "--workers", 1)


def test_a_study_is_the_same_on_one_process_and_on_two(run, monkeypatch, tmp_path):
    monkeypatch.setattr("sdrradar.cli.commands.study.experiments_of", lambda name: [NUMBERS])
    for count in "12":
        assert run("study", "fit", "-o", tmp_path / count, "--workers", count)[0] == 0
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_a_replay_of_several_chunks_is_the_same_anywhere(run, cluster, tmp_path):
    grid = ("--bandwidth", "1MHz", "--duration", "512us", "--delay-period", "32us")
    live = ("live", "--headless", "--frames", FRAMES, "--scene", "paper-one", *grid)
    assert run(*live, "--record", tmp_path / "run")[0] == 0

    def replay(*options):
        status, lines, _ = run(
            "replay", tmp_path / "run.sigmf-meta", "--headless", "--json", *options
        )
        assert status == 0
        return lines.splitlines()

    lines = replay("--workers", 1)
    results = [json.loads(line) for line in lines]
    assert [result["frame"] for result in results] == list(range(FRAMES))
    assert len({track["id"] for result in results for track in result["tracks"]}) == 1
    assert replay("--workers", 2) == lines
    assert replay("--scheduler", cluster.scheduler_address) == lines


def test_a_malformed_scheduler_address_is_bad_input(run, tmp_path):
    status, _, message = run("study", "snr", "-o", tmp_path / "out", "--scheduler", "nonsense://")
    assert (status, message.count("\n")) == (2, 1)
    assert not (tmp_path / "out").exists()
