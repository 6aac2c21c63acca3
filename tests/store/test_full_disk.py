"""A small disk of our own fills up. That needs the right to mount one."""
import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from driver import assert_same_results, gkdv, study, table


@pytest.fixture
def disk():
    os.mkdir("disk")
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=12m", "none", "disk"],
                      capture_output=True).returncode:
        pytest.skip("cannot mount a tmpfs")
    yield Path("disk")
    subprocess.run(["umount", "--lazy", "disk"], check=True)


def fill(disk):
    with contextlib.suppress(OSError), open(disk / "filler", "wb", buffering=0) as filler:
        while filler.write(bytes(4096)):
            pass


def test_ranks_that_resume_on_a_full_disk_finish_in_the_space_that_was_reserved(disk):
    keys = [study(), "--domain.N=4096", "--resume"]
    gkdv("run", *keys, "-o", "disk/s.h5", "--max-time=0", ranks=2, code=75)
    fill(disk)
    result = gkdv("run", *keys, "-o", "disk/s.h5", "--max-time=0", ranks=2, code=1, timeout=60)
    assert result.stderr.count("gkdv: error") == 1 and "free some space" in result.stderr
    gkdv("run", *keys, "-o", "disk/s.h5", ranks=2, timeout=60)
    gkdv("run", *keys, "-o", "straight.h5")
    assert_same_results("disk/s.h5", "straight.h5")


def test_the_advice_on_a_full_disk_works(disk):
    keys = [study(), "--domain.N=8192", "--time.T=0.1", "--time.dt=0.001"]
    errors = gkdv("run", *keys, "-o", "disk/s.h5", "--output.snapshots=201", code=1).stderr
    assert "lower output.snapshots" in errors and os.listdir(disk) == []
    keys.append("--output.snapshots=101")
    gkdv("run", *keys, "-o", "disk/s.h5")

    keys += ["--initial.c=1, 2", "--extend"]
    errors = gkdv("run", *keys, "-o", "disk/s.h5", code=1).stderr
    assert "output.snapshots" not in errors and "to a larger disk" in errors
    shutil.move("disk/s.h5", "s.h5")
    assert "1 left of" in gkdv("run", *keys).stderr
    assert [row["status"] for row in table("s.h5")] == ["ok", "ok"]
