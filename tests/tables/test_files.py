"""`gkdv table` on several files."""
import csv
import io

import pytest
from driver import SMALL, column, gkdv, study, table


def joint(*arguments):
    return list(csv.DictReader(io.StringIO(gkdv("table", *arguments, "--format=csv").stdout)))


def test_a_ladder_over_two_files_is_that_of_one_study():
    gkdv("run", study(), "-o", "a.h5", "--time.dt=0.05, 0.2")
    gkdv("run", "s.ini", "-o", "b.h5", "--time.dt=0.1, 0.05")
    gkdv("run", "s.ini", "--time.dt=0.2, 0.1, 0.05")
    rows = joint("a.h5", "b.h5", "convergence")
    assert [row["file"] for row in rows] == ["a.h5", "b.h5", "a.h5"]
    assert column(rows, "order")[1:] == pytest.approx(
        column(table("s.h5", "convergence"), "order")[1:])
    assert len(joint("a.h5", "b.h5", "runs")) == 4
    assert joint("a.h5", "b.h5", "stability")[0]["dt_stable"] == "0.2"


def test_other_problems_and_differences_stay_apart():
    gkdv("run", study(), "-o", "a.h5")
    gkdv("run", "s.ini", "-o", "b.h5", "--initial.c=2")
    own = study(SMALL.replace("kind = soliton", "u0 = sech(x)") + "[parameters]\nfile = 1\n")
    gkdv("run", own, "-o", "c.h5")
    gkdv("run", own, "-o", "d.h5", "--time.dt=0.02, 0.01")
    rows = joint("a.h5", "b.h5", "c.h5", "d.h5")
    assert column(rows, "group").tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
    assert rows[-1]["gkdv.file"] == "d.h5" and rows[-1]["file"] == "1"
