import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from fieldkit import InputError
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
