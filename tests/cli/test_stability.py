"""Eigenvalues of travelling waves, beside published values, NumPy and the time-stepping."""
import os
import pickle
import signal
from pathlib import Path

import numpy as np
import pytest
import stability
from driver import (ENDLESS, assert_same_results, column, command, is_under_way, need_group, read,
                    started, study, table, wait_until)
from driver import gkdv as program
from hill_reference import Wave
from scipy.special import ellipe, ellipk

import gkdv

WHITHAM = {"equation.flux": "3/4*u^2", "equation.phase_speed": "sqrt(tanh(k)/k)",
           "initial.kind": "periodic", "stability.floquet": "all"}
MKDV = {"equation.p": 3, "domain.L": np.pi, "initial.kind": "periodic", "initial.height": 8}
SOLITON = {"equation.p": 6, "domain.L": 20, "initial.kind": "soliton", "stability.floquet": 0}
BRANCH = """\
equation.p = 3
domain.L = pi
initial.kind = periodic
initial.height = 4, 8
stability.floquet = 0, 0.2
"""
ARRAYS = ["fields/eigenmode", *(f"eigenvalues/{name}"
                                for name in ("floquet", "real", "imag", "error"))]


def solve(keys):
    return gkdv.solve(keys, progress=False)


def holds(run, name, value, last_digit=0.0):
    return abs(run[name] - value) <= run[name + "_error"] + last_digit / 2


@pytest.mark.parametrize("keys, speed, rate, floquet", [
    ({**WHITHAM, "domain.L": np.pi, "initial.height": 0.3}, 0.9054260709, 0, None),
    ({**WHITHAM, "domain.L": np.pi / 2, "initial.height": 0.1}, 0.6978664336, 0.0025757113,
     0.089314),
    ({**WHITHAM, "domain.L": np.pi / 1.13, "initial.height": 0.02}, 0.8473299151, 0, None),
    ({**WHITHAM, "domain.L": np.pi / 1.16, "initial.height": 0.02}, 0.8414514904, 1.58683e-6,
     0.002522),
    ({**MKDV, "equation.p": 2, "domain.L": 5, "initial.height": 3}, -0.1808643319, 0, None),
    ({**MKDV, "initial.height": 4}, -0.0411710697, 0.8453909480, 0.472036),
    ({**MKDV, "initial.height": 4, "stability.floquet": 0}, -0.0411710697, 0, None),
    ({**MKDV, "stability.floquet": 0}, 2.4308063577, 2.2446432238, 0)])
def test_periodic_waves_have_the_reference_speeds_and_rates(keys, speed, rate, floquet):
    run, = solve({"stability.floquet": "all", **keys})
    assert run["status"] == "ok" and not run["warnings"]
    assert run["speed"] == pytest.approx(speed, abs=5e-11)
    assert holds(run, "growth_rate", rate, 1e-10) and run["growth_rate_error"] < 1e-8
    if rate == 0:
        assert run["growth_rate"] == 0 and run.eigenmode() is None
    else:
        assert holds(run, "floquet", floquet, 1e-6)


def test_solitons_are_stable_up_to_p_5_and_their_rate_scales_with_the_speed():
    stable = solve({**SOLITON, "equation.p": [2, 3, 4, 5]})
    assert not stable["growth_rate"].any() and not any(stable["warnings"])
    for run in solve({**SOLITON, "domain.L": 25, "initial.c": [1, 1.5]}):
        assert holds(run, "growth_rate", 0.63450764 * run["c"] ** 1.5, 2e-8)
        assert run["frequency"] == 0 and not run["warnings"]


@pytest.mark.parametrize("keys, warning", [({"domain.L": 6}, "short-domain"),
                                           ({"domain.N": 128}, "unsure-rate")])
def test_a_solitons_bar_covers_its_domain_and_its_grid(keys, warning):
    run, = solve({**SOLITON, **keys})
    assert abs(run["growth_rate"] - 0.63450764) > 1e-6
    assert holds(run, "growth_rate", 0.63450764) and warning in run["warnings"]


def test_a_bar_covers_a_rate_that_a_short_domain_hides():
    for run in solve({**SOLITON, "domain.L": [4, 4.5, 5]}):
        assert run["growth_rate"] == 0 and "short-domain" in run["warnings"]
        assert holds(run, "growth_rate", 0.63450764)


