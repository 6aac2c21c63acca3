"""Two jobs and one file, on a file system whose locks fail, or reach no other node."""
import contextlib
import os
import signal
import socket
from pathlib import Path

import pytest
from driver import (ENDLESS, SMALL, call, command, gkdv, is_under_way, kill, started, study, table,
                    wait_until)

NO_LOCKS = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
int fcntl(int file, int command, long argument) {
  if (command >= 36 && command <= 38) return errno = ENOSYS, -1; /* the F_OFD commands */
  return ((int (*)(int, int, long))dlsym(RTLD_NEXT, "fcntl"))(file, command, argument);
}
"""


@pytest.fixture
def no_locks(tmp_path_factory):
    source = tmp_path_factory.mktemp("preload") / "no_locks.c"
    source.write_text(NO_LOCKS)
    call(["cc", "-shared", "-fPIC", "-o", source.with_suffix(".so"), source, "-ldl"])
    return {**os.environ, "LD_PRELOAD": str(source.with_suffix(".so"))}


def test_without_locks_a_second_job_is_refused_until_the_first_is_dead(no_locks):
    again = ["run", study(ENDLESS), "--resume", "--max-time=0"]
    with started(command("run", "s.ini"), env=no_locks) as first:
        wait_until(lambda: os.path.exists("s.h5") and "partial" in str(table("s.h5")))
        assert "is locked" in gkdv(*again, env=no_locks, code=2).stderr
        kill([first.pid], signal.SIGSTOP)
        assert "is locked" in gkdv(*again, env=no_locks, code=2).stderr
        kill([first.pid])
        first.wait()
    Path("s.h5.gkdv-123.tmp").touch()
    gkdv(*again, env=no_locks, code=75)
    assert sorted(os.listdir()) == ["s.h5", "s.h5.checkpoints", "s.ini"]


@pytest.mark.parametrize("left_by_a_kill", [False, True])
def test_without_locks_jobs_that_start_at_once_leave_a_whole_file(no_locks, left_by_a_kill):
    gkdv("run", study(SMALL))
    finished = table("s.h5")
    if left_by_a_kill:
        Path("s.h5.lock").write_text(f"{socket.gethostname()} 0 abc 7\n")
    with contextlib.ExitStack() as stack:
        jobs = [stack.enter_context(started(command(
            "run", "s.ini", "--extend", f"--initial.c=1, {speed}"), env=no_locks))
            for speed in (0.7, 0.8, 0.9, 1.1)]
        assert sorted(job.wait(60) for job in jobs) == [0, 2, 2, 2]
    rows = table("s.h5")
    assert rows[:2] == finished and [row["status"] for row in rows] == 4 * ["ok"]
    assert sorted(os.listdir()) == ["s.h5", "s.ini"]


def test_a_job_that_another_node_has_taken_over_from_writes_no_more():
    with started(command("run", study(ENDLESS), ranks=2)) as job:
        wait_until(is_under_way)
        wait_until(lambda: Path("s.h5.lock").write_text("elsewhere 1 abc 7\n") and job.poll())
        assert "has taken over" in job.stderr.read()


def test_a_job_clears_away_its_own_files_drafts_alone():
    others = ["out.1-1-2.lock", "out.1.77.tmp", "out.1.tmp", "out.10.gkdv-77.tmp"]
    for name in ["out.1.gkdv-77.tmp", *others]:
        Path(name).write_text("x")
    gkdv("run", study(), "-o", "out.1")
    assert sorted(os.listdir()) == ["out.1", *others, "s.ini"]


def test_a_second_job_cannot_reach_the_file_through_a_hard_link():
    with started(command("run", study(ENDLESS), ranks=2)):
        wait_until(is_under_way)
        os.link("s.h5", "other.h5")
        assert "hard link" in gkdv("run", "s.ini", "--resume", "-o", "other.h5", code=2).stderr
