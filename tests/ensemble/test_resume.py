import contextlib
import os
import resource
import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import (ENDLESS, ROOT, assert_same_results, call, column, command, family, gkdv,
                    is_under_way, kill, need_group, open_mpi_version, ranks_of, read, splits_runs,
                    started, study, table, wait_until)


@contextlib.contextmanager
def running(*prefix, ranks=2):
    with started([*prefix, *command("run", study(ENDLESS), "--resume", ranks=ranks)]) as job:
        wait_until(is_under_way)
        yield job


def assert_stops_cleanly(job):
    _, err = job.communicate(timeout=10)
    assert job.returncode == 75 and "stopped early" in err and "--resume" in err
    assert sorted(os.listdir()) == ["s.h5", "s.h5.checkpoints", "s.ini"]


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM, signal.SIGINT])
def test_a_signal_to_one_rank_stops_all(number):
    with running() as job:
        kill(ranks_of(job)[-1:], number)
        assert_stops_cleanly(job)


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM, signal.SIGINT])
def test_a_signal_to_the_launch_script_gives_75(number):
    with running(ROOT / "jobs/launch") as job:
        job.send_signal(number)
        assert_stops_cleanly(job)


def test_sigterm_to_mpirun_itself_still_saves_the_work():
    if open_mpi_version() >= 6:
        pytest.skip("this mpirun answers SIGTERM by killing the ranks at once")
    words = command("run", study(ENDLESS), "--output.checkpoint_seconds=0", ranks=2)
    with started(words) as job:
        # A run has begun once its first snapshot is there. What is not yet written reads as 0.
        wait_until(lambda: os.path.exists("s.h5")
                   and read("s.h5", "fields/u")[:, 0].any(axis=1).all())
        job.terminate()
        job.communicate(timeout=20)
    assert is_under_way()


def test_a_running_job_can_be_read_but_not_joined_and_a_dead_one_blocks_nothing():
    with running() as job:
        assert "a job is running" in gkdv("status", "s.h5").stdout
        assert "(unfinished)" in (gkdv("report", "s.h5") and Path("s.html").read_text())
        for flag in ("--resume", "--overwrite"):
            assert "another job" in gkdv("run", "s.ini", flag, code=2).stderr
        kill(family(job.pid))
    reached = column(table("s.h5"), "t_reached")
    gkdv("run", "s.ini", "--resume", "--max-time=0", ranks=2, code=75)
    assert (column(table("s.h5"), "t_reached") >= reached).all()
    assert "unfinished" in gkdv("status", "s.h5").stdout
    assert sorted(os.listdir()) == ["s.h5", "s.h5.checkpoints", "s.html", "s.ini"]


def test_runs_continue_with_all_their_state_on_other_ranks_and_groups():
    """--max-time=0 takes one step, so this stops and resumes at every one."""
    text = """\
        domain.L = pi
        domain.N = 4096
        initial.u0 = 2cos(x) + 2cos(2x)
        time.T = 6e-3
        time.dt = 1e-3
        scheme.c0 = 0
        output.snapshots = 3
        output.samples = 40
        [case.leapfrog]
        scheme.name = sav-lf
        domain.N = 65536
        [case.projected]
        scheme.name = sav-irk12
        scheme.project = true
        """
    gkdv("run", study(text), "-o", "straight.h5")
    for attempt in range(20):
        group = 1 + attempt % 2 * splits_runs()
        if not gkdv("run", "s.ini", "--resume", "--max-time=0", f"--parallel.ranks_per_run={group}",
                    ranks=2 if splits_runs() else 1 + attempt % 2, code=None).returncode:
            break
    assert 5 < attempt < 19
    assert_same_results("s.h5", "straight.h5")