def test_the_mkdv_wave_turns_unstable_where_its_elliptic_integrals_say():
    moduli = np.linspace(0.8, 0.85, 5001)
    m = moduli[np.argmin(np.abs(ellipk(moduli) - 2 * ellipe(moduli)))]
    height = 2 * np.sqrt(6 * m) * 2 * ellipk(m) / np.pi
    below, above = solve({**MKDV, "initial.height": [height - 1e-3, height + 1e-3],
                          "stability.floquet": 0})["growth_rate"]
    assert below == 0 and above > 0.01


def test_the_worst_exponent_is_that_of_a_fine_list_in_numpy():
    run, = solve({**MKDV, "stability.floquet": "all"})
    wave = Wave(*stability.FLUXES["u^3/3"], lambda k: -k ** 2, 2 * np.pi, 8)
    rates = [wave.eigenvalues(floquet, 64).real.max() for floquet in np.linspace(0, 0.5, 251)]
    assert run["growth_rate"] == pytest.approx(max(rates), abs=1e-5)
    assert run["floquet"] == pytest.approx(np.argmax(rates) / 500, abs=0.002)


def test_eigenvalues_of_random_waves_lie_within_their_bars():
    ratios = np.concatenate(list(filter(None, map(stability.errors_over_bars, range(12)))))
    assert len(ratios) > 150 and ratios.max() <= 1


@pytest.mark.parametrize("keys, rate", [
    (MKDV, 2.2446432238),
    ({**MKDV, "initial.x0": 1, "time.start": -1}, 2.2446432238),
    ({**MKDV, "initial.height": 4, "domain.L": 2 * np.pi, "initial.periods": 2,
      "stability.floquet": 0.5}, None),
    ({**SOLITON, "domain.L": 24, "domain.absorbing": 0}, None)])
def test_a_run_from_the_eigenmode_grows_at_the_predicted_rate(keys, rate):
    run, = solve({**keys, "initial.perturbation": "1e-5*eigenmode", "time.T": 1,
                  "accuracy.goal": 1e-9, "output.snapshots": 2})
    rate = rate or run["growth_rate"]
    plain, = solve({**keys, "domain.N": run["N"]})
    assert np.abs(run.field(0) - plain.field()).max() == pytest.approx(1e-5, rel=0.01)
    first, last = run.series("orbit_distance")[[0, -1]]
    assert rate > 0.5 and np.log(last / first) / (1 - run["start"]) == pytest.approx(rate, rel=1e-3)


def test_the_stored_mode_solves_the_eigenvalue_problem():
    run, = solve({**MKDV, "domain.L": 4 * np.pi, "initial.periods": 4, "initial.x0": 0.3,
                  "stability.floquet": 0.25})
    mode, k = run.eigenmode(), np.fft.fftfreq(len(run.x), 4 / len(run.x))
    image = np.fft.ifft(-1j * k * ((-k ** 2 - run["speed"]) * np.fft.fft(mode)
                                   + np.fft.fft(run.field() ** 2 * mode)))
    assert image == pytest.approx((run["growth_rate"] + 1j * run["frequency"]) * mode, abs=1e-4)
    assert np.abs(mode).max() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("keys, message", [
    ({"equation.damping": "k^2"}, "stability.floquet: with damping no wave travels unchanged"),
    ({"equation.forcing": "sin(x)"}, "with forcing"),
    ({"equation.dispersion": "1 + t"}, "coefficients that vary"),
    ({"initial.kind": "breather"}, "set initial.kind to periodic or soliton"),
    ({"initial.kind": "soliton", "stability.floquet": 0.1}, "only the exponent 0"),
    ({"stability.floquet": 0.7}, "from 0 to 1/2"),
    ({"domain.N": 2 ** 20}, "domain.N: .* matrices of size 1048576"),
    ({"domain.absorbing": 1}, "no room for an absorbing layer"),
    ({"initial.perturbation": "1e-6*eigenmode"}, "time.T is missing"),
    ({"initial.perturbation": "1e-6*eigenmode", "initial.height": 4, "time.T": 1},
     "initial.perturbation: .* no mode that grows")])
def test_plan_refuses_what_has_no_answer(keys, message):
    lines = [f"{key} = {value}" for key, value in {**MKDV, "stability.floquet": 0, **keys}.items()]
    with pytest.raises(gkdv.InputError, match=message):
        solve("\n".join(lines))
    assert "error" in program("plan", study("\n".join(lines)), code=2).stderr


def test_a_parameter_keeps_the_name_eigenmode():
    run, = solve({**MKDV, "parameters.eigenmode": 0.5, "initial.perturbation": "eigenmode",
                  "time.T": 1e-3})
    assert run.field(0).mean() == pytest.approx(0.5)


