import numpy as np
import pytest
from driver import CONFIGS, SMALL, assert_same_results, column, gkdv, need_group, study, table

SCHEMES = "--scheme.name=sav-irk2, sav-irk4, irk6, sav-irk16, mcn, sav-lf, ss, metdrk4"


def test_any_number_of_ranks_gives_the_same_results():
    keys = [study(), "--reference.dt=0.01", "--scheme.name=mcn"]
    gkdv("run", *keys, "-o", "1.h5")
    for ranks in (2, 5):
        gkdv("run", *keys, "-o", f"{ranks}.h5", ranks=ranks)
        assert_same_results(f"{ranks}.h5", "1.h5", tolerance=1e-14)


def test_many_short_runs_are_each_done_once_by_all_ranks():
    gkdv("run", study(), "--initial.x0=linspace(0, 1, 400)", "--time.T=0.2", "--output.samples=2",
         "--output.snapshots=0", ranks=3)
    rows = table("s.h5")
    assert len(rows) == 800 and {row["status"] for row in rows} == {"ok"}
    assert set(column(rows, "rank")) == {0, 1, 2}


def test_brief_runs_that_are_committed_together_are_stored_like_any_other():
    need_group(2)
    # Split runs are never gathered. The sizes differ, and the fastest solitons collapse.
    text = SMALL + "[case.a]\ndomain.N = 128\n[case.b]\ndomain.N = 200\noutput.snapshots = 3\n"
    keys = [study(text), "--initial.c=linspace(0.1, 4, 12)", "--time.dt=0.25",
            "--scheme.name=metdrk4", "--output.samples=5"]
    gkdv("run", *keys, "-o", "gathered.h5")
    gkdv("run", *keys, "-o", "single.h5", "--parallel.ranks_per_run=2", ranks=2)
    assert {row["status"] for row in table("gathered.h5")} == {"ok", "diverged"}
    assert_same_results("gathered.h5", "single.h5", tolerance=1e-9)
    assert "checksum" not in gkdv("run", *keys, "-o", "gathered.h5", "--resume").stderr


@pytest.mark.parametrize("group, ranks", [(2, 2), (3, 3), (2, 4)])
def test_split_runs_agree_with_whole_ones_on_the_two_soliton(group, ranks):
    need_group(group)
    keys = [CONFIGS / "two-soliton.ini", SCHEMES, "--time.T=1", "--time.dt=0.05"]
    gkdv("run", *keys, "-o", "whole.h5")
    gkdv("run", *keys, "-o", "split.h5", f"--parallel.ranks_per_run={group}", ranks=ranks)
    assert_same_results("split.h5", "whole.h5")
    assert set(column(table("split.h5"), "ranks")) == {group}


def test_split_runs_with_odd_sizes_empty_ranks_projection_and_comparisons():
    need_group(3)
    text = SMALL.replace("kind = soliton", "u0 = 1 + cos(x)").replace("L = 40", "L = pi")
    keys = [study(text), "--domain.N=4, 35, 50", "--time.T=0.2", "--time.dt=0.02, 0.01",
            "--scheme.project=true", "--scheme.dealias=true, false", "--scheme.name=sav-irk6"]
    gkdv("run", *keys, "-o", "whole.h5")
    gkdv("run", *keys, "-o", "split.h5", "--parallel.ranks_per_run=3", ranks=3)
    for name in ("error_linf", "dt_difference", "N_difference", "mass_drift", "energy_drift"):
        np.testing.assert_allclose(column(table("split.h5"), name),
                                   column(table("whole.h5"), name), atol=1e-11)
