"""Answers whose error bars are easily too small, beside exact values or independent solvers'."""
import numpy as np
import pytest
from driver import gkdv as program
from driver import study, table
from scipy.optimize import brentq, minimize_scalar

import gkdv

SOLITON = {"domain.L": 40, "initial.u0": "3*sech(x/2)^2"}


def solve(keys):
    return gkdv.solve(keys, progress=False)


def holds(run, name, value):
    return abs(run[name] - value) <= run[name + "_error"]


def test_a_refinement_with_a_goal_has_bars_that_cover_what_it_does_not_refine():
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


@pytest.mark.parametrize("method", [{}, {"time.dt": 0.05}, {"scheme.name": "irk4"}])
def test_a_series_has_a_series_of_bars(method):
    run, = solve({**SOLITON, "time.T": 20, "measure.g": "at(u, 6)", "measure.n": "crests(1)",
                  "accuracy.goal": 1e-4, **method})
    errors = np.abs(run.series("g") - 3 / np.cosh((6 - run.series("t")) / 2) ** 2)
    bars = run.series("g_error")
    assert (errors <= bars).all() and bars.max() < 1e-3 and bars[-1] == run["g_error"]
    assert (run["n"], run["n_error"]) == (1, 0)


def test_a_place_has_the_bar_of_its_own_time():
    """Early on, the maximum lies anywhere on a plateau."""
    run, = solve({"equation.inertia": "1 + k^2/6", "equation.phase_speed": 1, "time.T": 250,
                  "equation.nonlinearity": 1.5, "domain.L": 500, "measure.front": "argmax(u)",
                  "initial.u0": "0.05*(tanh((x + 400)/4) - tanh(x/5))", "accuracy.goal": 1e-4,
                  "accuracy.of": "front"})
    assert run["warnings"] == "" and abs(run["front"] - 265.03842) < run["front_error"] + 5e-6


def test_an_event_at_a_jump_has_the_bar_of_its_time_and_the_value_after_it():
    run, = solve({"equation.flux": "u^2/2 - sech(x/4)^2*u", "domain.L": 70, "domain.absorbing": 22,
                  "initial.kind": "soliton", "initial.c": 0.4, "initial.x0": -22, "time.T": 130,
                  "measure.pos": "argmax(u)", "time.until": "pos > 15", "accuracy.goal": 1e-2,
                  "accuracy.of": "t_reached"})
    assert run["warnings"] == "" and holds(run, "t_reached", 93.477172) and run["pos"] > 15


def test_a_search_goes_on_until_it_has_decided_a_grazing_event():
    """The gauge's top is 0.0268505."""
    runs = solve({"domain.L": 40, "initial.u0": "5*exp(-x^2/4)", "time.T": 0.5,
                  "parameters.level": [0.026848, 0.0268535], "time.until": "at(u, -6) > level",
                  "accuracy.goal": 1e-3})
    assert list(runs["triggered"]) == [1, 0] and list(runs["warnings"]) == ["", ""]


def test_an_event_that_round_off_decides_misses_its_goal():
    run, = solve({**SOLITON, "time.T": 3, "time.until": "at(u, 2) > 3", "accuracy.goal": 1e-3})
    assert "goal-missed" in run["warnings"] and np.isnan(run["t_reached_error"])


def test_an_inherited_error_grows_in_the_bar_or_leaves_none():
    first = {"equation.damping": "k^4 - k^2", "equation.dispersion": 0, "domain.L": 11,
             "initial.u0": "cos(pi*x/11)*(1 + sin(pi*x/11)) + 0.3*sin(2*pi*x/11 + 1)", "time.T": 30}
    second = {"time.start": 30, "time.T": 300, "measure.g": "at(u, 1)"}
    solve(first).save("first.h5")
    run, = solve({**second, "initial.path": "first.h5"})
    assert holds(run, "g", -2.0498723) and run["g_error"] < 0.5
    assert run["warnings"].endswith("goal-missed inherited")
    solve({**first, "domain.N": 64, "time.dt": 0.01}).save("fixed.h5")
    run, = solve({**second, "initial.path": "fixed.h5", "time.T": 31})
    assert np.isnan([run["g_error"], run["error_estimate"]]).all()


