"""Averages, slopes and exponents, beside exact and published values."""
import numpy as np
import pytest
from scipy.integrate import quad

import gkdv

SOLITON = {"domain.L": 40, "initial.u0": "3*sech(x/2)^2", "time.T": 20}
DAMPED = {"equation.damping": 0.1, "domain.L": np.pi, "initial.u0": "cos(x)", "time.T": 4}
CHAOS = {"equation.damping": "k^4 - k^2", "equation.dispersion": 0, "domain.L": 11, "domain.N": 64,
         "initial.u0": "cos(pi*x/L) + sin(2*pi*x/L)/2 + sin(3*pi*x/L + 1)/10", "time.dt": 0.1,
         "scheme.name": "metdrk4", "time.T": 6000}


def solve(keys):
    return gkdv.solve(keys, progress=False)[0]


@pytest.mark.parametrize("problem, measure, value", [
    (SOLITON, "average(at(u, 10))", 0.6 * np.tanh(5)),
    (SOLITON, "average(at(u, 10), t > 7.3 && t < 11)", 6 * (np.tanh(0.5) + np.tanh(1.35)) / 3.7),
    (SOLITON, "average(t, at(u, 8) > 1)", 8),
    (SOLITON, "largest(at(u, 10), t < 9)", 3 / np.cosh(0.5) ** 2),
    ({**SOLITON, "time.T": 100}, "slope(crest_x(1))", 1),
    (DAMPED, "slope(log(mass))", -0.2),
    (DAMPED, "average(mass/first(mass))", (1 - np.exp(-0.8)) / 0.8),
    (SOLITON, "average(momentum)", 12)])
@pytest.mark.parametrize("samples", [2, 101])
def test_a_value_over_time_lies_within_its_bar(problem, measure, value, samples):
    run = solve({**problem, "measure.m": measure, "output.samples": samples})
    assert abs(run["m"] - value) <= run["m_error"] < 1e-4 * abs(value)


def test_an_average_ends_a_run():
    # The integral of the gauge is then 6 tanh(5).
    run = solve({**SOLITON, "time.until": "t*average(at(u, 10)) > 6*tanh(5)"})
    assert abs(run["t_reached"] - 10) <= run["t_reached_error"] < 1e-3


def test_a_series_ends_a_run():
    run = solve({**DAMPED, "time.until": "mass < first(mass)/2"})
    assert abs(run["t_reached"] - 5 * np.log(2)) <= run["t_reached_error"] < 1e-4


def test_the_exponent_of_the_rest_state_is_the_rate_of_its_least_damped_mode():
    run = solve({**CHAOS, "equation.damping": "0.3 + k^2", "domain.L": 1, "time.T": 40,
                 "time.dt": 0.01, "measure.m": "lyapunov(t > 20)"})
    assert run["m"] == pytest.approx(-0.3, abs=1e-5)


def test_chaos_has_standard_errors():
    run = solve({**CHAOS, "measure.exponent": "lyapunov(t > 200)",
                 "measure.variance": "average(mean(u^2), t > 200)"})
    assert run["warnings"] == "sensitive"
    for name, value in (("exponent", 0.0481), ("variance", 1.409)):
        assert abs(run[name] - value) < 4 * run[name + "_error"] < 0.5 * value


@pytest.mark.parametrize("steps", [{}, {"domain.N": 256, "time.dt": 0.01}])
def test_samples_are_taken_at_the_given_times(steps):
    times = [0.123, 1, np.pi, 7.77]
    run = solve({**SOLITON, **steps, "output.sample_times": times, "measure.place": "crest_x(1)",
                 "measure.so_far": "average(t)"})
    np.testing.assert_allclose(run.series("t"), times, rtol=1e-15)
    np.testing.assert_allclose(run.series("place"), times, atol=1e-5)
    np.testing.assert_allclose(run.series("so_far"), np.array(times) / 2, atol=1e-12)


