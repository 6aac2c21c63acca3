"""A job on two hosts that share a file system and talk over TCP, under Open MPI."""
import os
import shlex

import pytest
from driver import (ROOT, SMALL, assert_same_results, call, column, command, gkdv, is_rank,
                    is_running, kill, need_group, started, study, table, wait_until)

HOSTS = ROOT / "tests/network/hosts"
NAME = f"gkdv{os.getpid()}"
STUDY = (SMALL.replace("T = 2", "T = 40") + "[initial]\nx0 = linspace(0, 1, 12)\n[reference]\n"
         "dt = 0.04\n[output]\ncheckpoint_seconds = 0.02\n")


@pytest.fixture(scope="module", autouse=True)
def hosts():
    call([HOSTS, "start", NAME])
    yield
    call([HOSTS, "stop", NAME])


def on_both_hosts(group):
    words = command("run", "s.ini", "--resume", f"--parallel.ranks_per_run={group}", ranks=2)
    words[1:1] = ["--host", f"{NAME}-a,{NAME}-b", "--mca", "plm_rsh_agent", str(HOSTS)]
    return [HOSTS, f"{NAME}-a", "exec", shlex.join(words)]


def processes_on(host):
    return [int(pid) for pid in call(["ip", "netns", "pids", f"{NAME}-{host}"]).stdout.split()]


def bytes_sent():
    return int(call([HOSTS, f"{NAME}-b", "cat /sys/class/net/wire/statistics/tx_bytes"]).stdout)


def ended():
    rows = table("s.h5") if os.path.exists("s.h5") else []
    return {row["run"]: row["wall_seconds"] for row in rows if row["status"] == "ok"}


@pytest.mark.parametrize("group", [1, 2])
def test_two_hosts_give_the_results_of_one(group):
    need_group(group)
    gkdv("run", study(SMALL + "[reference]\ndt = 0.02\n"), "-o", "straight.h5")
    before = bytes_sent()
    call(on_both_hosts(group))
    assert_same_results("s.h5", "straight.h5")
    if group == 1:
        assert set(column(table("s.h5"), "rank")) == {0, 1}
    else:
        assert bytes_sent() - before > 1e6, "the transforms cross the wire"


@pytest.mark.parametrize("group, host, everything", [
    (1, "b", False), (1, "a", False), (1, "b", True), (2, "b", False), (2, "b", True)])
def test_losing_a_host_hangs_nothing_and_loses_no_run(group, host, everything):
    need_group(group)
    gkdv("run", study(STUDY), "-o", "straight.h5")
    with started(on_both_hosts(group)) as job:
        wait_until(ended, 120)
        kill([pid for pid in processes_on(host) if everything or is_rank(pid)])
        committed = ended()
        job.communicate(timeout=60)
    wait_until(lambda: not any(map(is_running, processes_on("a") + processes_on("b"))))
    assert job.returncode != 0 and len(committed) < 36
    call(on_both_hosts(1))
    assert committed.items() <= ended().items()
    assert_same_results("s.h5", "straight.h5", 1e-10)