@pytest.mark.parametrize("ranks, per_run", [(2, 1), (2, 2)])
def test_a_file_from_any_ranks_holds_what_memory_does(ranks, per_run):
    need_group(per_run)
    program("run", study(BRANCH), f"--parallel.ranks_per_run={per_run}", ranks=ranks)
    memory, stored = solve(BRANCH), gkdv.load("s.h5")
    for results in (stored, pickle.loads(pickle.dumps(memory))):
        for ours, theirs in zip(results, memory):
            np.testing.assert_array_equal(ours.eigenvalues(), theirs.eigenvalues())
            np.testing.assert_array_equal(ours.eigenmode(), theirs.eigenmode())
        np.testing.assert_equal(results.table("eigenvalues"), memory.table("eigenvalues"))
    rows = table("s.h5", "eigenvalues")
    assert list(rows[0]) == ["run", "height", "floquet", "real", "imag", "error"]
    assert list(column(rows, "imag")[-40:]) == list(stored[1].eigenvalues().values.imag)
    data = stored.to_xarray()
    assert list(data.eigenvalue_real.max(("exponent", "eigenvalue"))) == list(data.growth_rate)
    assert (data.eigenmode.sel(height=8, part="real")[:len(stored[1].x)]
            == stored[1].eigenmode().real).all()


def test_an_extended_study_keeps_its_eigenvalues():
    waves = BRANCH.replace("stability.floquet", "# ") + "[case.plain]\n"
    listed = "[case.listed]\nstability.floquet = 0, 0.2\n"
    for text in (waves, waves + listed, waves + listed + "[case.all]\nstability.floquet = all\n"):
        said = program("run", study(text), "--extend").stderr
        assert "checksum" not in said
    program("run", "s.ini", "-o", "fresh.h5")
    assert_same_results("s.h5", "fresh.h5", 0)
    for path in ARRAYS:
        np.testing.assert_array_equal(read("s.h5", path), read("fresh.h5", path))


def test_a_stopped_scan_goes_on_from_its_matrices():
    keys = ("--domain.N=200", "--initial.height=8", "--stability.floquet=linspace(0, 0.5, 60)")
    with started(command("run", study(BRANCH), *keys, "--output.checkpoint_seconds=0.01")) as job:
        wait_until(lambda: job.poll() is not None or any(
            Path().glob("s.h5.checkpoints/*")))
        job.send_signal(signal.SIGTERM)
        assert "stopped early" in job.communicate(timeout=60)[1]
    assert "starts again" not in program("run", "s.ini", *keys, "--resume").stderr
    program("run", "s.ini", *keys, "-o", "whole.h5")
    for path in ARRAYS:
        np.testing.assert_array_equal(read("s.h5", path), read("whole.h5", path))


def test_threads_do_not_change_a_bit():
    keys = {**MKDV, "initial.height": list(np.linspace(3, 8, 16)), "stability.floquet": "all"}
    alone, shared = (gkdv.solve(keys, threads=threads).table("eigenvalues") for threads in (1, 4))
    np.testing.assert_equal(alone, shared)


def test_openblas_starts_no_threads_in_a_job(monkeypatch):
    counts = []
    for threads in ("1", "2"):
        monkeypatch.setenv("OPENBLAS_NUM_THREADS", threads)
        with started(command("run", study(ENDLESS), "--time.dt=0.1", "--threads=1")) as job:
            wait_until(is_under_way)
            counts.append(len(os.listdir(f"/proc/{job.pid}/task")))
            assert os.sched_getaffinity(job.pid) == os.sched_getaffinity(0)
        os.remove("s.h5")
    assert counts[0] == counts[1]


@pytest.mark.parametrize("limit", [{"accuracy.max_work": 1e6}, {"domain.N": 128},
                                   {"accuracy.max_N": 128, "domain.L": 400}])
def test_a_matrix_that_misses_the_wave_does_not_call_it_stable(limit):
    run, = solve({"equation.p": 6, "domain.L": 100, "initial.kind": "soliton",
                  "stability.floquet": 0, **limit})
    assert holds(run, "growth_rate", 0.6345076)
    assert "unsure-rate" in run["warnings"]


@pytest.mark.parametrize("height", [1e-3, 3e-5, 1e-6])
def test_a_very_low_wave_grows_as_the_nonlinear_schroedinger_equation_says(height):
    run, = solve({**MKDV, "initial.height": height, "stability.floquet": "all"})
    assert holds(run, "growth_rate", height ** 2 / 16, 1e-4 * height ** 2)
