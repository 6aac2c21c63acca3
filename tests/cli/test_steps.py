"""Two levels on the real line, and no dispersion, beside exact and published values."""
from pathlib import Path

import numpy as np
import pytest
from driver import assert_same_results, need_group, study
from driver import gkdv as program
from scipy.special import erfc

import gkdv

SHOCK = {"equation.nonlinearity": 6, "domain.L": 150, "domain.absorbing": 60, "time.T": 10,
         "initial.u0": "(1 - tanh(x/2))/2", "measure.gauge": "at(u, -20)"}
LINE = {"domain.L": 70, "domain.absorbing": 40, "time.T": 4}
BURGERS = {"equation.dispersion": 0, "equation.damping": "k^2/2",
           "initial.exact": "1 - tanh(x - t)"}
KINK = {"equation.p": 3, "equation.nonlinearity": -6, "initial.exact": "tanh(x + 2*t)"}


def solve(keys, **options):
    return gkdv.solve(keys, progress=False, **options)[0]


def interior_error(run, exact):
    is_interior = np.abs(run.x) <= run["L"] - run["absorbing"]
    return np.abs(run.field() - exact(run.x))[is_interior].max()


def test_the_shock_of_a_step_has_its_published_values():
    values = {-60: 1.00952, -20: 1.35007, 0: 0.62272, 20: 1.67455, 30: 1.47938}
    run = solve({**SHOCK, **{f"measure.g{i}": f"at(u, {x})" for i, x in enumerate(values)}})
    assert run["warnings"] == ""
    assert [run[f"g{i}"] for i in range(5)] == pytest.approx(list(values.values()), abs=5e-6)
    assert (run["layer_level"], run["layer_step"]) == (1, 1)


def test_a_bore_of_bbm():
    run = solve({"equation.inertia": "1 + k^2/6", "equation.phase_speed": 1, "time.T": 250,
                 "equation.nonlinearity": 1.5, "domain.xmin": -60, "domain.xmax": 400,
                 "domain.absorbing": 30, "initial.u0": "0.05*(1 - tanh(x/5))",
                 "measure.top": "max(u)", "measure.place": "argmax(u)"})
    assert run["top"] == pytest.approx(0.177982, abs=5e-7)
    assert run["place"] == pytest.approx(265.038, abs=5e-4)


@pytest.mark.parametrize("keys", [
    BURGERS, KINK,
    {"equation.flux": "-2*(u - 1000)^3", "initial.exact": "1000 + tanh(x + 2*t)"},
    {"equation.dispersion": "1 + t/4", "equation.nonlinearity": "-6*(1 + t/4)", "equation.p": 3,
     "initial.exact": "tanh(x + 2*t + t^2/4)"},
    # Fisher's front, after Ablowitz and Zeppetella.
    {"equation.dispersion": 0, "equation.nonlinearity": 0, "equation.damping": "k^2", "time.T": 2,
     "equation.forcing": "6*u*(1 - u)", "initial.exact": "1/(1 + exp(x - 5*t))^2",
     "domain.L": 90, "accuracy.goal": 1e-4},
    # A steady flow over a shelf.
    {"equation.dispersion": 0, "equation.flux": "u^2*(1 + 0.3*tanh(x))",
     "initial.exact": "1/sqrt(1 + 0.3*tanh(x))"}])
def test_a_front_stays_within_its_estimate(keys):
    run = solve({**LINE, **keys})
    assert run["warnings"] == ""
    assert run["error_linf"] <= run["error_estimate"]


@pytest.mark.parametrize("scheme, order", [("sav-irk2", 2), ("irk4", 4), ("mcn", 2), ("ss", 2),
                                           ("metdrk4", 4), ("moving-irk4", 4)])
def test_each_scheme_keeps_its_order(scheme, order):
    results = gkdv.solve({**LINE, **BURGERS, "domain.N": 1024, "time.dt": [0.04, 0.02],
                          "scheme.name": scheme}, progress=False)
    assert np.log2(np.divide(*results["error_linf"])) == pytest.approx(order, abs=0.2)


def test_what_flows_in_is_supplied():
    # The fluxes of momentum and mass on the level u = 2 are u^2/2 and 2 u^3/3.
    run = solve({**LINE, **BURGERS, "measure.lost": "average(integral(u_x^2))"})
    assert run.series("momentum_supplied")[-1] == pytest.approx(2 * 4, rel=1e-6)
    assert run.series("mass_supplied")[-1] == pytest.approx((16 / 3 - run["lost"]) * 4, rel=1e-5)
    assert run["relative_mass_drift"] < 1e-5


def test_a_nonlocal_dispersion_stays_within_its_estimate():
    # Benjamin and Ono's linear waves turn the erfc into a Fourier integral.
    run = solve({**LINE, "domain.L": 400, "domain.absorbing": 200, "equation.phase_speed": "-k",
                 "equation.nonlinearity": 0, "initial.u0": "erfc(x/2)/2", "accuracy.goal": 1e-4})
    k = (np.arange(8000) + 0.5) / 1000

    def exact(x):
        phases = np.outer(x, k)
        moved = (np.sin(phases + 4 * k ** 2) - np.sin(phases)) @ (np.exp(-k ** 2) / k) / 1000
        return erfc(x / 2) / 2 - moved / np.pi

    assert run["warnings"] == ""
    assert interior_error(run, exact) <= run["error_estimate"]


