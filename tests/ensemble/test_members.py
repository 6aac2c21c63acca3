import numpy as np
import pytest
from driver import (SMALL, assert_same_results, column, command, family, kill, need_group, read,
                    started, study, table, wait_until)
from driver import gkdv as program

import gkdv

SINES = """\
[ensemble]
members = 6
seed = 7
[parameters]
a = uniform(-0.5, 0.5, 3)
shift = normal(0, 1)
[domain]
L = pi
N = 64
[initial]
u0 = sum(j, 1, 3, a[j]*sin(j*x + shift))
[time]
T = 1
dt = 0.005
"""
SEA = """\
[ensemble]
members = 200
[domain]
L = 100pi
N = 1024
[initial]
spectrum = exp(-(k - 1)^2/0.08)
rms = 1e-4
[time]
T = 5
dt = 0.25
[scheme]
name = metdrk4
"""


def test_the_stored_draws_give_the_data():
    program("run", study(SINES))
    with gkdv.load("s.h5") as results:
        assert list(results["member"]) == list(range(6))
        for run in results:
            waves = np.sin(np.outer([1, 2, 3], run.x) + run["shift"])
            assert run.field(0) == pytest.approx(run.draws("a") @ waves, abs=1e-14)
            crest = np.sin(np.array([1, 2, 3]) * run.series("peak_x")[0] + run["shift"])
            assert run.series("max_u")[0] == pytest.approx(run.draws("a") @ crest, abs=1e-14)
            assert run.series("max_u")[0] >= run.field(0).max()


@pytest.mark.parametrize("ranks", [2, 5])
def test_members_do_not_depend_on_ranks_or_their_number(ranks):
    program("run", study(SINES), "-o", "one.h5")
    program("run", "s.ini", "--ensemble.members=2", ranks=ranks)
    program("run", "s.ini", "--extend", ranks=ranks)
    assert_same_results("s.h5", "one.h5")
    assert "parameters.a" not in program("run", "s.ini", "--resume").stderr
    program("run", "s.ini", "--parameters.a=uniform(-0.5, 0.6, 3)", "--extend", code=2)


def test_members_survive_a_kill():
    keys = ["--time.T=60", "--output.checkpoint_seconds=0.01", "--output.points=20"]
    program("run", study(SINES), *keys, "-o", "whole.h5")
    with started(command("run", "s.ini", *keys)) as job:
        wait_until(lambda: program("status", "s.h5", code=None).returncode != 2
                   and table("s.h5")[0]["status"] != "pending")
        kill(family(job.pid))
    program("run", "s.ini", *keys, "--resume", ranks=2)
    assert read("s.h5", "fields/u") == pytest.approx(read("whole.h5", "fields/u"), abs=1e-8)


def test_each_member_has_its_own_ladder():
    program("run", study(SINES), "--time.dt=halve(0.001, 3)", "--output.times=0.3",
            "--scheme.name=mcn")
    orders = column(table("s.h5", "convergence"), "order")[1::3]
    assert orders == pytest.approx([2] * 6, abs=0.05)


@pytest.mark.parametrize("group", [1, 2])
def test_a_nearly_linear_sea_keeps_its_spectrum_and_stays_gaussian(group):
    need_group(group)
    program("run", study(SEA), f"--parallel.ranks_per_run={group}", ranks=2)
    u = read("s.h5", "fields/u")
    power = (np.abs(np.fft.rfft(u[:, [0, -1]])) ** 2).mean(axis=0)
    wanted = np.exp(-(np.arange(513) / 100 - 1) ** 2 / 0.08)
    assert power[:, 1:] / power[0].max() == pytest.approx(np.tile(wanted[1:], (2, 1)), abs=1e-4)
    # Fixed amplitudes take a little from the kurtosis.
    expected = {"skewness": 0, "kurtosis": 3 - 1.5 * (wanted ** 2).sum() / wanted.sum() ** 2}
    for row in table("s.h5", "statistics")[2:]:
        assert float(row["mean"]) == pytest.approx(expected[row["quantity"]],
                                                   abs=3 * float(row["standard_error"]))


def test_statistics_agree_with_numpy_and_name_the_members_in_trouble():
    done = program("run", study(SINES), "--ensemble.members=20", "--parameters.a=normal(0, top, 3)",
                   "--parameters.top=0.1, 150")
    with gkdv.load("s.h5") as results:
        found = results.table("statistics")
        assert list(found["top"]) == [0.1] * 4 + [150] * 4
        waves = np.array([run.field() - run.field().mean() for run in results.select(top=0.1)])
        kurtosis = (waves ** 4).mean(axis=1) / (waves ** 2).mean(axis=1) ** 2
        assert [found[name][3] for name in ("mean", "standard_error", "q05")] == pytest.approx(
            [kurtosis.mean(), kurtosis.std(ddof=1) / 20 ** 0.5, np.quantile(kurtosis, 0.05)])
        failed = [f"{run['member']:.0f}" for run in results if run["status"] != "ok"]
        assert failed and found["failed_members"][4].split() == failed
        assert found["count"][4] == 20 - len(failed)
    assert "have failed" in " ".join(done.stdout.split())


@pytest.mark.parametrize("scheme, error", [("irk8", 1e-8), ("metdrk4", 1e-4), ("sav-lf", 0.05)])
def test_times_are_met_exactly_without_changing_the_run(scheme, error):
    keys = [f"--scheme.name={scheme}", "--time.dt=0.05" if scheme != "sav-lf" else "--time.dt=0.01",
            "--domain.N=512"]
    program("run", study(), *keys, "-o", "plain.h5")
    program("run", "s.ini", *keys, "--output.times=linspace(0, T, 138)", "--output.points=100")
    with gkdv.load("s.h5") as results, gkdv.load("plain.h5") as plain:
        run = results[0]
        assert run.times == pytest.approx(np.linspace(0, 2, 138), abs=1e-15)
        exact = 3 / np.cosh((run.x - run.times[:, None]) / 2) ** 2
        assert run.fields() == pytest.approx(exact, abs=error) and len(run.x) == 100
        assert run["error_linf"] == pytest.approx(plain[0]["error_linf"], abs=1e-13)


def test_snapshots_that_the_steps_cannot_give_get_a_note():
    assert "only 21" in program("plan", study(), "--output.snapshots=201").stderr
    assert "uneven" in program("plan", "s.ini", "--output.snapshots=7").stderr
    assert "outside the run" in program("plan", "s.ini", "--output.times=1, 3", code=2).stderr
    assert program("plan", study(SMALL), "--output.snapshots=5").stderr == ""
