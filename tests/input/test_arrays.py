"""Stacks of data, saved by the programs that people use."""
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import xarray
from driver import gkdv, read, study

X = np.linspace(-np.pi, np.pi, 48, endpoint=False)
U = np.array([np.cos(X + 0.3) + j / 8 * np.sin(2 * X) for j in range(5)])
STUDY = "[domain]\nL = pi\nN = 48\n[time]\nT = 0.01\ndt = 0.01\n"


def hdf5(path, arrays, **options):
    with h5py.File(path, "w", **options) as file:
        for name, values in arrays.items():
            file.create_dataset(name, data=values, compression="gzip")


def new_matlab(path):
    pairs = np.zeros(U.T.shape, [("real", float), ("imag", float)])
    pairs["real"] = U.T
    hdf5(path, {"u": pairs, "x": X[:, None]}, userblock_size=512)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


SAVERS = {
    "c.npy": lambda path: np.save(path, U),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(U.astype(">f4"))),
    "deep.npy": lambda path: np.save(path, (U + 1e-9j).reshape(5, 1, 48, 1)),
    "group.h5": lambda path: hdf5(path, {"data/u": U, "data/x": X}),
    "packed.nc": lambda path: xarray.Dataset({"u": (("n", "x"), U)}, {"x": X}).to_netcdf(
        path, encoding={"u": {"dtype": "i4", "scale_factor": 1e-8, "_FillValue": -1}}),
    "v4.mat": lambda path: scipy.io.savemat(path, {"u": U}, format="4"),
    "v5.mat": lambda path: scipy.io.savemat(path, {"u": U.astype("f4"), "note": "text"}),
    "v7.mat": lambda path: scipy.io.savemat(path, {"u": U + 1e-10j, "x": X, "tt": np.arange(5.0)},
                                            do_compression=True),
    "v73.mat": new_matlab,
}


def refusal(path, *keys):
    return gkdv("plan", study(STUDY), f"--initial.path={path}", *keys, code=2).stderr


@pytest.mark.parametrize("path", SAVERS)
def test_a_stack_is_read_whole_and_refused_when_cut_short(path):
    SAVERS[path](path)
    done = gkdv("run", study(STUDY), f"--initial.path={path}", "--initial.rows=all", ranks=2)
    assert read("s.h5", "fields/u")[:, 0] == pytest.approx(U, abs=1e-7)
    assert ("imaginary part" in done.stderr) == (path in ("deep.npy", "v7.mat"))
    assert "5 fields of 48 points" in refusal(path)
    whole = Path(path).read_bytes()
    for size in (9, len(whole) // 2, len(whole) - 40):
        Path(path).write_bytes(whole[:size])
        assert refusal(path, "--initial.rows=0").count("\n") == 1


def test_the_file_gives_the_domain_and_tells_of_another_axis():
    scipy.io.savemat("a.mat", {"uu": np.vstack([U.T, U.T[:1]]), "x": np.append(X, np.pi)})
    assert "seems to run along axis 0" in refusal("a.mat")
    gkdv("run", study(STUDY.replace("L = pi", "")), "--initial.path=a.mat", "--initial.axis=0",
         "--initial.rows=3, 1")
    assert read("s.h5", "fields/u")[:, 0] == pytest.approx(U[[3, 1]])
    assert read("s.h5", "fields/x")[0] == pytest.approx(X)


def test_what_has_no_one_reading_is_refused():
    hdf5("two.h5", {"u": U, "v": U[0]})
    assert "'u' (5 x 48), 'v' (48)" in refusal("two.h5")
    assert "from 0 to 4" in refusal("two.h5", "--initial.dataset=u", "--initial.rows=5")
    for values, words in [(np.exp(1j * X), "is complex"), (np.append(X, np.nan), "not finite"),
                          (np.array(["a", "b"]), "float64"), (np.array(1.0), "no field")]:
        np.save("a.npy", values)
        assert words in refusal("a.npy")
    with h5py.File("huge.h5", "w") as file:
        file.create_dataset("u", (1 << 40,), float, chunks=(1024,))
    assert "a field has 2 to" in refusal("huge.h5")