@pytest.mark.parametrize("measure, words", [
    ("average(max(u), 3)", "is no condition"), ("average(slope(mass))", "side by side"),
    ("beta", "only for initial.kind = breather"), ("transforms", "no accuracy.goal")])
def test_what_has_no_value_is_refused(measure, words):
    with pytest.raises(gkdv.InputError, match=words):
        solve({**SOLITON, "measure.m": measure})


@pytest.mark.parametrize("keys, value", [
    ({"equation.damping": "k^2"}, -1), ({"equation.damping": "k^2 - 0.2"}, 0.2),
    ({"equation.damping": "k^2", "equation.forcing": "0.2*u"}, 0.2),
    ({"equation.damping": "k^4 - 0.2*k^2"}, -0.8)])
@pytest.mark.parametrize("end, scheme", [(20, "metdrk4"), (100, "metdrk4"), (20, "irk8")])
def test_the_exponent_is_that_of_the_least_damped_mode_but_a_conserved_mean(keys, value, end,
                                                                            scheme):
    run = solve({**DAMPED, **keys, "initial.u0": "1e-12*cos(x)", "time.T": end,
                 "scheme.name": scheme,
                 "measure.m": "lyapunov(t > T/2)", "accuracy.goal": 1e-3})
    assert abs(run["m"] - value) <= run["m_error"] < 0.02


@pytest.mark.parametrize("measure", ["lyapunov()", "lyapunov(t > T/2)"])
@pytest.mark.parametrize("end", [50, 200])
def test_a_soliton_is_not_called_chaotic(measure, end):
    run = solve({**SOLITON, "domain.L": 20, "time.T": end, "measure.m": measure,
                 "accuracy.goal": 1e-4})
    assert abs(run["m"]) <= run["m_error"] < 30 / end


def test_a_root_is_integrated_within_its_bar():
    run = solve({**SOLITON, "time.T": 10, "measure.root": "average(sqrt(t - 5), t > 5)"})
    assert abs(run["root"] - 2 / 3 * np.sqrt(5)) <= run["root_error"] < 1e-8


@pytest.mark.parametrize("measure", [
    "average(1/(t - 2.3))", "average(1/(t - 2.5)^2)", "average(100 + 1/(t - e))",
    "average(abs(t - e)^-0.5)", "average(1/(t - e), t > e)", "average(1/(t - e), t < e)",
    "average(1/(at(u, 2) - 2))", "slope(1/(at(u, 2) - 2)^2)"])
@pytest.mark.parametrize("steps", [{}, {"domain.N": 256, "time.dt": 0.01}])
def test_an_average_over_a_pole_has_no_value(measure, steps):
    run = solve({**SOLITON, **steps, "time.T": 5, "measure.m": measure, "measure.t2": "average(t)"})
    assert not np.isfinite(run["m"])
    assert run["t2"] == pytest.approx(2.5)


@pytest.mark.parametrize("measure, integrand", [
    ("average(1/((t - e)^2 + 1e-10))", lambda t: 1 / ((t - np.e) ** 2 + 1e-10)),
    ("average(log(abs(t - e)))", lambda t: np.log(abs(t - np.e))),
    ("average(1/(t - e), t > 3)", lambda t: 2.5 * (t > 3) / (t - np.e)),
    ("average(1/(at(u_x, e)^2 + 1e-8))",
     lambda t: 1 / ((3 * np.tanh((t - np.e) / 2) / np.cosh((t - np.e) / 2) ** 2) ** 2 + 1e-8))])
def test_a_narrow_peak_is_no_pole(measure, integrand):
    near = np.logspace(-9, 0, 10)
    ends = np.sort([0, 3, 5, np.e, *(np.e - near), *(np.e + near)])
    value = sum(quad(integrand, a, b, epsrel=1e-12)[0] for a, b in zip(ends, ends[1:])) / 5
    run = solve({**SOLITON, "time.T": 5, "measure.m": measure})
    assert abs(run["m"] - value) <= run["m_error"] + 1e-10 * abs(value) < 1e-2 * abs(value)
