"""Files of every released format still open, report and resume."""
import os
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import FIXTURES, GROUPS, assert_same_results, column, read, study, table
from driver import gkdv as program

import gkdv

# The fixtures have the extremes of the grid's points, and not of the Fourier series.
TAKEN_ON_GRID = {"max_abs_u", "max_u", "min_u", "peak_x", "highest_u", "lowest_u"}
STOPPED = sorted(path.name for path in FIXTURES.glob("format-*-stopped.h5"))


def test_every_format_has_a_stopped_fixture():
    assert STOPPED == [f"format-{number + 1}-stopped.h5"
                       for number in range(gkdv.file_store.FORMAT_VERSION)]


def test_format_1_still_opens_whole():
    with gkdv.load(FIXTURES / "format-1.h5") as results:
        assert list(results["status"]) == ["ok", "ok", "ok", "diverged", "partial"]
        run, = results.select(case="ladder", DT=0.05)
        assert run["error_linf"] == np.abs(run.field() - run.exact()).max() > 0
        assert run.series("t").tolist() == run.times.tolist() == [0, 0.5, 1]
        np.testing.assert_array_equal(column(table(results.path), "mass_drift"),
                                      results["mass_drift"])
    assert column(table(FIXTURES / "format-1.h5", "convergence"), "order")[1:] == pytest.approx(
        [2, 2], abs=0.05)


def test_format_1_keeps_its_ended_runs_when_it_goes_on():
    shutil.copy(FIXTURES / "format-1.h5", "old.h5")
    before = table("old.h5")
    result = program("run", FIXTURES / "format-1.ini", "-o", "old.h5", "--resume", "--max-time=0",
                     code=75)
    assert "checksum" not in result.stderr
    after = table("old.h5")
    assert after[:4] == before[:4]
    assert float(after[4]["t_reached"]) > float(before[4]["t_reached"])


@pytest.mark.parametrize("name", STOPPED)
def test_a_stopped_file_reports_and_goes_on_from_its_checkpoints(name):
    shutil.copy(FIXTURES / name, "old.h5")
    if (FIXTURES / f"{name}.checkpoints").exists():
        shutil.copytree(FIXTURES / f"{name}.checkpoints", "old.h5.checkpoints")
    before = table("old.h5")
    assert {row["status"] for row in before} == {"ok", "partial", "pending"}
    program("report", "old.h5")
    assert "(unfinished)" in Path("old.html").read_text()

    keys = [FIXTURES / "stopped.ini", "-o", "old.h5", "--resume"]
    assert "starts again" not in program("run", *keys, "--max-time=0", ranks=2, code=75).stderr
    assert not (column(table("old.h5"), "t_reached") < column(before, "t_reached")).any()
    assert "checksum" not in program("run", *keys, ranks=2).stderr
    program("run", keys[0], "-o", "fresh.h5", ranks=2)
    with h5py.File(FIXTURES / name) as old:
        kept = {group: set(old.get(group, ())) - TAKEN_ON_GRID for group in GROUPS}
    assert_same_results("old.h5", "fresh.h5", 1e-10, only_those_of=kept)
    np.testing.assert_allclose(read("old.h5", "series/max_abs_u"),
                               read("fresh.h5", "series/max_abs_u"), rtol=0.02)
    with gkdv.load("old.h5") as results:
        assert results.complete and (results["trials"] == 0.5).all()


def test_a_file_that_lacks_a_series_gains_it_when_it_goes_on():
    """As a file of this format will, once a later release has added one."""
    keys = [study(), "--domain.N=4096", "--output.samples=0", "--resume"]
    program("run", *keys, "--max-time=0", code=75)
    with h5py.File("s.h5", "r+") as file:
        del file["series/max_abs_u"]
        for listing in ("names", "ids"):
            file["series"].attrs[listing] = file["series"].attrs[listing].replace(" max_abs_u", "")
    assert "checksum" not in program("run", *keys).stderr
    program("run", *keys, "-o", "fresh.h5")
    assert_same_results("s.h5", "fresh.h5")


