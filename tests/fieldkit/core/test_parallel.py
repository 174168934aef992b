import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from fieldkit import InputError
from fieldkit.core import checkpoints
from fieldkit.core.language import _, use_language
from fieldkit.core.parallel import parallel_map, replicate, use_workers


def test_workers_give_the_numbers_and_the_language_of_one_core(eager_workers):
    def draw(rng):
        matrix = rng.standard_normal((40, 40))
        return np.linalg.solve(matrix, matrix[0]).sum(), _("yes"), os.getpid()

    with use_language("es"):
        alone = replicate(draw, 12, seed=5)
        with use_workers(2):
            shared = replicate(draw, 12, seed=5)
    assert [value[:2] for value in shared] == [value[:2] for value in alone]
    assert len({value[0] for value in alone}) == 12
    assert {value[2] for value in shared} > {os.getpid()}


def test_a_short_job_is_not_sent_to_workers():
    with use_workers(2):
        assert set(parallel_map(lambda item: os.getpid(), range(50))) == {os.getpid()}


def test_too_many_replicates_are_refused_at_once():
    with pytest.raises(InputError, match=r"replicates = 1000000.*\[limits\]"):
        replicate(lambda rng: 0, 10**12, seed=1)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two worker processes, on loopback."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_port=0, processes=True
    ) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--no-nanny"]
        command += ["--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard", "--local-directory", str(tmp_path)]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _turn in range(2)]
        try:
            local.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_gives_the_numbers_of_one_core_though_a_worker_is_killed(cluster, tmp_path):
    address, workers = cluster
    doomed, log = workers[0].pid, tmp_path / "calls"

    def draw(rng):
        if os.getpid() == doomed:
            with log.open("a") as file:
                file.write("x")
            if log.stat().st_size == 5:
                os.kill(doomed, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
        time.sleep(0.01)
        return rng.standard_normal()

    with use_workers(scheduler=address):
        found = replicate(draw, 40, seed=3)
    assert workers[0].wait(10) != 0
    assert workers[1].poll() is None
    assert found == replicate(draw, 40, seed=3)


def test_an_address_that_is_no_scheduler_gets_a_plain_message():
    pytest.importorskip("distributed")
    with use_workers(scheduler="nonsense://127.0.0.1:1"), pytest.raises(InputError, match="No Dask scheduler"):
        parallel_map(abs, [1, 2])


@pytest.fixture
def scheduler():
    """A scheduler on loopback, in this process, to which a test adds workers."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0, "protocol": "tcp://"}
    with distributed.LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **options) as local:
        yield local


def test_a_scheduler_without_workers_gets_a_plain_message(scheduler, monkeypatch):
    monkeypatch.setattr("fieldkit.core.cluster.PATIENCE_SECONDS", 0.2)
    with use_workers(scheduler=scheduler.scheduler_address), pytest.raises(InputError, match="has no workers"):
        parallel_map(abs, [1, 2])


def test_workers_without_the_program_are_named(scheduler, monkeypatch):
    scheduler.scale(1)
    monkeypatch.setattr("distributed.Client.run", lambda *given, **options: {"tcp://w": ModuleNotFoundError()})
    with use_workers(scheduler=scheduler.scheduler_address), pytest.raises(InputError, match=r"lack fieldkit.*tcp://w"):
        parallel_map(abs, [1, 2])


@pytest.fixture
def mortal_scheduler(tmp_path):
    """The address and process of a scheduler on loopback, with one worker."""
    pytest.importorskip("distributed")
    file = tmp_path / "scheduler.json"
    options = ["--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    own = {"scheduler": ["--port", "0"], "worker": ["--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]}
    started = [
        subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{name}", *options, *more], stderr=subprocess.DEVNULL
        )
        for name, more in own.items()
    ]
    try:
        while not (file.exists() and file.read_text().endswith("}")):
            assert started[0].poll() is None
            time.sleep(0.05)
        yield json.loads(file.read_text())["address"], started[0]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_lost_scheduler_gets_a_plain_message_and_the_map_resumes(mortal_scheduler, tmp_path, monkeypatch):
    monkeypatch.setattr("fieldkit.core.cluster._CONNECT_SECONDS", 3)
    monkeypatch.setattr(checkpoints, "SAVE_EVERY_SECONDS", 0)
    monkeypatch.setattr("fieldkit.core.parallel._BATCH_SECONDS", 0)
    (address, process), log = mortal_scheduler, tmp_path / "calls"

    def slow(item):
        with log.open("a") as file:
            file.write("x")
        time.sleep(0.03)
        return 2 * item

    def cut():
        while not log.exists() or log.stat().st_size < 10:
            time.sleep(0.01)
        process.kill()

    threading.Thread(target=cut, daemon=True).start()
    with (
        checkpoints.use_checkpoints([tmp_path], lambda: "map"),
        use_workers(scheduler=address),
        pytest.raises(InputError, match="was lost"),
    ):
        parallel_map(slow, range(40))
    before = log.stat().st_size
    with checkpoints.use_checkpoints([tmp_path], lambda: "map"):
        assert parallel_map(slow, range(40)) == list(range(0, 80, 2))
    assert log.stat().st_size - before < 38