def test_a_perturbation_may_change_the_levels():
    run = solve({**LINE, **KINK, "initial.exact": None, "initial.u0": "tanh(x)/2",
                 "initial.perturbation": "wave"})
    assert interior_error(run, lambda x: np.tanh(x + 8)) <= run["error_estimate"] < 1e-5


def test_a_level_has_no_finite_mass():
    with pytest.raises(gkdv.InputError, match="no finite mass"):
        solve({**LINE, **KINK, "measure.m": "mass"})


def test_a_tail_that_the_ends_cut_off_needs_no_fine_grid():
    run = solve({**LINE, **BURGERS, "equation.damping": "4*k^2", "domain.L": 62,
                 "initial.exact": "1 - tanh((x - t)/8)", "accuracy.goal": 1e-7})
    assert run["error_linf"] <= run["error_estimate"] and run["N"] < 1000


def test_a_table_may_be_a_step():
    x = np.linspace(-70, 70, 1401)
    run = solve({"equation.p": 3, "equation.nonlinearity": -6, **LINE}, u0=np.tanh(x), x=x)
    assert run["warnings"] == ""
    assert interior_error(run, lambda x: np.tanh(x + 8)) <= run["error_estimate"]


@pytest.mark.parametrize("layer", [{}, {"domain.absorbing": 55}])
def test_a_restart_keeps_both_levels_and_finds_an_event(layer):
    gkdv.solve({**LINE, **KINK, "time.T": 1}, progress=False).save("first.h5")
    run = solve({"initial.path": "first.h5", "time.start": 1, "time.T": 4,
                 "time.until": "at(u, -5) > 0", **layer})
    assert run["layer_step"] == -2 and run["error_of_layer"] < 1e-7
    assert abs(run["t_reached"] - 2.5) <= run["t_reached_error"] < 1e-4


def test_a_split_run_is_the_same():
    need_group(2)
    keys = {**LINE, **BURGERS, "domain.N": 512, "time.dt": 0.05, "scheme.name": "irk4"}
    study("".join(f"{key} = {value}\n" for key, value in keys.items()))
    program("run", "s.ini", "-o", "one.h5")
    program("run", "s.ini", "--parallel.ranks_per_run=2", ranks=2)
    assert_same_results("s.h5", "one.h5", only_those_of={"fields": ["u"], "series": ["mass"]})


def test_a_plot_shows_the_interior_alone():
    for axis in solve({**LINE, **KINK}).plot().axes[:2]:
        left, right = axis.dataLim.intervalx
        assert -31 < left < -29 and 29 < right < 31


HOPF = {"equation.nonlinearity": 6, "equation.dispersion": 0, "domain.L": "5pi",
        "initial.u0": "-sech(x)^2", "accuracy.max_N": 16384}


def test_without_dispersion_a_trough_follows_its_characteristic():
    run = solve({**HOPF, "time.T": 0.1, "measure.trough": "at(u, -0.6)"})
    assert run["warnings"] == "" and np.isnan(run["breaking_time"])
    assert abs(run["trough"] + 1) <= run["trough_error"]


def test_linear_advection_never_breaks():
    run = solve({"equation.dispersion": 0, "equation.flux": "u/4", "domain.xmin": 0, "time.T": 20,
                 "domain.xmax": 1, "initial.exact": "sinpi(2*(x - t/4))"})
    assert run["warnings"] == "" and run["error_linf"] <= run["error_estimate"]


@pytest.mark.parametrize("keys, time, tolerance", [
    ({}, np.sqrt(3) / 8, 1e-7),
    ({"domain.N": 512, "time.dt": 1e-3}, np.sqrt(3) / 8, 1e-7),
    ({"equation.damping": 1}, -np.log(1 - np.sqrt(3) / 8), 1e-3)])
def test_a_wave_that_breaks_says_when(keys, time, tolerance):
    run = solve({**HOPF, "time.T": 0.3, **keys})
    assert "breaks" in run["warnings"]
    assert run["breaking_time"] == pytest.approx(time, rel=tolerance)
    assert run["t_reached"] > 0.9 * time


def test_the_cause_is_the_breaking_alone():
    Path("s.ini").write_text("".join(f"{key} = {value}\n" for key, value in HOPF.items()))
    said = " ".join(program("run", "s.ini", "--time.T=0.3", code=None).stderr.split())
    assert "It breaks at t = 0.217" in said and "size-limit" not in said


@pytest.mark.parametrize("keys", [
    {"equation.damping": 12}, {"equation.nonlinearity": "5*cos(6*t)"},
    {"equation.damping": 4.8, "domain.N": 512, "time.dt": 1e-3},
    {"initial.u0": "1e5 + 1e-3*sin(x)", "domain.N": 64, "time.dt": 1e-7, "time.T": 1e-3}])
def test_a_wave_that_does_not_break_is_not_said_to(keys):
    run = solve({**HOPF, "time.T": 1, **keys})
    assert "breaks" not in run["warnings"] and "goal-missed" not in run["warnings"]
