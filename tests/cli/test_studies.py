"""The shipped studies give the published and the independently computed values."""
import numpy as np
import pytest
from driver import CONFIGS, column, gkdv, read, splits_runs, study, table


def run(name, *keys):
    result = gkdv("run", CONFIGS / f"{name}.ini", "-o", "r.h5", *keys, ranks=2)
    return result, table("r.h5")


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.ini")), ids=lambda path: path.stem)
def test_every_study_is_valid_and_states_its_cost_and_runs(path):
    plan = gkdv("plan", path)
    runs = plan.stdout.split("runs:")[1].split(",")[0].strip()
    assert f"Cost: {runs} run" in path.read_text()
    assert plan.stderr == ""


def test_two_soliton_reproduces_the_paper():
    result, runs = run("two-soliton")
    rates = table("r.h5", "convergence")
    expected = [1.741e-3, 4.353e-4, 1.089e-4, 2.721e-5, 6.415e-8, 3.897e-9, 2.438e-10, 1.519e-11]
    assert column(rates, "error") == pytest.approx(expected, rel=0.02, abs=0)
    orders = column(rates, "order").reshape(2, 4)
    np.testing.assert_allclose(orders[:, 1:], [[2] * 3, [4] * 3], atol=0.05)
    np.testing.assert_array_equal(read("r.h5", "tables/convergence/order"), orders.ravel())
    assert {row["rank"] for row in runs} == {"0", "1"}
    assert {row["warnings"] for row in runs} == {""}
    assert "6.415e-08" in result.stdout
    assert read("r.h5", "fields/u").shape == (8, 101, 2048)


def test_scattering_against_its_reference():
    run("scattering", "--scheme.name=sav-irk2, sav-irk4, sav-irk6, metdrk4")
    expected = [1.758e-2, 6.375e-3, 2.094e-3, 6.007e-4, 1.660e-3, 2.850e-4, 3.738e-5, 3.635e-6,
                2.931e-4, 2.857e-5, 1.931e-6, 9.389e-8, 1.186e-6, 1.298e-7, 1.120e-8, 7.775e-10]
    assert column(table("r.h5", "convergence"), "error") == pytest.approx(expected, rel=0.02)
    errors = read("r.h5", "series/error_linf")[0]
    assert errors[0] == 0 and np.isfinite(errors).all()


def test_zabusky_kruskal():
    _, runs = run("zabusky-kruskal")
    u = read("r.h5", "fields/u")[0, -1]
    assert u[::64] == pytest.approx(
        [-0.6081605808, -0.5837403175, -0.5000839028, -0.6812116374], rel=1e-8)
    assert np.sum((u > np.roll(u, 1)) & (u > np.roll(u, -1))) == 8
    assert runs[0]["warnings"] == ""


def test_kassam_trefethen():
    _, runs = run("kassam-trefethen")
    assert read("r.h5", "fields/u")[0, -1, 256] == pytest.approx(473.573382998, rel=1e-8)
    assert runs[0]["warnings"] == ""


def test_gardner_converges_at_each_order():
    run("gardner")
    assert column(table("r.h5", "convergence"), "order")[3::4] == pytest.approx([2, 4, 6], abs=0.1)


def test_blow_up_is_followed_and_fitted():
    result, runs = run("blow-up")
    fitted, timed = runs[:2], runs[2:]
    assert all("goal-missed blow-up" in row["warnings"] for row in fitted)
    assert column(fitted, "blow_up_time")[0] == pytest.approx(1.8855, abs=1e-4)
    assert column(fitted, "blow_up_exponent")[0] == pytest.approx(2 / 15, rel=0.01)
    # For p = 5 the height has trebled at t = 3.422.
    assert 3.422 < column(fitted, "t_reached")[1] < column(fitted, "blow_up_time")[1]
    assert "blows up" in " ".join(result.stderr.split())
    assert all(abs(column(timed, "t_reached") - [1.82459, 1.878481, 1.885167, 2.899])
               <= column(timed, "t_reached_error") + [5e-6, 5e-7, 5e-7, 5e-4])
    assert not any(row["warnings"] for row in timed)


def test_space_convergence_reaches_a_marked_floor():
    run("space-convergence")
    rows = table("r.h5", "convergence")
    assert [row["at_floor"] for row in rows] == list("000001111")
    assert np.isnan(column(rows, "order")[5:]).all() and (column(rows, "order")[1:5] > 15).all()


def test_space_convergence_against_a_reference_equals_that_against_the_exact_solution():
    exact = column(run("space-convergence", "--domain.N=125, 96, 160")[1], "error_linf")
    _, runs = run("space-convergence", "--domain.N=125, 96, 160", "--reference.N=501",
                  "--overwrite")
    assert column(runs, "error_linf")[:3] == pytest.approx(exact, rel=1e-5)


def test_successive_refinement_with_uneven_steps_in_any_order():
    result, _ = run("successive-refinement", "--time.dt=1/800, 1/3000, 1/500, 1/1200")
    rows = table("r.h5", "convergence")
    assert "successive refinements" in result.stdout
    np.testing.assert_allclose(column(rows, "order"),
                               [np.nan, 2, 2, np.nan, np.nan, 4, 4, np.nan], atol=0.1)


