"""Studies on which a claim or a cause is easily wrong, with what is right."""
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from driver import BUILD, ROOT, call, need_group, read, study, table
from driver import gkdv as program

import gkdv

SOLITON = "domain.L = 30\ninitial.u0 = 3*sech((x + 10)/2)^2\naccuracy.goal = 1e-4\n"
STEEP = ("equation.phase_speed = -0.05*k\ndomain.L = 10\ninitial.u0 = exp(-x^2)\ntime.T = 4\n"
         "accuracy.goal = 1e-4\n")


def solved(text, *keys, ranks=None):
    """The summary in one line, and the runs."""
    summary = program("run", study(text), "--overwrite", *keys, ranks=ranks).stderr
    return " ".join(summary.split()), table("s.h5")


def last_wave(run, mode):
    return np.fft.rfft(run.field(-1))[mode] * 2 / run["N"]


@pytest.mark.parametrize("script, count, first, total", [("trust", 24, 14, "| all | 24 | 24 |"),
                                                         ("bars", 4, 22, "| all | 128 | 0 |")])
def test_a_slice_of_the_random_problems(script, count, first, total):
    result = call([sys.executable, "-B", ROOT / f"benchmarks/{script}.py", count, first], env={
        **os.environ, "GKDV_BUILD": str(BUILD), "PYTHONPATH": str(ROOT / "analysis")})
    assert total in result.stdout


def test_a_resonant_wave_rises():
    solved("equation.forcing = 0.001*cos(20*x + 20^3*t)\ndomain.L = pi\ninitial.u0 = 0.01*cos(x)\n"
           "time.T = 2\naccuracy.goal = 1e-4")
    with gkdv.load("s.h5") as (run,):
        assert run["warnings"] == ""
        assert last_wave(run, 20) == pytest.approx(0.002 * np.exp(16000j), abs=1e-6)


def test_a_short_pulse_is_felt():
    _, (run,) = solved(SOLITON + "time.T = 100\n"
                       "equation.forcing = exp(-((t - 61.23)/0.003)^2)/0.003*sech(x)^2*tanh(x)")
    assert run["warnings"] == "" and float(run["lowest_u"]) == pytest.approx(-0.37, abs=0.01)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_late_switch_is_felt(ranks):
    need_group(ranks)
    text = SOLITON + "time.T = 10\nequation.forcing = heaviside(t - 9.997)*sech(x)^2*tanh(x)"
    solved(text, f"--parallel.ranks_per_run={ranks}", ranks=ranks)
    with gkdv.load("s.h5") as (run,):
        x = run.x
        pushed = 3 / np.cosh(x / 2) ** 2 + 0.003 * np.tanh(x) / np.cosh(x) ** 2
        assert run["warnings"] == "" and np.abs(run.field(-1) - pushed).max() < 2.8e-4


def test_runs_that_all_pass_over_a_switch_do_not_clear_each_other():
    summary, runs = solved("domain.L = pi\ndomain.N = 32\ninitial.u0 = cos(x)\ntime.T = 1\n"
                           "time.dt = 0.04, 0.02\nequation.forcing = (t > 0.997)*sin(x)")
    assert [run["warnings"] for run in runs] == ["suspect passed-over"] * 2
    assert "2 ok (2 with warnings) passed-over: runs 0, 1" in summary


def test_a_fast_mode_that_grows_is_coupled_to_the_rest():
    solved("equation.dispersion = 0.001\nequation.damping = -3*exp(-(k-40)^2/4)\ndomain.L = pi\n"
           "initial.u0 = 0.01*cos(x) + 1e-8*cos(40*x)\ntime.T = 4\noutput.points = 256\n"
           "[case.loose]\naccuracy.goal = 1e-3\n[case.fine]\ndomain.N = 256\ntime.dt = 1e-3")
    loose, fine = read("s.h5", "fields/u")
    assert np.abs(loose - fine).max() < 1e-5


@pytest.mark.parametrize("keys, warnings", [
    ("equation.flux = u^5/5 - 1e-3*u^7/7\ninitial.u0 = 2.4*exp(-x^2)\ntime.T = 0.5", ""),
    ("equation.flux = abs(u)^4.8/4.8\ninitial.u0 = 2.6*exp(-x^2)\ntime.T = 1\n"
     "accuracy.max_work = 3e8", "goal-missed work-limit"),
    ("equation.p = 6\ninitial.kind = soliton\ntime.T = 40", "goal-missed sensitive")],
    ids=["saturating", "subcritical", "unstable"])
def test_steep_growth_alone_is_no_blow_up(keys, warnings):
    length = 30 if "soliton" in keys else 20
    summary, (run,) = solved(f"accuracy.goal = 1e-3\ndomain.L = {length}\n{keys}")
    assert run["warnings"].endswith(warnings) and bool(run["warnings"]) == bool(warnings)
    assert "blow" not in summary and "time.dt" not in summary


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_solitons_height_is_a_flat_line(ranks):
    need_group(ranks)
    solved("initial.kind = soliton\ninitial.x0 = -10\ndomain.L = 40\ntime.T = 20\n"
           "accuracy.goal = 1e-4, 1e-10", f"--parallel.ranks_per_run={ranks}", ranks=ranks)
    with gkdv.load("s.h5") as results:
        for run in results:
            t, allowed = run.series("t"), run["goal"] * run["wave_height"]
            assert len(t) == 101
            assert np.abs(run.series("max_u") - 3).max() < allowed
            assert np.abs(run.series("peak_x") - (t - 10)).max() < allowed


