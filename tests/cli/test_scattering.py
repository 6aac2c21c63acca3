"""The solitons and breathers in a field, beside exact spectra and published values."""
import numpy as np
import pytest

import gkdv

BRIEF = {"domain.L": 40, "time.T": 0.01, "output.samples": 2}
MKDV = {**BRIEF, "equation.p": 3}


def solve(keys, **measures):
    named = {f"measure.{name}": formula for name, formula in measures.items()}
    return gkdv.solve({**keys, **named}, progress=False)[0]


def heights_of(keys, count):
    run = solve(keys, count="solitons()",
                **{f"h{n}": f"soliton_height({n})" for n in range(1, count + 2)})
    assert run["count"] == count and np.isnan(run[f"h{count + 1}"])
    values, bars = ([run[f"h{n}{end}"] for n in range(1, count + 1)] for end in ("", "_error"))
    return np.array(values), np.array(bars), run["count_error"]


def test_a_gaussian_holds_its_published_solitons():
    heights, _bars, doubt = heights_of({**BRIEF, "initial.u0": "5*exp(-x^2/4)"}, 2)
    assert heights[0] == pytest.approx(5.6457459, abs=5e-8)
    assert heights[1] == pytest.approx(0.12312, abs=5e-6)
    assert doubt == 0


@pytest.mark.parametrize("equation, scale, level", [
    ({}, 1, 0), ({"equation.nonlinearity": -6, "equation.dispersion": 0.5}, -1 / 12, 0),
    ({"equation.flux": "2*u + u^2", "equation.phase_speed": "1 - 3*k^2", "equation.inertia": 4},
     1.5, 100)])
@pytest.mark.parametrize("s", [0.4, 2.5, 12.3])
def test_a_hump_has_the_spectrum_of_poeschl_and_teller(equation, scale, level, s):
    keys = {**BRIEF, **equation, "time.T": 1e-4,
            "initial.u0": f"{level} + {6 * scale * s * (s + 1)}*sech(x)^2"}
    heights, bars, doubt = heights_of(keys, int(s) + 1)
    assert np.all(np.abs(heights - 12 * scale * (s - np.arange(len(heights))) ** 2) <= bars)
    assert np.all(bars < 1e-4 * abs(heights[0])) and doubt == 0


def test_a_state_at_the_edge_is_in_the_bar_and_not_in_the_count():
    assert heights_of({**BRIEF, "initial.kind": "soliton", "time.T": 50}, 1)[2] == 1
    assert heights_of({**MKDV, "initial.u0": "1.5*sqrt(6)*sech(x)"}, 1)[2] == 1
    assert heights_of({**BRIEF, "initial.u0": "-exp(-x^2)"}, 0)[2] == 0


@pytest.mark.parametrize("line", [{}, {"domain.L": 80, "domain.absorbing": 40}])
def test_the_bars_cover_what_the_domain_does_to_constants(line):
    run = solve({"domain.L": 30, "initial.u0": "5*exp(-x^2/4)", "time.T": 12, **line},
                count="solitons()", first_height="soliton_height(1)", second="soliton_height(2)")
    for name in ("count", "first_height", "second"):
        values, bars = run.series(name), run.series(name + "_error")
        assert np.all(np.abs(values - values[0]) <= bars + bars[0]), name
    assert run["second_error"] > 1e3 * run.series("second_error")[0]


def test_a_goal_that_the_domain_denies_says_so():
    run = solve({**BRIEF, "domain.L": 6, "initial.u0": "2.5*exp(-x^2/4)", "accuracy.of": "h",
                 "accuracy.goal": 1e-4, "initial.perturbation": "0.02*cospi(x/L)"},
                h="soliton_height(1)")
    assert run["warnings"].endswith("goal-missed short-domain")


def test_doubts_do_not_cancel():
    run = solve({**BRIEF, "domain.L": 30, "initial.u0": "5*exp(-x^2/4)", "time.T": 12},
                h="soliton_height(2)", count="solitons()", drift="h - first(h)",
                mixed="h - 1e-3*count")
    assert abs(run["drift"]) <= run["drift_error"]
    assert run["mixed_error"] > 0.99 * (run["h_error"] + 1e-3 * run["count_error"])


def test_the_level_is_followed_where_the_data_does_not_give_it():
    keys = {**BRIEF, "equation.flux": "3*u^2", "initial.u0": "1 + 5*sech(x)^2", "time.T": 1}
    tallest = (np.sqrt(21) - 1) ** 2 / 2
    gkdv.solve(keys, progress=False).save("first.h5")
    for its_keys in ({"initial.path": "first.h5", "time.T": 0.1, "output.samples": 2},
                     {**keys, "equation.forcing": 1, "time.T": 0.2}):
        run = solve(its_keys, count="solitons()", h="soliton_height(1)")
        assert run["count"] == 2 and abs(run["h"] - tallest) <= run["h_error"] < 0.1


@pytest.mark.parametrize("keys", [{"initial.kind": "soliton", "initial.x0": 35},
                                  {"initial.u0": "1 + soliton(1, x - 40)"}])