@pytest.mark.parametrize("data", [{"initial.kind": "soliton"}, {"initial.u0": "4/(1 + x^2)"}])
def test_a_bar_covers_the_tail_that_the_real_line_cuts_off(data):
    run, = solve({"equation.phase_speed": "-k", "domain.L": 60, "domain.absorbing": 25,
                  "time.T": 20, "measure.h": "max(u)", "accuracy.goal": 1e-3, **data})
    assert holds(run, "h", 4) and run["h_error"] < 0.01


@pytest.mark.parametrize("key, rest", [("phase_speed", "-k^2 + {}*sin(t)"),
                                       ("flux", "u^2/2 + {}*sin(t)*u")])
def test_waves_that_a_tide_takes_out_and_back_are_not_lost_in_silence(key, rest):
    weak, strong = solve({f"equation.{key}": rest.format("tide"), "parameters.tide": [5, 100],
                          **SOLITON, "domain.L": 60, "domain.absorbing": 25, "time.T": "2*pi",
                          "measure.h": "max(u)", "accuracy.goal": 1e-4})
    assert weak["warnings"] == "" and "narrow-layer" in strong["warnings"]
    assert holds(weak, "h", 3) and holds(strong, "h", 3)


@pytest.mark.parametrize("keys", [
    {"domain.L": "pi", "initial.u0": "cos(x)", "time.T": 1, "accuracy.goal": 1e-8,
     "equation.forcing": "10*sin(x)*exp(-((t - 0.33)/0.002)^2)"},
    {"domain.L": 10, "initial.u0": "exp(-x^2)", "time.T": 4, "equation.phase_speed": "-0.2*k",
     "accuracy.goal": 1e-4}], ids=["pulse", "steepening"])
def test_start_repeats_the_solve_that_was_checked(keys):
    live = gkdv.start(keys)
    while live.status == "partial":
        live.advance(0.0713)
    assert np.abs(live.u - solve(keys)[0].field()).max() < 1e-13 and live.warnings == ""


def test_start_warns_before_the_end():
    x = np.linspace(-40, 40, 256, endpoint=False)
    live = gkdv.start({"domain.L": 40, "time.T": 10, "time.dt": 0.1},
                      u0=0.01 * np.exp(-x * x / 16) * np.cos(3 * x))
    live.advance(1)
    assert "suspect" in live.warnings


@pytest.mark.parametrize("kink", ["1", "(1 + t/4)"])
def test_a_sav_scheme_converges_to_the_solution_for_a_kinked_flux(kink):
    """A Gauss scheme needs no potential."""
    sav, gauss = solve({"equation.flux": f"(1 + 0.2*sin(t))*abs(u - {kink})*(u - {kink})/2",
                        **SOLITON, "domain.L": 20, "domain.N": 64, "time.T": 0.5, "time.dt": 0.002,
                        "scheme.name": ["sav-irk4", "irk4"]})
    assert np.abs(sav.field() - gauss.field()).max() < 2e-8


@pytest.mark.parametrize("window, level", [
    ("(abs(u - 1) < 0.001)", 0.999), ("exp(-((u - 1)/0.0012)^2)", 1 - 0.0012 * np.sqrt(np.log(2)))])
def test_no_step_leaps_over_a_window_in_u_unawares(window, level):
    """u rises to the level at which the forcing vanishes."""
    keys = {"equation.forcing": f"1 - 2*{window}", "domain.L": 10, "initial.u0": 0.013,
            "time.T": 2, "measure.m": "mean(u)"}
    run, = solve({**keys, "accuracy.max_work": 1e8})
    assert not abs(run["m"] - level) > run["m_error"]
    assert "goal-missed" in run["warnings"] or run["m"] == pytest.approx(level, abs=1e-5)
    assert "suspect" in solve({**keys, "domain.N": 16, "time.dt": 0.25})[0]["warnings"]


def test_a_count_is_followed_to_the_birth_of_a_brief_crest():
    """The equation is linear, so the times are those of a double root of a formula."""
    runs = solve({"equation.nonlinearity": 0, "parameters.a": [0.26, 0.27], "domain.L": "pi",
                  "initial.u0": "cos(x) + a*cos(2*x + 1)", "time.T": 10, "accuracy.goal": 1e-4,
                  "time.until": "crests(-9) > 1"})
    for run, time in zip(runs, [0.35549429, 0.35289988]):
        assert abs(run["t_reached"] - time) < run["t_reached_error"] + 5e-9
        assert run["t_reached_error"] < 1e-3 and run["warnings"] == ""


