"""Real processes, killed, starved of disk and piped into readers that leave."""

import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers import run, start, sums, wait_until

import chaosfec
from chaosfec import Tent

POINT = "sweep --channel tent --p 0.1 --threads 1"
ENDLESS = f"{POINT} --seeds 1e6"

# The real program, but saving all the time, so that kills often land inside a save.
EAGER_SAVER = """
import chaosfec.cli
from chaosfec.running import sweeping
sweeping._SAVE_SECONDS = sweeping._WORK_PER_SAVE = 0
chaosfec.cli.main()
"""


@pytest.fixture
def endless():
    """Starts a sweep and waits for its first save."""
    started = []

    def launch(out="results.h5"):
        started.append(start(f"{ENDLESS} --out {out}"))
        wait_until(Path(out).exists)
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.communicate()


def version_of(path):
    return os.stat(path).st_mtime_ns if os.path.exists(path) else None


@pytest.mark.slow
def test_twenty_kills_lose_nothing_and_leave_nothing():
    rng, kept = random.Random(1), 0
    command = [sys.executable, "-c", EAGER_SAVER, *f"{POINT} --blocks 1e5 --seeds 1e6".split()]
    for kill in range(24):
        before = version_of("results.h5")
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            if kill % 6 == 5:  # during start-up
                time.sleep(rng.uniform(0.2, 0.6))
            else:
                wait_until(lambda before=before: version_of("results.h5") != before)
                time.sleep(rng.uniform(0, 0.15))
            process.kill()
        assert process.returncode == -signal.SIGKILL
        runs = len(chaosfec.load("results.h5"))
        assert runs >= kept and len(os.listdir()) <= 3
        kept = runs
    Path(".results.h5.0a1b2c.tmp").write_text("half a file")
    seeds = chaosfec.load("results.h5").rows(per_seed=True)[-1]["seed"] + 50
    assert run(f"{POINT} --blocks 1e5 --seeds {seeds}").returncode == 0
    unbroken = chaosfec.sweep(channels=Tent(0.1), blocks=10**5, seeds=seeds)
    assert sums(chaosfec.load("results.h5")) == sums(unbroken)
    assert os.listdir() == ["results.h5"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_a_signal_saves_and_exits(endless, stop):
    process = endless()
    process.send_signal(stop)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 130 and "Traceback" not in errors
    assert f"Saved {len(chaosfec.load('results.h5')):,} new runs" in errors
    assert os.listdir() == ["results.h5"]


@pytest.mark.parametrize("backend", ["native", "numpy"])
@pytest.mark.slow
def test_a_signal_stops_a_run_that_would_take_hours(backend):
    with start(f"{POINT} --blocks 1e13 --seeds 1 --backend {backend}") as process:
        wait_until(Path(".results.h5.lock").exists)
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 130 and "Traceback" not in errors


@pytest.mark.slow
def test_a_second_sweep_is_refused_and_show_works(endless):
    first = endless()
    second, shown = run(f"{POINT} --seeds 1"), run("show results.h5")
    assert second.returncode == 2 and "another sweep" in second.stderr
    assert shown.returncode == 0 and "bler" in shown.stdout
    assert run("merge results.h5 --out results.h5").returncode == 2
    assert first.poll() is None


@pytest.mark.slow
def test_a_full_disk_keeps_the_last_good_file_and_prints_the_results():
    run(f"{POINT} --blocks 100 --seeds 2")
    before = Path("results.h5").read_bytes()

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 1000,) * 2)

    done = run(f"{POINT} --blocks 100 --seeds 5000", preexec_fn=limit_file_size)
    assert done.returncode == 1 and "Cannot save results.h5" in done.stderr
    assert " 5000 " in done.stdout and "Traceback" not in done.stderr
    assert Path("results.h5").read_bytes() == before and os.listdir() == ["results.h5"]


@pytest.mark.slow
def test_when_the_folder_vanishes_the_sweep_goes_on_and_leaves_its_runs_elsewhere(endless):
    os.mkdir("folder")
    process = endless("folder/r.h5")
    shutil.rmtree("folder")
    assert "Cannot save folder/r.h5" in process.stderr.readline() and process.poll() is None
    process.send_signal(signal.SIGINT)
    table, errors = process.communicate(timeout=60)
    (spare,) = Path().iterdir()
    assert process.returncode == 1 and f"The runs are in {spare.absolute()}" in errors
    assert "0.149694" in table and f" {len(chaosfec.load(spare))} " in table


@pytest.mark.parametrize("form", ["table", "json"])
@pytest.mark.parametrize("with_errors", [False, True])
@pytest.mark.slow
def test_a_reader_that_leaves_is_no_error(form, with_errors):
    reader, writer = os.pipe()
    os.close(reader)
    command = f"sweep --gpu --blocks 100 --format {form}"
    errors = writer if with_errors else subprocess.PIPE
    done = run(command, capture_output=False, stdout=writer, stderr=errors)
    os.close(writer)
    assert done.returncode == 0 and "Error" not in (done.stderr or "")
    assert len(chaosfec.load("results.h5")) == 960


@pytest.mark.slow
def test_a_reader_that_leaves_the_help_is_no_error(monkeypatch):
    monkeypatch.setenv("TYPER_USE_RICH", "0")  # so that the write that fails is not Rich's own
    reader, writer = os.pipe()
    os.close(reader)
    done = run("sweep --help", capture_output=False, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")
