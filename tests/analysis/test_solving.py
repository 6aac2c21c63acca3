"""gkdv.solve, beside the program."""
import concurrent.futures
import os
import pickle
import re
import signal
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray
from driver import (CONFIGS, ENDLESS, ROOT, SMALL, assert_same_results, call, children, command,
                    kill, started, study, wait_until)

import gkdv
from gkdv.progress import ProgressLine

X = np.linspace(-np.pi, np.pi, 32, endpoint=False)
WAVE = {"domain.L": "pi", "time.T": 0.5, "initial.u0": "cos(x)"}
FIXED = {**WAVE, "domain.N": 32, "time.dt": 0.01}
STACK = np.array([np.cos(X), 2 * np.sin(X), 1000 + np.cos(2 * X)])
STUDIES = {
    "exact": (SMALL, None),
    "ladders": ({**WAVE, "domain.N": [16, 24, 32], "time.dt": [0.1, 0.05, 0.025],
                 "measure.top": "max(u)", "output.points": 20}, None),
    "reference": ({**FIXED, "reference.dt": 0.002, "scheme.name": ["ss", "sav-lf"]}, None),
    "members": ({**WAVE, "ensemble.members": 5, "parameters.a": "normal(0, 1, 2)",
                 "parameters.trials": [1, 2], "initial.u0": "trials*a[1]*cos(x) + a[2]*sin(x)",
                 "output.times": [0, 0.123], "accuracy.goal": 1e-7}, None),
    "cases": ({**WAVE, "case.a.measure.low": "min(u)", "case.a.time.until": "low < -1.01",
               "case.b.equation.forcing": "sin(x - t)", "case.b.output.snapshots": 0,
               "case.c.output.samples": 7}, None),
    "failure": ({**FIXED, "time.dt": [0.25, 0.001], "initial.u0": "200*cos(x)",
                 "scheme.name": ["metdrk4", "irk4"]}, None),
    "solitons": ({"equation.inertia": "1 + k^2", "equation.dispersion": 0, "domain.L": 40,
                  "domain.absorbing": 10, "parameters.speed": [1, 2, 3], "time.T": 0.2,
                  "equation.flux": "u + u^2/2", "initial.u0": "soliton(1 + speed/2, x)"}, None),
    "sea": ({"domain.L": 20, "time.T": 0.2, "initial.spectrum": "exp(-k^2)", "initial.peak": 1,
             "ensemble.members": 4}, None),
    "stack": ({"domain.L": "pi", "time.T": 0.01}, STACK),
}
DIFFERS = ("wall_seconds", "path")


def python(code, **options):
    return call([sys.executable, "-c", code], env={
        **os.environ, "PYTHONPATH": str(ROOT / "analysis"), **options.pop("env", {})}, **options)


def assert_same_columns(ours, theirs):
    assert list(ours) == list(theirs)
    rows = theirs["quantity"] != "wall_seconds" if "quantity" in theirs else slice(None)
    for name in set(theirs) - set(DIFFERS):
        np.testing.assert_array_equal(ours[name][rows], theirs[name][rows], name)
        assert ours[name].dtype == theirs[name].dtype, name


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", STUDIES)
def test_all_is_the_programs_to_the_bit(name, threads):
    keys, u0 = STUDIES[name]
    ours = gkdv.solve(keys, u0=u0, threads=threads, progress=False)
    assert os.listdir() == [] and ours.path is None and ours.complete
    theirs = gkdv.run(keys, u0=u0, output="program.h5", progress=False)
    assert_same_columns(ours.columns, theirs.columns)
    for table in ("convergence", "stability", "statistics"):
        assert_same_columns(ours.table(table), theirs.table(table))
    for own, other in zip(ours, theirs):
        np.testing.assert_array_equal(own.fields(), other.fields())
        np.testing.assert_array_equal(own.exact(), other.exact())
        np.testing.assert_array_equal(own.series("error_linf"), other.series("error_linf"))
    data = pickle.loads(pickle.dumps(ours.to_xarray()))
    assert set(data) == set(theirs.to_xarray()) and ours.attributes["swept"] == (
        theirs.attributes["swept"])
    for key in set(data) - set(DIFFERS) - {"u", "x"}:
        xarray.testing.assert_equal(data[key], theirs.to_xarray()[key])

    ours.save("saved.h5")
    with gkdv.load("saved.h5") as saved:
        assert saved.complete
        assert_same_columns(saved.columns, theirs.columns)
        xarray.testing.assert_equal(saved.to_xarray().u, data.u)
    # It finds all runs there, and their checksums right.
    again = gkdv.run(keys, u0=u0, output="saved.h5", progress=False)
    np.testing.assert_array_equal(again["wall_seconds"], ours["wall_seconds"])