def test_stability_names_the_last_step_that_holds():
    _, runs = run("breather-stability", "--time.T=2", "--time.dt=0.02, 0.08, 0.01, 0.04",
                  "--scheme.name=sav-irk4, sav-lf")
    sav, leapfrog = table("r.h5", "stability")
    assert (sav["dt_stable"], sav["dt_failed"], sav["failure"]) == ("0.02", "0.04", "diverged")
    assert 0.5 < float(sav["t_failed"]) < 1.5
    assert (leapfrog["dt_stable"], leapfrog["dt_failed"]) == ("", "0.01")
    failed = [row for row in table("r.h5", "convergence") if row["status"] != "ok"]
    assert len(failed) == 6 and all(row["error"] == row["order"] == "" for row in failed)


FROM_FILE = "[initial]\npath = {}\n[domain]\nN = 96\n[time]\nT = 0.5\ndt = 0.01\n"


@pytest.mark.parametrize("rows, offset, with_x", [
    (65, 0, True), (64, 0, True), (64, 0.5, True), (65, 0, False), (64, 0, False)])
def test_a_table_gives_what_its_formula_gives(rows, offset, with_x, tmp_path):
    x = 2 * np.pi * (np.arange(rows) + offset) / 64 - np.pi
    (tmp_path / "in").mkdir()
    np.savetxt("in/d.csv", np.c_[x.round(6), np.exp(np.sin(x))][:, 1 - with_x:], delimiter=",")
    gkdv("run", study(FROM_FILE.format("d.csv"), "in/s.ini"), "--domain.L=pi")
    gkdv("run", "in/s.ini", "--domain.L=pi", "--initial.kind=formula",
         "--initial.u0=exp(sin(x))", "-o", "formula.h5")
    np.testing.assert_allclose(read("s.h5", "fields/u"), read("formula.h5", "fields/u"), atol=1e-12)
    assert table("s.h5")[0]["warnings"] == ""


def test_a_table_that_is_not_periodic_is_flagged():
    np.savetxt("d.csv", 1 / np.cosh(np.linspace(-3, 3, 96, endpoint=False)))
    assert "boundary" in gkdv("run", study(FROM_FILE.format("d.csv")), "--domain.L=3").stderr


def test_a_snapshot_continues_an_earlier_run():
    keys = ["--initial.kind=formula", "--initial.u0=cos(x)", "--domain.L=pi", "--scheme.name=irk8"]
    gkdv("run", study(FROM_FILE.format("first.h5")), *keys, "--domain.N=60", "--time.T=1, 1.5",
         "-o", "first.h5")
    assert "initial.run" in gkdv("run", "s.ini", code=2).stderr
    gkdv("run", "s.ini", "--initial.run=0", "--scheme.name=irk8", "--domain.N=120",
         f"--parallel.ranks_per_run={1 + splits_runs()}", ranks=2)
    np.testing.assert_allclose(read("s.h5", "fields/u")[0, -1, ::2],
                               read("first.h5", "fields/u")[1, -1], atol=1e-12)
    assert "input" in gkdv("run", "s.ini", "--initial.run=0", "-o", "first.h5", "--overwrite",
                           code=2).stderr


def test_a_reference_that_is_too_coarse_or_fails_is_named():
    coarse = gkdv("plan", study(), "--reference.scheme=mcn", "--reference.dt=0.05")
    assert coarse.stderr.count("reference is no finer than run 1") == 1
    assert "reference" not in gkdv("run", "s.ini", "--reference.dt=0.01", "-o", "fine.h5").stderr
    failed = gkdv("run", "s.ini", "--reference.scheme=ss", "--reference.dt=1")
    assert "unsound reference: run 2" in failed.stderr
    assert np.isnan(column(table("s.h5"), "error_linf")).all()


def test_a_restart_neither_sets_its_clock_back_nor_drops_a_term_unasked():
    gkdv("run", study("[equation]\ndamping = 0.1*t\n[domain]\nL = 40\n[initial]\n"
                      "u0 = 3*sech(x/2)^2\n[time]\nT = 2\n", "first.ini"))
    later = study("[initial]\npath = first.h5\n[time]\nT = 4\n[measure]\nm = integral(u)\n")
    for keys in ([], ["--equation.damping=0.1*t"],
                 ["--equation.damping=0", "--time.until=t > 0.5"]):
        assert "time.start is missing" in gkdv("plan", later, *keys, code=2).stderr
    assert "is of t = 2" in gkdv("plan", later, "--time.start=1", code=2).stderr
    assert "clock starts at 0" in gkdv("plan", later, "--equation.damping=0").stderr
    assert "equation.damping is missing" in gkdv(
        "plan", later, "--time.start=2", "--equation.dispersion=2", code=2).stderr
    gkdv("run", later, "--time.start=2", "--equation.damping=0.1*t")
    assert read("s.h5", "runs/m")[0] == pytest.approx(12 * np.exp(-0.8), rel=1e-6)