def test_a_missed_goal_gets_one_cause_and_one_cure():
    summary, (run,) = solved(STEEP, "--accuracy.max_work=1e6")
    assert len(run["warnings"].split()) > 2
    assert summary.count("Cure:") - summary.count("wrapped around") == 1
    assert "goal-missed, work-limit: run 0" in summary and "time.dt" not in summary
    program("report", "s.h5")
    verdict = Path("s.html").read_text().split('class="verdict"')[1].split("</div>")[0]
    assert "work-limit" in verdict and "time.dt" not in verdict


def test_a_restart_takes_over_the_error_and_warnings_of_its_source():
    program("run", study(STEEP, "first.ini"), "--accuracy.max_work=2e7, 1e11")
    bad, good = table("first.h5")
    summary, runs = solved("initial.path = first.h5\ninitial.run = 0, 1\ntime.start = 7\n"
                           "time.T = 7.01\naccuracy.goal = 1e-3, 1e-9")
    assert "time.start is 7, but the snapshot from 'first.h5' is of t = 4" in summary
    assert set(runs[0]["warnings"].split()) >= {*bad["warnings"].split(), "inherited"}
    assert [run["warnings"] for run in runs[2:]] == ["", "goal-missed inherited"]
    for run, source in zip(runs, [bad, bad, good, good]):
        assert run["source_error"] == source["error_estimate"]
        assert float(run["error_estimate"]) > float(source["error_estimate"])

    fixed = "initial.path = first.h5\ninitial.run = 0\ndomain.N = 512\ntime.T = 1e-3\ntime.dt = T/9"
    summary, (run,) = solved(fixed)
    assert "inherited" in run["warnings"] and "inherited: run 0" in summary
    assert solved(fixed, "--initial.snapshot=1")[1][0]["warnings"] == ""


def test_waves_that_wrap_around_get_a_note_and_no_warning():
    summary, (run,) = solved("equation.p = 4\ninitial.u0 = 0.3*exp(-x^2)\ndomain.L = 100\n"
                             "time.T = 200\naccuracy.goal = 1e-4")
    assert run["warnings"] == "" and 1 < float(run["t_wrapped"]) < 3
    assert "1 run, 1 ok wrapped around: run 0" in summary


def test_a_flux_that_saturates_on_the_side_of_the_crest_is_no_blow_up():
    _, (run,) = solved("equation.flux = u^6/6 - 0.01*u^8/8\ninitial.u0 = 3*exp(-x^2)\n"
                       "domain.L = 8\ntime.T = 0.012\naccuracy.goal = 1e-3\n"
                       "accuracy.max_work = 1e9")
    assert "blow-up" not in run["warnings"] and run["blow_up_time"] == ""


@pytest.mark.parametrize("height, is_wrong", [("4/3", False), ("1", True)])
def test_a_peakon_is_told_from_a_wrong_solution(height, is_wrong):
    _, (run,) = solved("equation.phase_speed = 1/(1 + k^2)\ndomain.L = 60\ndomain.N = 1024\n"
                       f"initial.exact = {height}*exp(-abs(x - 4/3*t)/2)\n"
                       "time.T = 3\ntime.dt = 0.01")
    assert "under-resolved" in run["warnings"] and ("wrong-exact" in run["warnings"]) == is_wrong


def test_a_wave_that_whole_and_half_steps_both_freeze_is_suspect():
    _, (run,) = solved("equation.nonlinearity = 0\ndomain.L = 2*pi\ndomain.N = 256\ntime.T = 1\n"
                       "initial.u0 = 0.001*(cos(x) + 0.2*cos(40*x))\ntime.dt = 0.25")
    assert "suspect" in run["warnings"]


def test_a_mode_that_the_medium_feeds_in_resonance_gets_its_grid():
    solved("equation.flux = 1e-4*cos(20*x + 9260*t)*u\ndomain.L = pi\ninitial.u0 = cos(x)\n"
           "time.T = 2\naccuracy.goal = 1e-3")
    with gkdv.load("s.h5") as (run,):
        assert run["warnings"] == ""
        assert abs(last_wave(run, 21)) == pytest.approx(1e-4 * 21 / 2 * 2, abs=5e-4)


def test_chaos_is_sensitive_although_no_step_is_suspect():
    _, (run,) = solved("equation.dispersion = 0\nequation.damping = k^4 - k^2\ndomain.L = 100\n"
                       "initial.u0 = exp(-(x + 50)^2/100) + exp(-(x - 50)^2/100)\ndomain.N = 800\n"
                       "time.T = 200\ntime.dt = 0.025\nscheme.name = metdrk4")
    assert run["warnings"] == "sensitive"