def saving_with(fault):
    """The second sync comes once the runs are in the file, and before its tables are."""
    return started(["strace", "-o", "calls", "-e", f"inject=fdatasync:{fault}:when=2",
                    sys.executable, "-c",
                    "import gkdv; gkdv.solve('s.ini').save('s.h5', overwrite=True)"],
                   env={**os.environ, "PYTHONPATH": str(ROOT / "analysis")})


def test_a_save_that_is_killed_or_loses_its_lock_leaves_the_old_file():
    gkdv.solve(study()).save("s.h5")
    before = Path("s.h5").read_bytes()
    with saving_with("signal=STOP") as process:
        wait_until(lambda: Path("calls").exists() and "stopped by" in Path("calls").read_text())
        Path("s.h5.lock").write_text("elsewhere 1 abc 7\n")
        kill(children(process.pid), signal.SIGCONT)
        assert "is locked" in process.communicate(timeout=60)[1] and process.returncode
    Path("s.h5.lock").unlink()
    with saving_with("signal=KILL") as process:
        assert process.wait(60) == -signal.SIGKILL
    assert Path("s.h5").read_bytes() == before


def test_a_saved_file_is_reported_restarted_and_never_replaced_unasked():
    results = gkdv.solve(study())
    results.save("s.h5")
    call(command("run", "s.ini", "-o", "program.h5"))
    assert_same_results("s.h5", "program.h5", tolerance=0)
    call(command("report", "s.h5"))
    with pytest.raises(gkdv.InputError, match="overwrite=True"):
        results.save("s.h5")
    os.chmod("s.h5", 0o600)
    results.save("s.h5", overwrite=True)
    assert os.stat("s.h5").st_mode & 0o777 == 0o600
    with pytest.raises(gkdv.InputError, match="too long"):
        results.save(245 * "a")
    later = gkdv.solve({"initial.path": "s.h5", "initial.run": "all", "time.T": 1}, threads=2)
    assert later[1].field(0).max() == pytest.approx(results[1].field().max(), rel=1e-2)
    with pytest.raises(gkdv.InputError, match="an input of this study"):
        later.save("s.h5", overwrite=True)
    with pytest.raises(gkdv.InputError, match="cannot write"):
        later.save("no such folder/s.h5")


@pytest.mark.parametrize("arguments, words", [
    ({"study": {**FIXED, "time.dtt": 1}}, "did you mean 'time.dt'"),
    ({"study": {**FIXED, "initial.u0": "(" * 100_000}}, "initial.u0"),
    ({"study": {**FIXED, "initial.u0": "cos(x)\0\udcff"}}, "study"),
    ({"study": {**FIXED, "domain.N": 2**26, "output.snapshots": 50_000, "time.dt": 1e-5}},
     "in memory it would take"),
    ({"study": "none.ini"}, "cannot read"),
    ({"study": {}}, "study"),
    ({"study": FIXED, "threads": 0}, "threads"),
    ({"study": {"domain.L": 1, "time.T": 1}, "u0": []}, "empty"),
    ({"study": {"domain.L": 1, "time.T": 1}, "u0": 3.0}, "point"),
    ({"study": {"domain.L": 1, "time.T": 1}, "u0": "sech(x)"}, "initial.u0"),
    ({"study": {"domain.L": 1, "time.T": 1}, "u0": [[1, 2], [3]]}, "no array of numbers"),
    ({"study": {"domain.L": 1, "time.T": 1}, "u0": [1, np.nan, 2, 3]}, "point 1 of field 0"),
    ({"study": {"domain.L": 1, "time.T": 1}, "u0": np.exp(1j * X)}, "complex"),
    ({"study": None}, "of type NoneType; give a dictionary"),
    ({"study": FIXED, "overrides": ["time.T=2"]}, "of type list; give a dictionary"),
    ({"study": {"initial": {"u0": np.cos}}}, "initial.u0 is a Python function"),
])
def test_bad_input_raises_input_error(arguments, words):
    with pytest.raises(gkdv.InputError, match=words):
        gkdv.solve(**arguments)


