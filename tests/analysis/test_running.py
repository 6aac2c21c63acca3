import os
import pickle
import re
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray
from driver import (ENDLESS, ROOT, SMALL, family, is_running, is_under_way, kill, read, started,
                    study, table, wait_until)

import gkdv
from gkdv.labelled import Backend
from gkdv.running import LAUNCH

KEYS = {"domain.L": np.pi, "time": {"T": 0.5}, "accuracy.goal": 1e-8}


def test_a_stack_of_arrays_is_solved_once():
    x = np.linspace(-np.pi, np.pi, 32, endpoint=False)
    u0 = 1e-9 * np.array([np.cos(x), np.sin(2 * x)])
    with gkdv.run({**KEYS, "output.points": 32}, u0=u0, ranks=2) as results:
        assert results[1].field() * 1e9 == pytest.approx(np.sin(2 * x + 4), abs=1e-7)
        seconds = results["wall_seconds"]
    again = gkdv.run({**KEYS, "output.points": 32}, u0=u0)
    assert (again["wall_seconds"] == seconds).all() and os.listdir() == [again.path]


def test_a_path_and_a_text_give_the_same():
    by_path = gkdv.run(Path(study()), overrides={"time.dt": [0.2, 0.1]})
    by_text = gkdv.run(SMALL.replace("0.1, 0.05", "0.2, 0.1"))
    assert by_path["error_linf"] == pytest.approx(by_text["error_linf"])
    assert gkdv.run("s.ini").path == "s.h5"


def test_bad_input_raises_the_programs_message():
    with pytest.raises(gkdv.InputError, match="did you mean 'time.dt'"):
        gkdv.run({**KEYS, "time.dtt": 1}, ranks=2)


def test_ranks_are_launched_as_the_scripts_launch_them():
    lines = (ROOT / "scripts/mpi.env").read_text().splitlines()
    assert dict(line.split("=") for line in lines if not line.startswith("#")) == {
        name: value for name, value in LAUNCH.items() if "_MCA_" in name}


@pytest.mark.parametrize("ranks", [1, 2])
def test_ctrl_c_saves_the_work(ranks):
    study(ENDLESS.replace("0.1, 0.05", "0.1"))
    with started([sys.executable, "-c", f"import gkdv; gkdv.run('s.ini', ranks={ranks})"],
                 env={**os.environ, "PYTHONPATH": str(ROOT / "analysis")}) as python:
        wait_until(is_under_way)
        python.send_signal(signal.SIGINT)
        said = python.communicate(timeout=30)[1]
    assert "stopped early" in said and "KeyboardInterrupt" in said
    assert table("s.h5")[0]["status"] == "partial"


SEARCH = """if True:
    import gkdv, numpy
    u0 = 30*numpy.cos(numpy.linspace(-numpy.pi, numpy.pi, 32, endpoint=False))
    gkdv.run({'domain.L': 'pi', 'time.T': 1e4, 'accuracy.goal': 1e-8, 'accuracy.max_work': 1e15},
             u0=u0, output='s.h5', ranks=%d)"""


def searching(ranks):
    return started([sys.executable, "-c", SEARCH % ranks],
                   env={**os.environ, "PYTHONPATH": str(ROOT / "analysis"), "GKDV_PROGRESS": "bar"})


def wait_for_steps(python):
    """Gives what was said until then. The bar tells the time left once there is some progress."""
    said = ""
    while not re.search("about .* left", said):
        assert (line := python.stderr.readline()) and said.count("runs ended") < 300, said
        said += line
    assert "\x1b[A" not in said
    return said


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_killed_python_leaves_a_checkpoint_and_no_solver_or_copy(ranks):
    with searching(ranks) as python:
        wait_for_steps(python)
        others = family(python.pid)[1:]
        try:
            assert len(list(Path().glob(".gkdv-*"))) == 2
            python.kill()
            wait_until(lambda: not any(map(is_running, others)))
        finally:
            kill(filter(is_running, others))
    assert sorted(os.listdir()) == ["s.h5", "s.h5.checkpoints"]