def test_a_value_from_a_later_release_is_read_but_never_dropped():
    program("run", study(), "--domain.N=4096", "--max-time=0", code=75)
    with h5py.File("s.h5", "r+") as file:
        file["series/novelty"] = file["series/beta"][:]
        for listing in ("names", "ids"):
            file["series"].attrs[listing] += " novelty"
    assert len(table("s.h5")) == 2
    assert "'novelty'" in program("run", "s.ini", "--domain.N=4096", "--resume", code=2).stderr


def test_a_file_of_release_2_with_searches_under_way_resumes_and_extends():
    shutil.copy(FIXTURES / "format-2-searching.h5", "old.h5")
    shutil.copytree(FIXTURES / "format-2-searching.h5.searches", "old.h5.searches")
    before = table("old.h5")
    assert [row["status"] for row in before] == ["ok"] + 4 * ["pending"]
    keys = [FIXTURES / "searching.ini", "-o", "old.h5"]
    program("run", *keys, "--resume", ranks=2)
    program("run", *keys, "--extend", "--parameters.a=0.01, 1, 0.9, 0.8, 0.7, 0.6")
    after = table("old.h5")
    assert after[0] == before[0] and [row["warnings"] for row in after] == 6 * [""]
    assert (column(after, "error_estimate") <= 1e-7 * column(after, "wave_height")).all()
    assert os.listdir() == ["old.h5"]


def test_a_file_of_format_3_with_clashing_names_opens_whole_and_resumes():
    shutil.copy(FIXTURES / "format-3-clashing.h5", "old.h5")
    shutil.copytree(FIXTURES / "format-3-clashing.h5.checkpoints", "old.h5.checkpoints")
    before = table("old.h5")
    assert [row["status"] for row in before] == ["ok", "ok", "partial", "pending"]
    with gkdv.load("old.h5") as old, h5py.File("old.h5") as stored:
        assert len(old.columns) == len(stored["runs"]) and set(old.columns) <= set(before[0])
        for name, value in {"A": 0.5, "c": 2, "n": 1, "goal": 3, "order": 4, "N": 16,
                            "orbit_distance": np.pi / 8}.items():
            assert old[name][0] == float(before[0][name]) == pytest.approx(value)
        assert old["gkdv.goal"][3] == 1e-7 and np.isnan(old["gkdv.peak"]).all()
        assert old[0].series("tableau")[0] == pytest.approx(8) and old["peak_error"][0] > 0
        assert old.table("convergence")["order"].tolist() == [4, 4]
    program("report", "old.h5")

    keys = [FIXTURES / "clashing.ini", "-o", "old.h5", "--resume"]
    said = program("run", *keys).stderr
    assert re.findall(r"run (\d) .*starts again", said) == ["3"]  # another gkdv searches otherwise
    assert table("old.h5")[1] == before[1]
    program("run", keys[0], "-o", "fresh.h5")
    # That release gave the runs of a ladder error bars, which are kept, and had no initial values.
    assert_same_results("old.h5", "fresh.h5", 1e-10,
                        but=("_error", "initial_mass", "initial_energy"))
    assert table("old.h5")[3]["peak_error"] == table("fresh.h5")[3]["peak_error"] != ""


@pytest.mark.parametrize("u0, flux, is_same", [("soliton(1, x - 3)", "u^2/2", True),
                                               ("soliton(1, 3*x)", "u^2/2", False),
                                               ("soliton(1, x)", "(2 + sin(pi*x/L))*u^2", False)])
def test_an_old_file_whose_soliton_was_another_wave_takes_no_new_runs(u0, flux, is_same):
    keys = [study(), "--initial.kind=formula", f"--initial.u0={u0}", f"--equation.flux={flux}"]
    program("run", *keys)
    with h5py.File("s.h5", "r+") as file:
        file.attrs["format_version"] = 3
    program("run", *keys, "--extend", "--time.dt=0.1, 0.05, 0.02", code=0 if is_same else 2)