def test_a_field_in_place_of_the_formula_is_refused():
    for values in np.cos(X), list(np.cos(X)), np.arange(8):
        with pytest.raises(gkdv.InputError, match="runs, each with a constant"):
            gkdv.solve({"domain.L": "pi", "time.T": 0.01, "initial.u0": values})


def test_loaded_results_save_the_file_that_was_opened():
    first = gkdv.solve(FIXED)
    first.save("a.h5")
    loaded = gkdv.load("a.h5")
    loaded.save("a.h5", overwrite=True)
    gkdv.solve({**FIXED, "time.T": 0.5 * first["T"][0]}).save("a.h5", overwrite=True)
    loaded.save("b.h5")
    assert np.array_equal(gkdv.load("b.h5")[0].field(), first[0].field())
    for results in (first, loaded):
        with pytest.raises(gkdv.InputError, match="cannot write 'no/b.h5'.*; name[^-]*$"):
            results.save("no/b.h5")
        with pytest.raises(gkdv.InputError, match="is a folder"):
            results.save(".", overwrite=True)
    assert sorted(os.listdir()) == ["a.h5", "b.h5"]


def test_an_array_may_have_any_order_and_type():
    keys = {"domain.L": "pi", "domain.N": 32, "time.T": 0.01, "time.dt": 0.01}
    for u0, overrides in [(np.asfortranarray(STACK), {}), (STACK.astype(">f8"), {}),
                          (STACK.T.tolist(), {"initial.axis": 0})]:
        results = gkdv.solve(keys, u0=u0, overrides=overrides, progress=False)
        assert np.array([run.field(0) for run in results]) == pytest.approx(STACK, abs=1e-12)


def test_a_doubtful_run_warns_and_a_sound_one_does_not():
    with pytest.warns(UserWarning, match="under-resolved"):
        gkdv.solve({**FIXED, "domain.N": 8})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        gkdv.solve({**FIXED, "accuracy.goal": 1e-2})


def test_several_python_threads_may_solve_at_once():
    # Of these sizes FFTW makes the plans, which only one thread may do at a time.
    def last_field(size):
        return gkdv.solve({**FIXED, "domain.N": size, "measure.top": "max(u)"})[0].field()

    sizes = range(33, 93)
    with concurrent.futures.ThreadPoolExecutor(6) as pool:
        for size, field in zip(sizes, pool.map(last_field, sizes)):
            assert (field == last_field(size)).all()


def test_python_threads_run_during_a_solve(monkeypatch):
    class Stop(Exception):
        pass

    def stop(*_):
        raise Stop

    def signal_once_it_solves():
        is_solving.wait()
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR2)

    is_solving = threading.Event()
    monkeypatch.setattr(ProgressLine, "show", lambda *_: is_solving.set())
    handler, interval = signal.signal(signal.SIGUSR2, stop), sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so the other thread runs only if the engine releases the GIL
    try:
        threading.Thread(target=signal_once_it_solves, daemon=True).start()
        with pytest.raises(Stop):
            gkdv.solve(SMALL.replace("T = 2", "T = 1e5"))
    finally:
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGUSR2, handler)


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_stops_it_and_leaves_the_runs_that_have_ended(threads):
    study(ENDLESS.replace("T = 1e6", "T = 1e6, 0.1"))
    code = f"""if True:
        import gkdv, pathlib
        gkdv.progress.ProgressLine.show = lambda _, ended, runs: pathlib.Path(str(ended)).touch()
        try:
            gkdv.solve('s.ini', threads={threads})
        except KeyboardInterrupt as interrupt:
            interrupt.results.save('s.h5')
            print(interrupt.results, gkdv.solve('s.ini', overrides={{'time.T': 0.1}}))"""
    with started([sys.executable, "-c", code],
                 env={**os.environ, "PYTHONPATH": str(ROOT / "analysis")}) as process:
        # The two long runs are begun first, so only a third thread gets to the short ones.
        ended = 2 if threads > 2 else 0
        wait_until(Path(str(ended)).exists)
        process.send_signal(signal.SIGINT)
        said, errors = process.communicate(timeout=30)
    assert "<2 runs in memory: 2 ok>" in said, errors
    with gkdv.load("s.h5") as saved:
        assert list(saved["status"]) == ["pending"] * (4 - ended) + ["ok"] * ended