def test_a_fixed_run_with_other_warnings_learns_of_the_tide_too():
    run, = solve({"equation.phase_speed": "-k^2 + 100*sin(t)", **SOLITON, "domain.L": 60,
                  "domain.absorbing": 25, "time.T": "2*pi", "domain.N": 96, "time.dt": 0.01})
    assert {"under-resolved", "narrow-layer"} <= set(run["warnings"].split())


def test_a_very_narrow_window_is_no_pole():
    run, = solve({**SOLITON, "time.T": 4, "measure.m": "integral(u*(abs(x - 3.3) < 1e-6))"})
    assert run["m"] == pytest.approx(2e-6 * 3 / np.cosh(0.35) ** 2, rel=1e-5)


def test_a_blow_up_has_its_exponent_within_the_bar():
    """Scaling gives 2/(3(p - 1))."""
    run, = solve({"equation.p": 6, "domain.L": 20, "initial.u0": "2*exp(-x^2)", "time.T": 1})
    assert holds(run, "blow_up_exponent", 2 / 15) and run["blow_up_exponent_error"] < 0.01


LINEAR = {"equation.nonlinearity": 0, "domain.L": "pi"}


def test_an_inherited_error_may_grow_in_a_mode_that_the_first_grid_lacked():
    solve({**LINEAR, "initial.u0": "cos(x) + 1e-8*cos(20*x)", "time.T": 1}).save("first.h5")
    run, = solve({**LINEAR, "equation.p": 2, "equation.damping": "-15*(k == 20)", "time.start": 1,
                  "time.T": 2, "initial.path": "first.h5", "measure.h": "max(u)",
                  "accuracy.goal": 1e-3})
    assert holds(run, "h", 1 + 1e-8 * np.exp(15)) and "inherited" in run["warnings"]


def test_bars_of_derivatives_hold_a_faint_short_wave_beyond_the_grid():
    run, = solve({**LINEAR, "initial.u0": "cos(x) + 1e-9*cos(200*x)", "time.T": 1,
                  "measure.h4": "norm(u, 4)", "measure.third": "max(u_xxx)", "measure.h": "max(u)",
                  "measure.start": "first(at(u_xx, 0))"})
    assert holds(run, "h4", np.sqrt(np.pi * (2 ** 4 + 1e-18 * 40001 ** 4)))
    assert holds(run, "third", 1.0079) and holds(run, "start", -1.00004)
    assert run["h_error"] < 1e-5


def test_a_first_value_of_rough_data_has_the_bar_of_the_start():
    run, = solve({**LINEAR, "equation.dispersion": 0, "equation.damping": "k^2", "time.T": 1,
                  "initial.u0": "abs(x) < 1", "measure.h": "first(max(u))"})
    assert holds(run, "h", 1)


@pytest.mark.parametrize("until", ["max(u) > first(max(u))", "max(u) < 3", "integral(u^2) > 24"])
def test_no_event_is_claimed_on_what_a_soliton_keeps(until):
    run, = solve({**SOLITON, "time.T": 4, "time.until": until, "accuracy.max_work": 1e8})
    assert "goal-missed" in run["warnings"] and "sensitive" not in run["warnings"]
    assert np.isnan(run["t_reached_error"])


@pytest.mark.parametrize("keys", [{}, {"domain.absorbing": 10}, {"domain.N": 256},
                                  {"initial.path": "first.h5"}])
def test_every_repeat_gives_up_an_event_that_rounding_has_decided(keys):
    gkdv.solve({**SOLITON, "time.T": 1, "accuracy.goal": 1e-12}).save("first.h5")
    data = {} if "initial.path" in keys else SOLITON
    run, = solve({**data, **keys, "time.T": 4, "time.until": "max(u) < 3"})
    assert run["N"] * run["transforms"] < run["max_work"] / 10
    assert "work-limit" not in run["warnings"]


