"""The self-contained wheel. It takes minutes to build, and the bare root needs root."""
import os
import platform
import shlex
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from driver import CONFIGS, ROOT, call

USE = """
import gkdv, os
keys = {"domain.L": 40, "time.T": 2, "initial.kind": "soliton", "accuracy.goal": 1e-8}
solved, ran = gkdv.solve(keys, threads=2), gkdv.run(keys)
assert solved["error_linf"] == ran["error_linf"] < 3e-8
solved.save("saved.h5")
solved.plot().savefig("solved.png")
assert gkdv.solve({"initial.path": "saved.h5", "time.T": 1})["status"] == "ok"
try:
    gkdv.run(keys, ranks=2)
except gkdv.InputError as error:
    print(error)
print("version", gkdv.__version__)
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call([ROOT / "scripts/wheel", folder], timeout=1800)
    found, = folder.glob("gkdv-*manylinux*.whl")
    return found


def test_it_holds_no_mpi_and_the_licence_of_all_that_it_holds(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        sources = archive.read(next(name for name in names if name.endswith("/SOURCES"))).decode()
    assert [name for name in names if "libmpi" in name] == []
    assert {"LICENSE", "licence.md", "GPL-2", "GPL-3", "libfftw3-double3", "pybind11"} <= {
        Path(name).name for name in names if ".dist-info/licenses/" in name}
    assert all(f"\n{source} " in sources for source in ("fftw3", "hdf5", "netcdf", "eigen3"))


@pytest.mark.skipif(os.geteuid() != 0, reason="debootstrap and chroot need root")
def test_in_a_bare_root_it_solves_runs_and_reports(wheel):
    release = platform.freedesktop_os_release()["VERSION_CODENAME"]
    call(["debootstrap", "--variant=minbase", "--include=python3,python3-venv", release, "bare"],
         timeout=1800)
    home = Path("bare/root")
    call([sys.executable, "-m", "venv", "outside"])
    call(["outside/bin/pip", "download", "--dest", home / "wheels", wheel], timeout=900)
    shutil.copy(CONFIGS / "two-soliton.ini", home)
    (home / "use.py").write_text(USE)
    inside = """cd /root
        for tool in cc gcc g++ cmake mpirun h5cc; do command -v $tool && exit 9; done
        python3 -m venv env
        env/bin/pip install --quiet --no-index --find-links wheels gkdv
        env/bin/python use.py
        env/bin/gkdv --version
        env/bin/gkdv run two-soliton.ini
        env/bin/gkdv report two-soliton.h5"""
    said = call(["unshare", "--mount", "--pid", "--kill-child", "--mount-proc=bare/proc",
                 "sh", "-c", "mount --rbind /dev bare/dev && exec chroot bare env -i HOME=/root "
                 f"PATH=/usr/bin sh -ec {shlex.quote(inside)}"], timeout=900).stdout
    assert "ranks=2: this gkdv was built without MPI" in said and "libopenmpi-dev" in said
    version = said.partition("version ")[2].split()[0]
    assert f"gkdv {version}\n" in said and version in wheel.name and "6.415e-08" in said
    assert "Convergence in dt" in (home / "two-soliton.html").read_text()
    shutil.rmtree("bare")


def test_it_works_beside_jax_h5py_and_mpi4py_in_either_order(wheel, monkeypatch):
    monkeypatch.delenv("GKDV_PROGRAM")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    call([sys.executable, "-m", "venv", "env"])
    call(["env/bin/pip", "install", "--quiet", wheel, "jax", "mpi4py"], timeout=900)
    own = ("import gkdv; keys = {'domain.L': 'pi', 'time.T': 1}; "
           "gkdv.solve({**keys, 'initial.u0': 'cos(x)'}).save('a.h5', overwrite=True); ")
    others = ("import jax.numpy as jnp, h5py; from mpi4py import MPI; "
              "u0 = jnp.cos(jnp.arange(32) * jnp.pi / 16); ")
    after = ("gkdv.solve(keys, u0=jnp.stack([u0, u0]), threads=2).save('b.h5', overwrite=True); "
             "print(h5py.File('b.h5')['runs/status'][:], MPI.COMM_WORLD.allreduce(1), "
             "jnp.fft.rfft(u0).real.max().round())")
    for code in (own + others, others + own):
        assert call(["env/bin/python", "-c", code + after]).stdout == "[2 2] 1 16.0\n"


def test_the_command_runs_after_an_install_for_one_user(wheel, monkeypatch):
    monkeypatch.delenv("GKDV_PROGRAM")
    monkeypatch.setenv("PYTHONUSERBASE", os.path.abspath("user"))
    call([sys.executable, "-m", "venv", "--system-site-packages", "env"])
    call(["env/bin/pip", "install", "--quiet", "--user", "--no-deps", wheel])
    call(["user/bin/gkdv", "run", CONFIGS / "two-soliton.ini"])
    call(["user/bin/gkdv", "report", "two-soliton.h5"])
