"""Runs the real program, as a user would, and always with a time limit."""
import contextlib
import csv
import functools
import io
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("GKDV_BUILD", ROOT / "build"))
GKDV = BUILD / "gkdv"
MPIRUN = os.environ.get("GKDV_MPIRUN", "mpirun")
CONFIGS = ROOT / "configs"
FIXTURES = ROOT / "tests/fixtures"
GROUPS = ("runs", "series", "fields", "tables/convergence", "tables/stability")
SMALL = """\
[domain]
L = 40
N = 256
[initial]
kind = soliton
[time]
T = 2
dt = 0.1, 0.05
"""
ENDLESS = SMALL.replace("T = 2", "T = 1e6") + "[output]\ncheckpoint_seconds = 0.05\n"


def study(text=SMALL, name="s.ini"):
    Path(name).write_text(text)
    return name


def command(*arguments, ranks=None, program=GKDV):
    mpirun = [MPIRUN, "-n", ranks] if ranks else []
    return [str(word) for word in [*mpirun, program, *arguments]]


def children(pid):
    with contextlib.suppress(OSError):
        return [int(child) for task in Path(f"/proc/{pid}/task").iterdir()
                for child in (task / "children").read_text().split()]
    return []


def family(pid):
    return [pid, *(member for child in children(pid) for member in family(child))]


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def kill(pids, number=signal.SIGKILL):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, number)


@contextlib.contextmanager
def started(words, **options):
    with subprocess.Popen([str(word) for word in words], stdin=subprocess.DEVNULL, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                kill(family(process.pid))


def call(words, code=0, timeout=120, **options):
    with started(words, **options) as process:
        out, err = process.communicate(timeout=timeout)
    assert code is None or process.returncode == code, out + err
    return subprocess.CompletedProcess(words, process.returncode, out, err)


def gkdv(*arguments, ranks=None, **options):
    return call(command(*arguments, ranks=ranks), **options)


@functools.lru_cache
def splits_runs():
    return re.search(r"fftw_mpi +yes", gkdv("--version").stdout) is not None


@functools.lru_cache
def open_mpi_version():
    """Its first number; 0 for another MPI."""
    found = re.search(r"Open MPI v(\d+)", gkdv("--version").stdout)
    return int(found[1]) if found else 0


def need_group(size):
    if size > 1 and not splits_runs():
        pytest.skip("built without FFTW-MPI")


def is_rank(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/comm").read_text() == "gkdv\n"
    return False


def ranks_of(job):
    """Some launchers put a proxy between themselves and the ranks."""
    return list(filter(is_rank, family(job.pid)))


def table(path, name="runs"):
    return list(csv.DictReader(io.StringIO(gkdv("table", path, name, "--format", "csv").stdout)))


def is_under_way():
    return os.path.exists("s.h5") and all(row["status"] == "partial" for row in table("s.h5"))


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


def read(path, dataset):
    with h5py.File(path, "r") as file:
        return file[dataset][:]


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def assert_same_results(path, expected, tolerance=1e-11, only_those_of=None, but=()):
    """All that two files hold, except what depends on the clock or the iteration's history."""
    with h5py.File(path, "r") as file, h5py.File(expected, "r") as other:
        for group in GROUPS:
            for name, dataset in other.get(group, {}).items():
                if only_those_of and name not in only_those_of.get(group, ()) or name.endswith(but):
                    continue
                ours, theirs = file[group][name][:], dataset[:]
                if name in ("wall_seconds", "rank", "ranks", "iterations", "transforms"):
                    assert (np.isnan(ours) == np.isnan(theirs)).all(), name
                elif theirs.dtype.kind != "f":
                    assert (ours == theirs).all(), name
                else:
                    relative = 1e-4 if name in ("ratio", "order") else tolerance
                    absolute = 100 * tolerance if name == "mass_bound" else tolerance
                    np.testing.assert_allclose(ours, theirs, relative, absolute,
                                               err_msg=f"{group}/{name}")