def test_a_soliton_may_lie_across_the_ends(keys):
    heights, bars, _doubt = heights_of({**BRIEF, **keys}, 1)
    assert abs(heights[0] - 3) <= bars[0] < 1e-5


def test_a_perturbed_breather_has_its_published_values():
    run = solve({**MKDV, "initial.u0": "breather(1.5, 1, x, 0) + 0.05*exp(-x^2)"},
                count="breathers()", solitons="solitons()", a="breather_alpha(1)",
                b="breather_beta(1)")
    assert (run["count"], run["count_error"], run["solitons"]) == (1, 0, 0)
    assert (run["a"], run["b"]) == pytest.approx((1.47953989, 1.01361859), abs=1e-8)


@pytest.mark.parametrize("size", [1.2, -3.7])
def test_a_sech_has_the_spectrum_of_satsuma_and_yajima(size):
    heights, bars, doubt = heights_of({**MKDV, "initial.u0": f"{size}*sqrt(6)*sech(x)"},
                                      round(abs(size)))
    exact = np.sign(size) * np.sqrt(24) * (abs(size) - 0.5 - np.arange(len(heights)))
    assert np.all(np.abs(heights - exact) <= bars) and doubt == 0


@pytest.mark.parametrize("seed", range(4))
def test_waves_that_are_apart_are_all_found(seed):
    random = np.random.default_rng(seed)
    alphas, betas = random.uniform(0.2, 3, 3), np.sort(random.uniform(0.4, 1.5, 3))[::-1]
    speeds, signs = np.sort(random.uniform(0.3, 2, 2))[::-1], random.choice([-1, 1], 2)
    places = 80 * (random.permutation(5) - 2)
    waves = [f"breather({a}, {b}, x - {x}, 0)" for a, b, x in zip(alphas, betas, places)]
    waves += [f"{sign}*soliton({c}, x - {x})" for sign, c, x in zip(signs, speeds, places[3:])]
    exact = {**{f"breather_alpha({n + 1})": a for n, a in enumerate(alphas)},
             **{f"breather_beta({n + 1})": b for n, b in enumerate(betas)},
             **{f"soliton_height({n + 1})": h for n, h in enumerate(signs * np.sqrt(6 * speeds))},
             "breathers()": 3, "solitons()": 2}
    run = solve({**MKDV, "domain.L": 220, "domain.N": 8192, "time.dt": 0.01, "time.T": 1e-9,
                 "initial.u0": " + ".join(waves)},
                **{f"m{i}": formula for i, formula in enumerate(exact)})
    found = [run[f"m{i}"] for i in range(len(exact))]
    assert found == pytest.approx(list(exact.values()), abs=1e-8)


@pytest.mark.parametrize("p, height", [(2, 3), (3, np.sqrt(6))])
def test_equal_solitons_are_each_counted(p, height):
    keys = {**BRIEF, "equation.p": p, "domain.L": 120,
            "initial.u0": "soliton(1, x - 70) + soliton(1, x) + soliton(1, x + 70)"}
    heights, bars, _doubt = heights_of(keys, 3)
    assert np.all(np.abs(heights - height) <= bars)


def test_a_damped_soliton_falls_as_the_adiabatic_theory_says():
    run = solve({"domain.L": 40, "initial.kind": "soliton", "equation.damping": 1e-4, "time.T": 10,
                 "time.until": "soliton_height(1) < 3*exp(-4e-4/3*5)", "output.samples": 3},
                rate="slope(log(soliton_height(1)))")
    assert run["rate"] == pytest.approx(-4e-4 / 3, rel=1e-3)
    assert run["t_reached"] == pytest.approx(5, rel=1e-3)


@pytest.mark.parametrize("keys, measure, words", [
    ({"equation.p": 4}, "solitons()", "the degree 4"),
    ({"equation.flux": "u^2 + u^3"}, "solitons()", "Gardner"),
    ({"equation.p": 3, "initial.u0": "1 + sech(x)"}, "solitons()", "about the level 1"),
    ({"equation.p": 3, "equation.dispersion": -1}, "breathers()", "defocusing"),
    ({"equation.phase_speed": "-k^2 - 1e-6*k^4"}, "solitons()", "not that of u_xxx"),
    ({"equation.inertia": "1 + k^2"}, "solitons()", "not that of u_xxx"),
    ({"equation.dispersion": "1 + t"}, "solitons()", "they vary"),
    ({"equation.p": 3, "initial.u0": "1 + exp(x)/(1 + exp(x))^2"}, "solitons()",
     "about the level 1"),
    ({"initial.u0": "tanh(x)", "domain.absorbing": 20}, "solitons()", "one level"),
    ({}, "breather_beta(1)", "KdV has no breathers"),
    ({}, "soliton_height(0)", "no wave number 0")])
def test_other_equations_are_refused(keys, measure, words):
    with pytest.raises(gkdv.InputError, match=words):
        solve({**BRIEF, "initial.u0": "sech(x)^2", **keys}, m=measure)
