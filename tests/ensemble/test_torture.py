"""Kills a study at random moments, and resumes it on varying numbers of ranks."""
import collections
import contextlib
import os
import random
import time
from pathlib import Path

import h5py
import numpy as np
from driver import (assert_same_results, children, command, family, gkdv, is_running, kill, read,
                    splits_runs, started, study, table, wait_until)

STUDY = """\
[domain]
L = 40
N = 512
[initial]
kind = soliton
[time]
T = 4
[output]
checkpoint_seconds = 0.003
snapshots = 21
samples = 21
[case.long]
scheme.name = sav-irk4, sav-lf, mcn
time.dt = 0.02, 0.01
time.T = 10
[case.short]
initial.x0 = linspace(0, 1, 30)
scheme.name = metdrk4
time.dt = 0.1, 0.05
[case.gathered]
initial.x0 = linspace(4, 5, 40)
scheme.name = metdrk4
time.dt = 0.2
[case.compared]
initial.x0 = linspace(2, 3, 10)
scheme.name = sav-irk2
time.dt = 0.1, 0.05
reference.dt = 0.025
reference.scheme = irk4
[case.failing]
scheme.name = metdrk4
initial.c = 4
time.dt = 0.5
"""
ENDED = ("ok", "diverged", "stalled")


def marks():
    return read("s.h5", "runs/status") if os.path.exists("s.h5") else np.zeros(1)


def drafts():
    return list(Path().glob("s.h5.*.tmp"))


def holds_lock(job):
    """The lock file alone says nothing, since a killed job leaves it."""
    with contextlib.suppress(OSError):
        return any(os.readlink(link).endswith("s.h5.lock") for pid in family(job.pid)
                   for link in Path(f"/proc/{pid}/fd").iterdir())
    return False


def wait_for_moment(job, chance):
    """Aims at one phase of the job, since start-up would otherwise draw most of the kills."""
    def wait(condition):
        deadline = time.monotonic() + 60
        while job.poll() is None and not condition():
            assert time.monotonic() < deadline, "the job hangs"
            time.sleep(0.001)

    aim, fresh = chance.random(), not os.path.exists("s.h5")
    if aim < 0.05:
        time.sleep(chance.uniform(0, 0.3))
        return "start"
    wait(lambda: holds_lock(job))
    if aim > 0.85 or (marks() >= 2).all():
        wait(lambda: (marks() >= 2).all())
        time.sleep(chance.uniform(0, 0.2))
    elif not (fresh and aim < 0.6):
        before = marks().sum()
        wait(lambda: marks().sum() != before)
    time.sleep(chance.uniform(0, 0.02))
    return None


def check_file(committed, expected):
    """Returns the phase that the job was in."""
    if not os.path.exists("s.h5"):
        assert not committed
        return "creation" if drafts() else "start"
    rows = table("s.h5")
    ended = [run for run, row in enumerate(rows) if row["status"] in ENDED]
    for run, seconds in committed.items():
        assert rows[run]["wall_seconds"] == seconds, f"run {run} was lost or done again"
    committed.update({run: rows[run]["wall_seconds"] for run in ended})
    with h5py.File("s.h5", "r") as file:
        assert np.flatnonzero(file["runs/status"][:] >= 2).tolist() == ended
        for name, values in expected.items():
            np.testing.assert_allclose(file[name][:][ended], values[ended], 1e-10, 1e-11)
        if file["commit/tables"][0]:
            return "done"
    if len(ended) == len(rows):
        return "comparisons and tables"
    return "runs, with checkpoints" if any(row["status"] == "partial" for row in rows) else "runs"


def test_no_kill_loses_finished_work(pytestconfig):
    chance = random.Random(pytestconfig.getoption("seed"))
    gkdv("run", study(STUDY), "-o", "straight.h5")
    expected = {name: read("straight.h5", name)
                for name in ("fields/u", "fields/t", "series/mass", "runs/energy_drift")}
    phases, committed = collections.Counter(), {}
    while sum(phases.values()) < pytestconfig.getoption("kills"):
        ranks, group = chance.choice([(None, 1), (1, 1), (2, 1), (2, 1), (3, 1),
                                      (2, 1 + splits_runs())])
        words = command("run", "s.ini", "--resume", f"--parallel.ranks_per_run={group}",
                        ranks=ranks)
        with started(words) as job:
            early = wait_for_moment(job, chance)
            alive = job.poll() is None
            everyone = family(job.pid) if alive else []
            one = chance.choice([job.pid, *children(job.pid)])
            kill([one] if alive and len(everyone) > (ranks or 0) and chance.random() < 0.4
                 else everyone)
            _, err = job.communicate(timeout=60)
            assert alive or job.returncode == 0, err
        # Ranks outlive their mpirun by a second, and must then end by themselves.
        wait_until(lambda: not any(map(is_running, everyone)))
        phase = check_file(committed, expected)
        phases[early or phase] += alive
        if phase == "done":
            assert_same_results("s.h5", "straight.h5")
            os.remove("s.h5")
            committed.clear()
    gkdv("run", "s.ini", "--resume", ranks=2)
    assert check_file(committed, expected) == "done"
    assert_same_results("s.h5", "straight.h5")
    print("\nkills by phase:", dict(phases))
    if pytestconfig.getoption("kills") >= 100:
        for phase in ("creation", "runs, with checkpoints", "comparisons and tables"):
            assert phases[phase] >= 5, f"the kills missed: {phase}"


def test_a_kill_while_extending_leaves_the_old_file_or_the_new_one(pytestconfig):
    chance = random.Random(pytestconfig.getoption("seed"))
    more = ["--case.short.time.dt=0.1, 0.05, 0.04", "--case.compared.time.dt=0.2, 0.1, 0.05"]
    gkdv("run", study(STUDY), "-o", "old.h5", ranks=2)
    gkdv("run", "s.ini", *more, "-o", "straight.h5", ranks=2)
    old, finished = Path("old.h5").read_bytes(), {row["wall_seconds"] for row in table("old.h5")}
    found = collections.Counter()
    for _ in range(pytestconfig.getoption("kills") // 4):
        Path("s.h5").write_bytes(old)
        assert not drafts()
        with started(command("run", "s.ini", *more, "--extend")) as job:
            while job.poll() is None and not drafts():
                time.sleep(0.001)
            time.sleep(chance.expovariate(10))
            kill(family(job.pid) if job.poll() is None else [])
            job.communicate(timeout=60)
        found["old" if Path("s.h5").read_bytes() == old else "new"] += 1
        assert finished <= {row["wall_seconds"] for row in table("s.h5")}
        assert "checksum" not in gkdv("run", "s.ini", *more, "--extend").stderr
        assert finished <= {row["wall_seconds"] for row in table("s.h5")}
        assert_same_results("s.h5", "straight.h5")
    print("\nfiles after a kill while extending:", dict(found))
    if pytestconfig.getoption("kills") >= 100:
        assert min(found["old"], found["new"]) >= 5
