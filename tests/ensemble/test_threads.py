"""Jobs on several threads: the same file, and no work lost."""
import os
import signal

import h5py
import numpy as np
import pytest
from driver import (ENDLESS, assert_same_results, command, gkdv, is_under_way, started, study,
                    table, wait_until)

MIXED = """\
time.T = 0.5
output.snapshots = 3
measure.top = largest(max(u))
[case.seas]
domain.L = 20
ensemble.members = 12
initial.spectrum = exp(-k^2)
accuracy.goal = 1e-4
[case.waves]
equation.phase_speed = sqrt(tanh(k)/k)
domain.L = 40
domain.N = 256
initial.kind = soliton
initial.c = 1.1, 1.15
time.dt = 0.1, 0.05
[case.stack]
domain.L = pi
domain.N = 64
initial.path = stack.h5
initial.rows = all
time.dt = 0.01
[case.large]
domain.L = 1000
domain.N = 8192
initial.u0 = sech(x)^2
time.dt = 0.01
"""


@pytest.mark.parametrize("threads, ranks", [(4, None), (2, 2)], ids=["alone", "ranks"])
def test_no_result_depends_on_the_threads(threads, ranks):
    with h5py.File("stack.h5", "w") as file:
        file["u"] = np.outer(np.linspace(0.1, 1, 20), np.sin(np.pi * np.arange(64) / 32))
    gkdv("run", study(MIXED), "--threads=1", "-o", "one.h5")
    said = gkdv("run", "s.ini", f"--threads={threads}", ranks=ranks).stderr
    assert f"with {threads} threads" in said
    assert_same_results("s.h5", "one.h5", tolerance=0)


def test_a_signal_saves_the_run_of_each_thread():
    with started(command("run", study(ENDLESS), "--threads=2")) as job:
        wait_until(is_under_way)
        job.send_signal(signal.SIGTERM)
        job.communicate(timeout=20)
    assert job.returncode == 75
    before = [float(row["t_reached"]) for row in table("s.h5")]
    said = gkdv("run", "s.ini", "--resume", "--threads=3", "--max-time=2", code=75).stderr
    assert "starts again" not in said
    assert all(float(row["t_reached"]) > t > 0 for row, t in zip(table("s.h5"), before))


def test_the_default_is_all_cores_but_what_a_launcher_gives():
    def announced(ranks=None, cores=None, **variables):
        return gkdv("run", study(), "--overwrite", "--initial.c=1:8", ranks=ranks,
                    env={**os.environ, **variables},
                    preexec_fn=cores and (lambda: os.sched_setaffinity(0, cores))).stderr

    cores = sorted(os.sched_getaffinity(0))[:2]
    assert "threads" not in announced(cores=cores[:1])
    assert ("with 2 threads" in announced(cores=cores)) == (len(cores) == 2)
    assert "threads" not in announced(ranks=1)
    assert "with 3 threads" in announced(ranks=2, SLURM_CPUS_PER_TASK="3")


@pytest.mark.parametrize("count", ["0", "-1", "two", "1.5", "5000", ""])
def test_a_bad_number_of_threads_is_refused(count):
    assert "--threads" in gkdv("run", study(), f"--threads={count}", code=2).stderr