@pytest.mark.parametrize("first", [True, False])
def test_it_works_beside_mpi4py_and_h5py_and_starts_no_mpi(first):
    pytest.importorskip("mpi4py")
    own = f"import gkdv; gkdv.solve({FIXED}).save('s.h5'); "
    others = ("import mpi4py; mpi4py.rc.initialize = False; from mpi4py import MPI; import h5py; "
              "assert not MPI.Is_initialized(); MPI.Init(); ")
    after = ("gkdv.solve({'initial.path': 's.h5', 'time.T': 1}).save('t.h5'); "
             f"gkdv.run({FIXED}); "
             "print(h5py.File('t.h5')['runs/T'][0], MPI.COMM_WORLD.allreduce(1)); MPI.Finalize()")
    assert python((own + others if first else others + own) + after).stdout == "1.0 1\n"


def test_a_notebook_shows_the_digits_that_the_error_bar_covers():
    keys = {"domain.L": 40, "time.T": 1, "initial.kind": "soliton", "accuracy.goal": 1e-6,
            "measure.one": "1 + 1e-9*max(u)"}
    assert re.search(r"<td>1\.00000000\d+ ± ", gkdv.solve(keys)._repr_html_())
    keys["measure.one"] = "max(u)/3"
    assert re.search(r"<td>(1\.0000+\d?|0\.9999+\d?) ± ", gkdv.solve(keys)._repr_html_())


def test_a_notebook_gets_a_table_with_the_verdicts_and_figures():
    keys = {**FIXED, "parameters.h": [0.1, 8], "initial.u0": "h*cos(x)", "domain.N": 16,
            "measure.top": "max(u)"}
    for results in (gkdv.solve(keys, progress=False), gkdv.run(keys, progress=False)):
        page = results._repr_html_()
        assert "<th>h</th>" in page and "<th>top</th>" in page
        assert "<b>under-resolved</b> (1 of 2)" in page and "Cure" in page
        assert results.plot().axes[0].lines[0].get_ydata().tolist() == results["top"].tolist()
        figure = results[1].plot()
        assert "under-resolved" in figure.texts[0].get_text()
        drawn = np.interp(results[1].x, *figure.axes[1].lines[1].get_data())
        np.testing.assert_allclose(drawn, results[1].field(), atol=1e-12)
    rates = gkdv.solve(CONFIGS / "two-soliton.ini", overrides={"time.T": 1}, progress=False)
    assert len(rates.plot().axes[0].lines) == 2 and rates.plot().axes[0].get_xscale() == "log"


@pytest.mark.parametrize("name", STUDIES)
def test_every_kind_of_study_can_be_shown(name):
    keys, u0 = STUDIES[name]
    results = gkdv.solve(keys, u0=u0, progress=False)
    assert results._repr_html_().count("<tr>") == len(results) + 1
    assert results.plot().axes[0].has_data()


def test_solve_says_what_the_program_says_unless_periodic_ends_are_meant():
    keys = {"domain.L": 15, "initial.u0": "sech(x)^2", "time.T": 3, "time.until": "max(u) > 9",
            "accuracy.goal": 1e-3}
    with pytest.warns(UserWarning, match="(?s)wrapped around.*no event"):
        gkdv.solve(keys)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        periodic = gkdv.solve({**keys, "time.until": None, "domain.absorbing": 0})
    assert periodic["absorbing"][0] == 0 and periodic["t_wrapped"][0] > 0