def test_ctrl_c_keeps_a_search_from_an_array():
    kept = []
    for _ in range(2):
        with searching(1) as python:
            said = wait_for_steps(python)
            python.send_signal(signal.SIGINT)
            assert "starts again" not in said + python.communicate(timeout=30)[1]
        kept.append(set(read("s.h5", "checkpoints/checksum")[0]) - {0})
    # A run keeps its checkpoint before the latest only if it could go on from it.
    assert len(kept[0]) == 1 and kept[0] < kept[1]


def test_xarray_has_a_dimension_for_members_and_each_swept_key():
    results = gkdv.run({**KEYS, "ensemble.members": 3, "parameters.a": "uniform(0, 1, 2)",
                        "parameters.h": [0.2, 0.1], "initial.u0": "h*a[2]*cos(x)",
                        "output.times": [0, 0.123], "output.points": 16})
    data = results.to_xarray()
    assert data.u.dims == ("h", "member", "time", "x") and not data.u.variable._in_memory
    run = results.select(h=0.1, member=2)[0]
    assert (data.u.sel(h=0.1, member=2, time=0.123) == run.field()).all()
    assert data.u.isel(time=0).max("x").values == pytest.approx(
        (data.h * data.a_draws.isel(a_index=1)).values)
    assert data.N.sel(h=0.1, member=2) == run["N"]


def test_xarray_takes_cases_references_and_old_files():
    text = SMALL + "[reference]\ndt = 0.01\n[case.a]\n[case.b]\ntime.dt = 0.2\n"
    data = gkdv.run(text).to_xarray()
    assert data.error_linf.dims == ("case", "dt") and int(data.error_linf.count()) == 3
    assert gkdv.load(ROOT / "tests/fixtures/format-1.h5").to_xarray().u.dims[0] == "run"


def test_the_dataset_takes_what_any_other_does():
    keys = {**KEYS, "parameters.h": [0.2, 0.1], "initial.u0": "h*cos(x)", "output.points": 16}
    with gkdv.run(keys, output="a.h5") as results:
        data, plain = results.to_xarray(), results.to_xarray().load()
    for operation in (lambda d: d.copy(deep=True), lambda d: d.u.interp(x=[0.1]),
                      lambda d: d.sortby("h"), lambda d: d.u.reindex(h=[0.1, 0.3]),
                      lambda d: d.u.where(d.x > 0, drop=True),
                      lambda d: xarray.align(d.u, d.u[:1, :, ::-3], join="outer")[1],
                      lambda d: pickle.loads(pickle.dumps(d))):
        xarray.testing.assert_identical(operation(data.copy()), operation(plain))
    unread = pickle.dumps(data)
    data.u.values[0, 0, 0] = 7
    data.mass[1] = 8
    assert data.u[0, 0, 0] == 7 and (data.mass[1] == 8).all()
    with xarray.open_dataset("a.h5", engine=Backend, drop_variables="N") as opened:
        xarray.testing.assert_identical(opened, plain.drop_vars("N"))
    gkdv.run({**keys, "parameters.h": [0.3, 0.4]}, output="a.h5", overwrite=True)
    with pytest.raises(gkdv.ResultsError, match="written again"):
        pickle.loads(unread).load()


def test_u0_keeps_its_mask_and_the_names_of_its_axes():
    x = np.linspace(-np.pi, np.pi, 16, endpoint=False)
    keys = {"domain.L": "pi", "domain.N": 16, "time.T": 0.01, "time.dt": 0.01}
    with pytest.raises(gkdv.InputError, match="point 13 of field 0 is missing"):
        gkdv.run(keys, u0=np.ma.masked_where(x > 1.9, np.cos(x)))
    stack = xarray.DataArray(np.outer(np.sin(x), [1, 2]), {"x": x}, ("x", "member"))
    assert gkdv.run(keys, u0=stack[::-1])[1].field(0) == pytest.approx(2 * np.sin(x), abs=1e-14)
