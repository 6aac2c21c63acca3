"""The wider equation, against values from an independent NumPy code."""
import numpy as np
import pytest
from driver import CONFIGS, assert_same_results, column, need_group, read, study, table
from driver import gkdv as program

import gkdv

FORCED = CONFIGS / "manufactured.ini"


@pytest.mark.parametrize("name, keys, errors", [
    ("kawahara", [], [1.47e-7, 7.27e-9]), ("benjamin-ono", [], [8.09e-6, 4.78e-7]),
    ("manufactured", ["--scheme.name=irk4, irk8", "--time.dt=0.2, 0.1"], [1.06e-5, 6.60e-7])])
def test_exact_solutions_give_the_known_errors(name, keys, errors):
    program("run", CONFIGS / f"{name}.ini", *keys, "-o", "r.h5")
    found = column(table("r.h5"), "error_linf")
    assert found[:2] == pytest.approx(errors, rel=0.02) and found[3] < 1e-11


def test_kdv_burgers_gives_the_known_values():
    with gkdv.run(CONFIGS / "kdv-burgers.ini", overrides={"output.points": 10}) as results:
        run = results[0]
        assert run.field()[2:6] == pytest.approx([0.04722708, 0.18634541, 0.24267741, 0.36234478],
                                                 abs=1e-8)
        mass = run.series("mass")
        assert mass[-1] == pytest.approx(0.3073552758, abs=1e-8) and run["warnings"] == ""
        assert mass - mass[0] == pytest.approx(run.series("mass_supplied"), abs=1e-9)


def test_every_scheme_takes_damping_and_forcing_on_two_ranks():
    need_group(2)
    keys = ["--scheme.name=sav-irk6, mcn, ss, sav-lf, metdrk4", "--time.dt=0.02",
            "--output.times=0.123, T"]
    program("run", FORCED, *keys, "-o", "one.h5")
    program("run", FORCED, *keys, "-o", "two.h5", "--parallel.ranks_per_run=2", ranks=2)
    assert_same_results("two.h5", "one.h5")
    exact = np.exp(-0.123) * np.sin(read("two.h5", "fields/x") - 0.123)
    assert read("two.h5", "fields/u")[:, 0] == pytest.approx(exact, abs=5e-4)


def test_a_stop_keeps_the_balance():
    keys = ["--scheme.name=sav-irk4, sav-lf", "--time.dt=0.001", "--domain.N=512"]
    program("run", FORCED, *keys, "-o", "whole.h5")
    for _ in range(3):
        program("run", FORCED, *keys, "-o", "r.h5", "--resume", "--max-time=0", ranks=2, code=75)
    program("run", FORCED, *keys, "-o", "r.h5", "--resume")
    assert_same_results("r.h5", "whole.h5", 1e-9)


def test_a_restart_carries_the_whole_equation():
    program("run", FORCED, "--scheme.name=irk8", "--time.dt=0.05", "--parameters.K=1",
            "--equation.phase_speed=-K*k^2", "-o", "first.h5")
    later = study("[initial]\npath = first.h5\n[time]\nT = 3\n[accuracy]\ngoal = 1e-9\n")
    assert "set it to 2" in program("run", later, code=2).stderr
    program("run", later, "--time.start=2")
    with gkdv.load("s.h5") as results:
        run = results[0]
        assert run.field() == pytest.approx(np.exp(-3) * np.sin(run.x - 3), abs=1e-9)
    program("report", "s.h5")
    assert "= 0.1 <i>u</i><sub><i>xx</i></sub> + exp(" in open("s.html", encoding="utf-8").read()