def test_a_torn_checkpoint_falls_back_to_the_one_before():
    keys = [study(), "--time.dt=0.05", "--domain.N=4096", "--resume"]
    for _ in range(3):
        gkdv("run", *keys, "--max-time=0", code=75)
    with h5py.File("s.h5") as file:
        latest = Path(f"s.h5.checkpoints/{file['checkpoints/checksum'][0, 0]:016x}-0.checkpoint")
    damaged = bytearray(latest.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    latest.write_bytes(damaged)
    gkdv("run", *keys, "--max-time=0", code=75)
    assert column(table("s.h5"), "t_reached") == pytest.approx([0.15])
    gkdv("run", *keys)
    gkdv("run", *keys, "-o", "straight.h5")
    assert_same_results("s.h5", "straight.h5", 0)


def test_a_checkpoint_that_cannot_be_looked_at_stops_the_job_and_is_kept():
    keys = [study(), "--time.dt=0.05", "--domain.N=4096", "--resume"]
    gkdv("run", *keys, "--max-time=0", code=75)
    [checkpoint] = Path("s.h5.checkpoints").iterdir()
    checkpoint.rename("aside")
    checkpoint.symlink_to(checkpoint.name)  # a loop: its size fails, but not as a missing file's
    error = gkdv("run", *keys, code=1).stderr
    assert "cannot read" in error and checkpoint.name in error and "starts again" not in error
    Path("aside").rename(checkpoint)
    gkdv("run", *keys, "--max-time=0", code=75)
    assert column(table("s.h5"), "t_reached") == pytest.approx([0.1])


def test_a_run_that_has_lost_its_checkpoints_says_so_and_starts_again():
    keys = [study(), "--time.dt=0.05", "--domain.N=4096", "--resume"]
    gkdv("run", *keys, "--max-time=0", code=75)
    shutil.rmtree("s.h5.checkpoints")
    assert gkdv("run", *keys, ranks=2).stderr.count("has no whole checkpoint in") == 1
    gkdv("run", *keys, "-o", "straight.h5")
    assert_same_results("s.h5", "straight.h5", 0)


@pytest.mark.parametrize("group", [1, 2])
def test_a_resumed_run_equals_an_undisturbed_one_to_the_bit(group):
    need_group(group)
    keys = [study(), "--domain.N=4096", "--time.dt=0.25", "--scheme.name=sav-irk8", "--resume",
            "--output.times=0.3, 1.1", f"--parallel.ranks_per_run={group}"]
    for _ in range(6):
        gkdv("run", *keys, "--max-time=0", ranks=group, code=75)
    assert len(os.listdir("s.h5.checkpoints")) == 2 * group
    gkdv("run", *keys, ranks=group)
    gkdv("run", *keys, "-o", "straight.h5", ranks=group)
    assert_same_results("s.h5", "straight.h5", 0)
    assert column(table("s.h5"), "transforms") == column(table("straight.h5"), "transforms")
    assert not os.path.exists("s.h5.checkpoints")


@pytest.mark.parametrize("dataset, place, status", [
    ("runs/mass_drift", 1, "pending"), ("fields/u", (1, 3, 7), "ok"),
    ("series/mass", (1, 2), "ok")])
def test_a_mark_without_its_data_is_done_again(dataset, place, status):
    gkdv("run", study(), "-o", "straight.h5")
    gkdv("run", "s.ini")
    seconds = column(table("s.h5"), "wall_seconds")
    with h5py.File("s.h5", "r+") as file:
        file[dataset][place] = np.nan
    assert [row["status"] for row in table("s.h5")] == ["ok", status]
    assert "run 1 fails its checksum" in gkdv("run", "s.ini", "--resume", ranks=2).stderr
    assert_same_results("s.h5", "straight.h5")
    assert column(table("s.h5"), "wall_seconds")[0] == seconds[0]


def limit_files():
    resource.setrlimit(resource.RLIMIT_FSIZE, (20 << 20, 20 << 20))


BIG = ["--domain.N=65536", "--output.snapshots=21", "--time.T=0.1"]


def test_a_quota_is_met_before_computing_and_spares_the_old_file():
    gkdv("run", study())
    before = Path("s.h5").read_bytes()
    result = gkdv("run", "s.ini", "--overwrite", *BIG, ranks=2, code=1, preexec_fn=limit_files)
    assert result.stderr.count("gkdv: error") == 1 and "quota" in result.stderr
    assert Path("s.h5").read_bytes() == before and sorted(os.listdir()) == ["s.h5", "s.ini"]


@pytest.mark.parametrize("group", [1, 2])
def test_a_write_that_fails_later_is_reported_and_can_be_resumed(group):
    need_group(group)
    keys = [study(), *BIG, "--time.dt=0.005, 0.004", "--resume",
            f"--parallel.ranks_per_run={group}"]
    gkdv("run", *keys, "--max-time=0", ranks=2, code=75)
    result = gkdv("run", *keys, ranks=2, code=1, preexec_fn=limit_files)
    assert result.stderr.count("gkdv: error") == 1 and "cannot write /fields" in result.stderr
    gkdv("run", *keys, ranks=2)
    assert (column(table("s.h5"), "error_linf") < 1e-9).all()


def test_short_runs_are_written_together():
    call(["strace", "-f", "-e", "trace=/pwrite", "-o", "calls",
          *command("run", study(), "--initial.x0=linspace(0, 1, 1000)")])
    assert 0 < Path("calls").read_text().count("pwrite") < 5 * 2000


@pytest.mark.parametrize("rank", [0, 1])
def test_a_signal_to_one_rank_cuts_the_first_checks_short(rank):
    """Left alone, they would take minutes."""
    text = ("domain.L = 9\ndomain.N = 64\ntime.T = 1\ntime.dt = 0.1\n"
            "parameters.a = linspace(1, 2, 50000)\ninitial.u0 = sum(j, 1, 90000, a*sin(j*x)/j^3)\n")
    with started(command("run", study(text), ranks=2)) as job:
        wait_until(lambda: len(ranks_of(job)) == 2 and min(map(cpu_seconds, ranks_of(job))) > 1)
        kill([sorted(ranks_of(job))[rank]], signal.SIGUSR1)
        errors = job.communicate(timeout=20)[1]
    assert job.returncode == 75 and errors.count("stopped before any run") == 1
    assert os.listdir() == ["s.ini"]


def cpu_seconds(process):
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return int(fields[11]) / os.sysconf("SC_CLK_TCK")


@pytest.mark.parametrize("group", [1, 2])
def test_a_stack_that_is_saved_anew_is_never_solved_from(group):
    need_group(group)
    fields = np.outer(np.linspace(1, 2, 40), np.cos(np.linspace(0, 2 * np.pi, 64, endpoint=False)))
    np.save("u.npy", fields)
    keys = [study("domain.L = pi\ndomain.N = 64\ntime.dt = 1e-3\ninitial.path = u.npy\n"
                  "initial.rows = all\ntime.T = 1\n"), f"--parallel.ranks_per_run={group}",
            f"--time.T={100 if group == 1 else 2}", "--resume"]
    with started(command("run", *keys, ranks=2)) as job:
        wait_until(lambda: os.path.exists("s.h5"))
        np.save("u.npy", 3 * fields)
        errors = job.communicate(timeout=60)[1]
    assert job.returncode == 2 and errors.count("'u.npy' has changed since the job began") == 1
    assert not (column(table("s.h5"), "amplitude") > 2).any()
    np.save("u.npy", fields)
    gkdv("run", *keys, "--max-time=0", ranks=2, code=75)


@pytest.mark.parametrize("ranks, sharing", [(None, 1), (2, 1), (2, 2)])
@pytest.mark.parametrize("terms", [300, 50000])
def test_a_slow_measure_does_not_hold_up_a_stop(terms, ranks, sharing):
    """The first takes many samples of a tenth of a second, and the second one of many minutes."""
    need_group(sharing)
    text = ("[domain]\nL = 20\nN = 64\n[initial]\nu0 = sech(x)^2\n[time]\nT = 10\ndt = 0.01\n"
            f"[output]\nsamples = 1001\n[measure]\nm = integral(sum(j, 1, {terms}, u*cos(j*x)))\n")
    gkdv("run", study(text), "--max-time=1", f"--parallel.ranks_per_run={sharing}", ranks=ranks,
         code=75, timeout=20)
    assert table("s.h5")[0]["status"] in ("partial", "pending")
