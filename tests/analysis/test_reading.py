import h5py
import numpy as np
import pytest
import xarray
from driver import ENDLESS, call, command, is_under_way, started, study, wait_until
from driver import gkdv as program

import gkdv


def test_runs_series_and_fields_by_parameter():
    program("run", study(), "--domain.N=200, 256", "--time.dt=0.3, 0.1")
    with gkdv.load("s.h5") as results:
        assert [run.number for run in results.select(dt=0.3)] == [0, 2]
        assert len(results.select(N=[200, 256], scheme="sav-irk4", status="ok")) == 4
        run = results[0]
        assert run.fields().shape == (8, 200) and len(run.series("mass")) == 8
        np.testing.assert_allclose(run.field(0), 3 / np.cosh(run.x / 2) ** 2, atol=1e-14)
        assert results.complete and list(results.table("convergence")["axis"][::4]) == ["dt", "N"]
        with pytest.raises(KeyError, match="there are"):
            results.select(velocity=1)
    with h5py.File("s.h5", "r+") as file:
        file["runs/steps"][1] = 3
    with gkdv.load("s.h5") as results:
        assert list(results["status"]) == ["ok", "pending", "ok", "ok"]
        assert np.isnan(results["error_linf"][1]) and len(results[1].times) == 0


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_xarray_sees_named_dimensions(engine):
    program("run", study())

    def group(name):
        return xarray.load_dataset("s.h5", group=name, engine=engine)

    assert group("fields").u.dims == ("run", "snapshot", "point")
    assert {"t", "x"} <= set(group("fields").u.coords)
    assert group("series").mass.dims == ("run", "sample")
    assert group("runs").scheme.values.tolist() == ["sav-irk4"] * 2
    status = group("runs").status
    assert status.attrs["flag_meanings"].split()[int(status[0])] == "ok"
    assert group("tables/convergence").order.dims == ("row",)


def test_h5dump_reads_it_all():
    program("run", study())
    dump = call(["h5dump", "s.h5"])
    assert '"sav-irk4", "sav-irk4"' in dump.stdout and "ok, ok" in dump.stdout and not dump.stderr


@pytest.mark.parametrize("other", [
    lambda: h5py.File("s.h5", "r"),
    lambda: xarray.open_dataset("s.h5", group="fields", engine="h5netcdf"),
    lambda: xarray.open_dataset("s.h5", group="fields", engine="netcdf4")])
def test_other_readers_share_the_file_in_either_order_beside_a_running_job(other):
    with started(command("run", study(ENDLESS), "--time.dt=0.1")):
        wait_until(is_under_way)
        with other(), gkdv.load("s.h5") as results:
            assert results[0].field(0).max() == 3
        with gkdv.load("s.h5") as results, other() as opened:
            assert len(opened) and results[0].field(0).max() == 3
