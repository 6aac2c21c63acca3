"""Thresholds, beside exact values."""
import contextlib
import re
import signal
from pathlib import Path

import numpy as np
import pytest
from driver import assert_same_results, command, started, study, wait_until
from driver import gkdv as program
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk

import gkdv

# The soliton of speed c has the height 3c, and reaches x = 5 at the time 5/c.
SOLITON = {"parameters.v": "between(0.5, 2)", "domain.L": 40, "initial.u0": "soliton(v, x)",
           "time.T": 4, "measure.height": "max(u)", "accuracy.goal": 1e-4}
CURVE = """\
parameters.v = between(0.5, 2)
parameters.level = 2, 4, 5
domain.L = 40
initial.u0 = soliton(v, x)
time.T = 4
measure.height = average(max(u))
find.where = height > level
"""


def solve(keys):
    return gkdv.solve(keys, progress=False)[0]


@pytest.mark.parametrize("keys, value, holds_above, most_solves", [
    ({"find.where": "height > 4"}, 4 / 3, 1, 9),
    ({"find.where": "height^2 < 16"}, 4 / 3, 0, 12),
    ({"find.where": "triggered", "time.until": "crest_x(1) > 5"}, 5 / 4, 1, 30),
    ({"find.where": "t_reached > 4", "time.until": "crest_x(1) > 5"}, 5 / 4, 0, 40),
    ({"find.where": "t_reached < 3", "time.until": "crest_x(1) > 5"}, 5 / 3, 1, 20)])
def test_a_threshold_lies_within_its_bar(keys, value, holds_above, most_solves):
    run = solve({**SOLITON, **keys})
    assert abs(run["v"] - value) <= run["v_error"] <= 1.5e-4
    assert run["height"] == pytest.approx(3 * run["v"], rel=1e-3)
    assert (run["holds_above"], run["warnings"]) == (holds_above, "")
    assert run["solves"] <= most_solves


def test_the_hump_whose_soliton_has_the_speed_four():
    run = solve({"parameters.A": "between(5, 12)", "domain.L": 100, "initial.u0": "A*sech(x/2)^2",
                 "measure.speed": "slope(crest_x(1), t > 6)", "time.T": 8, "accuracy.goal": 1e-3,
                 "find.where": "speed > 4"})
    assert abs(run["A"] - 9) <= run["A_error"] <= 7e-3


def test_the_height_at_which_a_wave_turns_unstable():
    run = solve({"equation.p": 3, "domain.L": np.pi, "initial.kind": "periodic",
                 "initial.height": "between(4, 8)", "stability.floquet": 0,
                 "find.where": "growth_rate > 0"})
    # For u = a cn(bx, m), that is where K(m) = 2 E(m).
    m = brentq(lambda m: ellipk(m) - 2 * ellipe(m), 0.5, 0.99, xtol=1e-14)
    height = 2 * np.sqrt(6 * m) * 2 * ellipk(m) / np.pi
    assert abs(run["height"] - height) <= run["height_error"] <= 4e-6


@pytest.mark.parametrize("where, warning", [("height > 1", "always-holds"),
                                            ("height > 7", "never-holds")])
def test_ends_on_one_side_give_no_value(where, warning):
    run = solve({**SOLITON, "find.where": where})
    assert np.isnan(run["v"]) and run["warnings"] == warning and run["solves"] == 2


def test_the_bar_includes_what_coarse_settings_cannot_decide():
    run = solve({**SOLITON, "find.where": "height > 4", "domain.N": 160, "time.dt": 0.1,
                 "accuracy.goal": 1e-8})
    assert "undecided" in run["warnings"]
    assert abs(run["v"] - 4 / 3) <= run["v_error"] < 0.5


def test_a_curve_is_the_same_in_memory_on_ranks_and_when_extended():
    printed = program("run", study(CURVE), ranks=2).stdout
    assert re.search(r" 4 +1\.33333\d+ ± \d\.\de-0[67]", printed)
    stored, memory = gkdv.Results("s.h5"), gkdv.solve("s.ini", progress=False)
    assert (np.abs(stored["v"] - stored["level"] / 3) <= stored["v_error"]).all()
    for name in ("v", "v_error", "height", "solves"):
        np.testing.assert_array_equal(stored[name], memory[name])
    program("run", "s.ini", "-o", "grown.h5", "--parameters.level=2, 4")
    assert "checksum" not in program("run", "s.ini", "-o", "grown.h5", "--extend").stderr
    assert_same_results("grown.h5", "s.h5", 0)


def has_solved_one():
    with contextlib.suppress(FileNotFoundError):  # a newer one has replaced it
        return any(b"kept_state" in path.read_bytes() for path in Path().glob("s.h5.checkpoints/*"))


def test_a_stopped_search_goes_on_from_its_solves():
    keys = ("--parameters.level=4", "--accuracy.goal=1e-9", "--time.T=20")
    with started(command("run", study(CURVE), *keys, "--output.checkpoint_seconds=0.01")) as job:
        wait_until(lambda: job.poll() is not None or has_solved_one())
        job.send_signal(signal.SIGTERM)
        assert "stopped early" in job.communicate(timeout=60)[1]
    assert "starts again" not in program("run", "s.ini", *keys, "--resume").stderr
    program("run", "s.ini", *keys, "-o", "whole.h5")
    assert_same_results("s.h5", "whole.h5", 0)


@pytest.mark.parametrize("keys, words", [
    ({}, "needs a condition"),
    ({"find.where": "height > 4", "parameters.v": 1}, "no value is to be found"),
    ({"find.where": "height > 4", "parameters.w": "between(0, 1)", "domain.L": "40 + w"},
     "only one value"),
    ({"find.where": "mass > 24"}, "under .measure."),
    ({"find.where": "height > 4", "parameters.v": "2^between(0, 1)"}, "the whole value"),
    ({"find.where": "height"}, "no condition on a result"),
    ({"find.where": "triggered"}, "without time.until"),
    ({"find.where": "height > 4", "time.dt": "v/100"}, "give it a fixed value")])
def test_an_unclear_question_is_refused(keys, words):
    with pytest.raises(gkdv.InputError, match=words):
        solve({**SOLITON, **keys})


def test_the_bar_includes_the_standard_error_of_an_exponent():
    run = solve({"parameters.a": "between(0.1, 1)", "equation.damping": "a", "domain.L": np.pi,
                 "initial.u0": "cos(x)", "time.T": 6, "measure.m": "lyapunov()",
                 "find.where": "m > -0.5", "accuracy.goal": 1e-3})
    assert abs(run["a"] - 0.5) <= run["a_error"] and "undecided" in run["warnings"]
    assert run["a_error"] > run["m_error"]
