"""The real line, varying media, solitary waves and own tableaux, with the older features."""
import numpy as np
import pytest
from driver import CONFIGS, assert_same_results, column, need_group, study, table
from driver import gkdv as program

import gkdv

SHELF = """\
[equation]
flux = (1 + tanh(x)/4)*(1 + sin(t)/4)*u^2/2
inertia = 1 + k^2/10
dispersion = 1 + t/10
forcing = -a*sech(x)^2*u
[parameters]
a = 0.1
[domain]
L = 40
absorbing = 20
[initial]
u0 = soliton(0.5, x + 3) - exp(-x^2)/4
[time]
T = 2
[measure]
peak = max(u)
size = norm(u, 1)
[tableau.radau]
A = [[5/12, -1/12], [3/4, 1/4]]
b = [3/4, 1/4]
[tableau.heun]
A = [[0, 0], [1, 0]]
b = [1/2, 1/2]
"""
FIXED = ["--domain.N=384", "--time.dt=0.05"]


def test_two_ranks_give_the_same():
    need_group(2)
    keys = [*FIXED, "--scheme.name=sav-irk6, sav-radau, lawson-heun, mcn, ss, metdrk4",
            "--output.times=0.123, T"]
    program("run", study(SHELF), *keys, "-o", "one.h5")
    program("run", study(SHELF), *keys, "-o", "two.h5", "--parallel.ranks_per_run=2", ranks=2)
    assert_same_results("two.h5", "one.h5")

    program("run", study(SHELF), "-o", "goal.h5", "--parallel.ranks_per_run=2", ranks=2)
    found, fixed = table("goal.h5")[0], table("one.h5")[0]
    assert found["warnings"] == "" and 0 < float(found["error_of_layer"]) < 1e-6
    assert float(found["peak"]) == pytest.approx(float(fixed["peak"]), abs=2e-6)


def test_a_restart_goes_on_while_waves_are_in_the_layer():
    """Linear waves on the level 1, against their Fourier integral on a far wider domain."""
    program("run", study("[equation]\nnonlinearity = 0\n[domain]\nL = 100\nabsorbing = 40\n"
                         "[initial]\nu0 = 1 - exp(-x^2/4)\n[time]\nT = 20\n"
                         "[accuracy]\ngoal = 1e-3\n"))
    program("run", study("[initial]\npath = s.h5\n[time]\nstart = 20\nT = 30\n[measure]\n"
                         "g = at(u, -50)\n[accuracy]\ngoal = 1e-2\n", "on.ini"))
    k = np.linspace(-7, 7, 200001)
    exact = 1 - np.sum(np.exp(-k**2) * np.cos(30 * k**3 - 50 * k)) * (k[1] - k[0]) / np.sqrt(np.pi)
    row, = table("on.h5")
    assert float(row["layer_level"]) == 1 and row["warnings"] == ""
    assert abs(float(row["g"]) - exact) < float(row["g_error"]) < 1e-2


def test_a_restart_keeps_the_medium_and_the_layer():
    keys = [*FIXED, "--scheme.name=irk8"]
    program("run", study(SHELF), *keys, "-o", "whole.h5")
    program("run", study(SHELF), *keys, "--time.T=1", "-o", "first.h5")
    second = study("[initial]\npath = first.h5\n[time]\nT = 2\n", "second.ini")
    assert "depends on t; set it to 1" in program("plan", second, *keys, code=2).stderr
    notes = program("run", second, *keys, "--time.start=1").stderr
    assert "takes domain.absorbing = 20" in notes and "dispersion_in_t = 1+t/10" in notes
    with gkdv.load("whole.h5") as whole, gkdv.load("second.h5") as continued:
        is_interior = np.abs(whole[0].x) <= 20
        assert continued[0].field()[is_interior] == pytest.approx(whole[0].field()[is_interior],
                                                                  abs=1e-9)


def test_rates_are_those_of_the_interior():
    program("run", study(SHELF), "--domain.N=384", "--time.dt=0.04, 0.02, 0.01", "--time.T=4",
            "--scheme.name=radau, irk4", "--reference.scheme=irk8", "--domain.L=50",
            "--domain.absorbing=30")
    orders = column(table("s.h5", "convergence"), "order")
    assert [orders[2], orders[5]] == pytest.approx([3, 4], abs=0.35)


def test_a_changed_tableau_is_another_run():
    keys = [*FIXED, "--scheme.name=radau"]
    program("run", study(SHELF), *keys)
    assert "kept:     1" in program("plan", study(SHELF), *keys, "--extend").stdout
    keys += ["--tableau.radau.b=[1/2, 1/2]", "--resume"]
    assert "tableau" in program("run", study(SHELF), *keys, code=2).stderr


def test_a_tableau_from_python_and_in_the_report():
    keys = {"domain.L": 40, "domain.N": 256, "initial.kind": "soliton", "time.T": 1,
            "time.dt": [0.02, 0.01, 0.005], "scheme.name": ["lawson-rk_mine", "irk2"],
            "tableau": {"rk_mine": {"A": np.array([[0, 0], [1, 0]]), "b": ["1/2", 0.5]}}}
    with gkdv.run(keys, output="r.h5") as results:
        assert results[0]["tableau"] == "order 2; A = [[0, 0], [1, 0]]; b = [0.5, 0.5]"
    program("report", "r.h5", "-o", "r.html")
    assert "lawson-rk_mine" in open("r.html").read()


def test_the_decay_on_the_real_line():
    with gkdv.run(CONFIGS / "real-line.ini") as results:
        airy_at_zero = 0.3550280539
        limit = 0.3 * np.sqrt(np.pi) * airy_at_zero / 3 ** (1 / 3)
        assert results[0]["scaled"] == pytest.approx(limit, rel=2e-3)
        assert results[0]["warnings"] == ""
