import shlex
from pathlib import Path

import numpy as np
import pytest
from driver import ROOT, SMALL, assert_same_results, call, column, gkdv, read, study, table

OWN = SMALL.replace("kind = soliton", "u0 = a*sech(x/2)^2") + "[parameters]\na = 1\n"


def seconds(path="s.h5"):
    return {row["wall_seconds"] for row in table(path)}


@pytest.mark.parametrize("text, old, new", [
    (SMALL, [], ["--time.dt=0.2, 0.1, 0.05, 0.025"]),
    (OWN, [], ["--time.dt=0.1, 0.07, 0.05, 0.025"]),
    (OWN, ["--time.dt=0.1"], ["--time.dt=0.1", "--domain.N=96, 256, 384"]),
    (OWN, [], ["--parameters.a=2, 1", "--scheme.name=mcn, sav-irk4"]),
    (OWN, ["--reference.dt=0.01"], ["--reference.dt=0.01", "--scheme.name=ss, sav-irk4"]),
    (SMALL, [], ["--output.snapshots=11, 15", "--output.samples=101, 7"]),
])
def test_an_extended_study_is_a_fresh_one_at_the_cost_of_its_new_runs(text, old, new):
    gkdv("run", study(text), *old)
    kept = seconds()
    gkdv("run", "s.ini", *new, "--extend", ranks=2)
    gkdv("run", "s.ini", *new, "-o", "fresh.h5")
    assert_same_results("s.h5", "fresh.h5")
    assert kept < seconds()


def test_a_study_gains_cases_and_keeps_its_runs_under_way():
    gkdv("run", study(), "--domain.N=4096", "--max-time=0", ranks=2, code=75)
    study(SMALL + "[case.new]\nscheme.name = metdrk4\n[case.old]\n")
    gkdv("run", "s.ini", "--domain.N=4096", "--extend", "--max-time=0", "--threads=1", code=75)
    assert column(table("s.h5"), "t_reached")[2:] == pytest.approx([0.1, 0.05])
    gkdv("run", "s.ini", "--domain.N=4096", "--resume")
    gkdv("run", "s.ini", "--domain.N=4096", "-o", "fresh.h5")
    assert_same_results("s.h5", "fresh.h5")


@pytest.mark.parametrize("key, note", [("--reference.scheme=irk8", "run 1 of"),
                                       ("--output.snapshots=0", "run 0 of")])
def test_what_the_comparisons_now_need_is_made_with_a_note(key, note):
    gkdv("run", study(OWN), key, "--time.dt=0.1")
    assert note in gkdv("run", "s.ini", key, "--extend").stderr
    gkdv("run", "s.ini", key, "-o", "fresh.h5")
    assert_same_results("s.h5", "fresh.h5")


def test_a_warning_from_a_comparison_goes_with_that_comparison():
    keys = [study(OWN), "--scheme.name=mcn", "--parameters.a=3", "--time.T=30"]
    gkdv("run", *keys, "--time.dt=0.2, 0.02")
    assert "inaccurate" in table("s.h5")[0]["warnings"]
    gkdv("run", *keys, "--time.dt=0.2, 0.195, 0.02", "--extend")
    gkdv("run", *keys, "--time.dt=0.2, 0.195, 0.02", "-o", "fresh.h5")
    assert_same_results("s.h5", "fresh.h5")


def test_an_edit_that_would_drop_runs_is_refused_by_name():
    gkdv("run", study(), "--time.dt=0.2, 0.1, 0.05")
    before = Path("s.h5").read_bytes()
    for command in ("plan", "run"):
        error = gkdv(command, "s.ini", "--time.dt=0.1, 0.01", "--extend", code=2).stderr
        assert "drop runs 0, 2" in error and "dt is '0.2'" in error
    assert "--extend" in gkdv("run", "s.ini", "--time.dt=halve(0.2, 4)", "--resume", code=2).stderr
    assert "kept:     3" in gkdv("plan", "s.ini", "--time.dt=halve(0.2, 4)", "--extend").stdout
    assert Path("s.h5").read_bytes() == before


def test_the_command_offered_for_a_longer_time_does_what_it_says():
    gkdv("run", study(OWN), "--time.dt=0.05", "--scheme.name=irk4")
    longer = ["--time.dt=0.05", "--scheme.name=irk4", "--time.T=3"]
    offered = gkdv("run", "s.ini", *longer, "--extend", code=2).stderr.splitlines()[-1]
    gkdv(*shlex.split(offered.replace("STUDY", "s"))[1:], *longer)
    gkdv("run", "s.ini", *longer, "-o", "fresh.h5")
    assert read("later.h5", "fields/t")[0, [0, -1]].tolist() == [2, 3]
    np.testing.assert_allclose(read("later.h5", "fields/u")[0, -1],
                               read("fresh.h5", "fields/u")[0, -1], atol=1e-12)


def test_the_main_script_extends():
    gkdv("run", study())
    kept = seconds()
    call([ROOT / "scripts/run", "s.ini", "--time.dt=halve(0.1, 3)"], timeout=600)
    assert kept < seconds()
