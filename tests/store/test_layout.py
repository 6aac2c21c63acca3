"""Each byte is written once, and runs of unlike widths take only the room that they need."""
import os
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from driver import assert_same_results, call, command, need_group, read, study, table
from driver import gkdv as program

import gkdv

# The last run needs far more points than the others, and of so many the plan looks at every second.
OUTGROWS = """\
    parameters.m = 1:400
    domain.L = pi
    initial.u0 = cos(x) + (m < 400 ? 0 : 0.01*sech(30*x))
    time.T = 1e-5
    accuracy.goal = 1e-4
    output.snapshots = 21
    output.samples = 2
    """
UNLIKE = """\
    domain.L = 40
    initial.kind = soliton
    time.T = 0.01
    time.dt = 0.001
    [case.narrow]
    domain.N = 128
    initial.x0 = linspace(0, 1, 30)
    [case.wide]
    domain.N = 16384
    [case.bare]
    domain.N = 200
    output.snapshots = 0
    output.samples = 3
    [case.failing]
    domain.N = 96
    scheme.max_iterations = 1
    """


def bytes_written(*arguments):
    call(["strace", "-f", "-e", "trace=/write", "-o", "calls", *command("run", *arguments)])
    return sum(map(int, re.findall(r"= (\d+)$", Path("calls").read_text(), re.MULTILINE)))


def assert_readers_agree(path):
    """Every reader sees each run's fields, and NaN beyond them."""
    u = read(path, "fields/u")
    with gkdv.load(path) as results:
        for run in results:
            count, points = len(run.times), int(run["N"])
            np.testing.assert_array_equal(u[run.number, :count, :points], run.fields()[:, :points])
            assert np.isfinite(u[run.number]).sum() == count * points
    for engine in ("h5netcdf", "netcdf4"):
        with xarray.open_dataset(path, group="fields", engine=engine) as fields:
            assert fields.u.dims == ("run", "snapshot", "point")
            np.testing.assert_array_equal(fields.u, u)


def test_a_study_with_a_goal_is_written_once():
    written = bytes_written(study("domain.L = 40\ninitial.kind = soliton\ntime.T = 1\n"),
                            "--initial.c=linspace(1, 2, 30)", "--output.snapshots=101")
    assert written < 1.1 * os.path.getsize("s.h5")


@pytest.mark.parametrize("group", [1, 2])
def test_runs_of_unlike_widths_get_blocks_of_their_own(group):
    need_group(group)
    program("run", study(UNLIKE), f"--parallel.ranks_per_run={group}", ranks=2)
    assert read("s.h5", "fields/u").nbytes > 10 * os.path.getsize("s.h5")
    assert_readers_agree("s.h5")
    assert np.isnan(read("s.h5", "series/mass")[31, 3:]).all()
    assert "checksum" not in program("run", "s.ini", "--resume").stderr

    more = "--case.narrow.initial.x0=linspace(0, 1, 30), 2"
    assert "1 left of" in program("run", "s.ini", "--extend", more).stderr
    program("run", "s.ini", more, "-o", "fresh.h5")
    for path in ("fields/u", "fields/x", "fields/t", "fields/exact", "series/mass"):
        np.testing.assert_allclose(read("s.h5", path), read("fresh.h5", path), 0, 1e-12)


def test_a_run_that_outgrows_its_row_gets_a_new_one_and_nothing_is_copied():
    written = bytes_written(study(OUTGROWS))
    with h5py.File("s.h5") as file:
        assert list(file["blocks/1/run"]) == [399]
        assert file.attrs["command_line"].endswith("s.ini")
    assert written < 1.2 * os.path.getsize("s.h5")
    assert_readers_agree("s.h5")
    assert {row["status"] for row in table("s.h5")} == {"ok"}
    assert "checksum" not in program("run", "s.ini", "--resume", ranks=2).stderr
    program("report", "s.h5")


@pytest.mark.parametrize("group", [1, 2])
def test_a_guess_that_is_too_low_for_all_runs_is_mended_early(group):
    need_group(group)
    # The plan's glance at the data is too coarse to see the spike.
    keys = [study(f"parameters.a = linspace(1, 2, {40 // group ** 2})\n"
                  "domain.L = pi\ntime.T = 1e-9\n"
                  "initial.u0 = a*cos(x) + 1e-3*exp(-((x - 0.0015)/4e-4)^2)\naccuracy.goal = 1e-4\n"
                  "output.snapshots = 11\noutput.samples = 2\n")]
    if group == 1:
        assert bytes_written(*keys) < 1.2 * os.path.getsize("s.h5")
    else:
        program("run", *keys, f"--parallel.ranks_per_run={group}", ranks=4)
    assert {row["status"] for row in table("s.h5")} == {"ok"}
    assert not os.path.exists("s.h5.checkpoints")
    assert_readers_agree("s.h5")


def test_a_kill_at_any_write_while_the_file_grows_loses_nothing(pytestconfig):
    def traced(*more):
        return ["strace", "-o", "calls", "--trace=pwrite64,fallocate,ftruncate",
                f"--trace-path={os.path.abspath('s.h5')}", *more]

    # A full disk keeps the file from growing, so every run but the wide one is committed.
    program("run", study(OUTGROWS), "-o", "straight.h5")
    run = command("run", "s.ini", "--threads=1")  # strace follows one thread
    call([*traced("--inject=fallocate:error=ENOSPC"), *run], code=1)
    os.mkdir("before")
    call(["cp", "-r", "s.h5", "s.h5.checkpoints", "before"])
    call([*traced(), *run, "--resume"])
    writes = [line for line in Path("calls").read_text().splitlines() if line.startswith("pwrite")]
    last = next(i for i, line in enumerate(writes, 1) if ", 32, 64)" in line) + 1
    step = max(1, last // pytestconfig.getoption("faults"))
    for number in {*range(1, last, step), last - 1, last}:
        shutil.copytree("before", ".", dirs_exist_ok=True)
        call([*traced(f"--inject=pwrite64:signal=KILL:when={number}"), *run, "--resume"], code=None)
        assert [row["status"] for row in table("s.h5")] == 399 * ["ok"] + ["pending"], number
        np.testing.assert_array_equal(read("s.h5", "fields/t")[:399],
                                      read("straight.h5", "fields/t")[:399])
        assert "1 left of" in program("run", "s.ini", "--resume").stderr
        assert_same_results("s.h5", "straight.h5")


def test_what_a_stopped_run_has_not_written_reads_as_empty():
    program("run", study(), "--domain.N=4096", "--max-time=0", "--threads=1", code=75)
    with gkdv.load("s.h5") as results:
        run, = results.select(status="partial")
        assert int(np.isfinite(results.to_xarray().u).sum()) == 4096 * len(run.times) > 0


def test_hdf5s_own_code_finds_each_dimension_attached_both_ways():
    program("run", study())
    with h5py.File("s.h5") as file:
        for path in ("runs/dt", "runs/status", "series/mass", "fields/u", "commit/row"):
            array = file[path]
            for axis, dimension in enumerate(array.dims):
                assert h5py.h5ds.is_attached(array.id, dimension[0].id, axis), (path, axis)
