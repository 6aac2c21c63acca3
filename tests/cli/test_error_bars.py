"""Answers whose error bars are easily too small, beside exact values or independent solvers'."""
import numpy as np
import pytest
from driver import gkdv as program
from driver import study, table

import gkdv

SOLITON = {"domain.L": 40, "initial.u0": "3*sech(x/2)^2"}


def solve(keys):
    return gkdv.solve(keys, progress=False)


def holds(run, name, value):
    return abs(run[name] - value) <= run[name + "_error"]


def test_a_ladder_with_a_goal_has_bars_that_cover_what_it_does_not_refine():
    runs = solve({"domain.L": 40, "domain.N": [384, 512], "initial.u0": "5*exp(-x^2/4)",
                  "time.T": 5, "time.dt": 0.05, "measure.h": "max(u)", "accuracy.goal": 1e-6})
    assert all(holds(run, "h", 5.654360751) and run["h_error"] < 1e-2 for run in runs)


@pytest.mark.parametrize("data", ["initial.kind = soliton", "initial.u0 = 3*sech(x/2)^2"])
def test_fields_of_different_times_give_no_order(data):
    program("run", study(f"{data}\ndomain.L = 40\ndomain.N = 256\ntime.T = 9\nscheme.name = mcn\n"
                         "time.dt = 0.2, 0.1, 0.05\ntime.until = at(u, 5) > 1"))
    rows = table("s.h5", "convergence")
    assert [row["order"] for row in rows] == [""] * 3
    assert any(row["error"] for row in rows) == ("kind" in data)


@pytest.mark.parametrize("samples", [101, 30])
def test_samples_lie_at_their_times_when_the_step_is_chosen(samples):
    run, = solve({"equation.damping": "0.02*k^2", "domain.L": 60, "domain.absorbing": 20,
                  "initial.u0": "3*exp(-(x + 15)^2/2.5^2)", "time.T": 20, "accuracy.goal": 1e-6,
                  "output.samples": samples, "output.snapshots": 1})
    assert run.series("t") == pytest.approx(np.linspace(0, 20, samples), abs=1e-12)