def test_extremes_see_the_switches_and_pulses_of_their_arguments():
    truths = {"at(u, 1)*(t > 1.221)*(t < 1.239)": 3 / np.cosh(0.221 / 2) ** 2,
              "at(u, 1)*heaviside(0.009 - abs(t - 1.23))": 3 / np.cosh(0.221 / 2) ** 2,
              "at(u, 2.345) > 2.99999": 1, "g - 2 > 0 && g < 2.001": 1,
              "max(u)*exp(-((t - 1.2345)/1e-4)^2)": 3}
    run, = solve({**SOLITON, "time.T": 4, "measure.g": "at(u, 3)",
                  **{f"measure.m{i}": f"largest({one})" for i, one in enumerate(truths)}})
    for i, truth in enumerate(truths.values()):
        assert holds(run, f"m{i}", truth) and run[f"m{i}"] == pytest.approx(truth, abs=1e-5), i


BEAT = {**LINEAR, "initial.u0": "cos(x) + 0.5*cos(2*x + 1)", "time.T": 50}


def when_the_beat_reaches(height):
    """It is cos(y) + cos(2y + 1 + 6t)/2 with y = x + t, whose top is 1.5 at 1 + 6t = 2 pi."""
    def top(t):
        return -minimize_scalar(lambda y: -np.cos(y) - np.cos(2 * y + 1 + 6 * t) / 2, (0, 1)).fun

    return brentq(lambda t: top(t) - height, 0.8, (2 * np.pi - 1) / 6, xtol=1e-14)


@pytest.mark.parametrize("keys, until, time", [
    (BEAT, "integral(u > 1.499) > 0", when_the_beat_reaches(1.499)),
    (BEAT, "integral(max(u - 1.495, 0)) > 0", when_the_beat_reaches(1.495)),
    (SOLITON, "integral((u > 2.9999)*(abs(x - 2.345) < 0.001)) > 0",
     2.344 - 2 * np.arccosh(np.sqrt(3 / 2.9999))),
    (SOLITON, "max(u)*exp(-((t - 1.2345)/1e-3)^2) > 1", 1.2345 - 1e-3 * np.sqrt(np.log(3)))])
def test_an_event_is_found_on_what_is_flat_until_it_comes(keys, until, time):
    run, = solve({"time.T": 4, **keys, "time.until": until})
    assert holds(run, "t_reached", time)
    assert run["warnings"] == "" and run["t_reached_error"] < 0.01


def test_extremes_and_events_are_found_within_a_pulse_of_the_forcing():
    """It lifts u by exp(-s^2) sin(x), and takes that back."""
    s = "((t - 0.3137)*1e6)"
    keys = {**LINEAR, "equation.forcing": f"-2e6*{s}*exp(-{s}^2)*sin(x)",
            "initial.u0": 0, "time.T": 1, "measure.g": "at(u, pi/2)"}
    run, = solve({**keys, "measure.top": "largest(g)"})
    assert holds(run, "top", 1) and run["top_error"] < 1e-3
    run, = solve({**keys, "time.until": "g > exp(-1)"})
    assert holds(run, "t_reached", 0.313699)


def test_an_extreme_follows_a_weak_ripple_that_sets_the_rate():
    run, = solve({**LINEAR, "initial.u0": "cos(x) + 0.002*cos(14*x)", "time.T": 2,
                  "measure.m": "least(at(u_x, 0.3))", "scheme.name": "metdrk4"})

    def slope(t):
        return -np.sin(0.3 + t) - 0.028 * np.sin(14 * 0.3 + 14 ** 3 * t)

    t = np.linspace(1.2, 1.35, 2_000_001)
    truth = slope(t[slope(t).argmin()] + np.linspace(-1e-7, 1e-7, 2001)).min()
    assert holds(run, "m", truth) and run["m_error"] < 1e-4


def test_a_bar_has_the_harmonic_of_a_ripple_beyond_both_grids():
    """The value is that of a NumPy solver on 512 points."""
    run, = solve({"equation.flux": "0.029647198339756892*(u^2/2 - u^3/6)", "domain.L": "3*pi",
                  "equation.phase_speed": "sqrt(tanh(k)/k)", "time.T": 3.373,
                  "equation.forcing": "0.2768*cos(2/3*(x - 0.7896*t) + 5.4705)",
                  "initial.u0": "0.45555*cos(2/3*x + 1.2369) + 1.257e-5*cos(46/3*x)",
                  "measure.g": "at(u_x, 0.76174)"})
    assert holds(run, "g", 0.58127818706)
