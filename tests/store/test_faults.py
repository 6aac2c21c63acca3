"""The disk fails, by strace's hand. A job must then say so or be right, and must lose nothing."""
import os
import random
import resource
import shutil
from pathlib import Path

import h5py
import pytest
from driver import (GKDV, MPIRUN, SMALL, assert_same_results, call, command, gkdv, open_mpi_version,
                    study, table)

COMPARED = SMALL.replace("kind = soliton", "u0 = sech(x/2)^2") + "[output]\nsnapshots = 2\n"
WRITES = "pwrite64,pwritev,pwritev2"


def traced(calls, fault=None, paths=("s.h5",)):
    words = ["strace", "--decode-fds=path", "-o", "trace", f"--trace={calls}"]
    words += [f"--trace-path={os.path.abspath(path)}" for path in paths]
    return words + [f"--inject={calls}:{fault}"] * bool(fault)


def run_on_two_ranks(tracer, faulty_rank, *arguments):
    """The shell picks the rank, since Open MPI 5.0.7 crashes when it is given two commands."""
    choice = (f'[ "${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}}" = {faulty_rank} ] || shift {len(tracer)}; '
              'exec "$@"')
    return call([MPIRUN, "-n", 2, "sh", "-c", choice, "-", *tracer, GKDV, "run", *arguments],
                code=None, timeout=60)


def calls_made():
    return [line for line in Path("trace").read_text().splitlines() if line[0] not in "+-"]


def attribute_names(path):
    names = []
    with h5py.File(path, "r") as file:
        file.visititems(lambda name, item: names.append((name, list(item.attrs))))
        return names, list(file.attrs)


def place_of(dataset):
    with h5py.File("s.h5", "r") as file:
        return file[dataset].id.get_offset()


@pytest.mark.parametrize("rank", [0, 1])
@pytest.mark.parametrize("calls", ["pread64", WRITES, "fdatasync"])
def test_a_failed_call_is_reported_or_harmless(calls, rank, pytestconfig):
    gkdv("run", study(COMPARED), "--time.dt=0.1, 0.05, 0.02", "-o", "straight.h5")
    keys = ["s.ini", "--time.dt=0.1, 0.05, 0.02", "--resume"]
    run_on_two_ranks(traced(calls, paths=()), rank, *keys)  # a draft's name is not known before
    numbers = [number for number, line in enumerate(calls_made(), 1) if "/s.h5" in line]
    chance = random.Random(pytestconfig.getoption("seed"))
    reported = 0
    for number in chance.sample(numbers, min(len(numbers), pytestconfig.getoption("faults"))):
        os.remove("s.h5")
        result = run_on_two_ranks(traced(calls, f"error=EIO:when={number}", ()), rank, *keys)
        if result.returncode:
            assert result.returncode == 1 and result.stderr.count("gkdv: error") == 1, (
                number, result.stderr)
            reported += 1
            gkdv("run", *keys)
        else:
            assert calls == "pread64" or "INJECTED" not in Path("trace").read_text(), number
        assert_same_results("s.h5", "straight.h5")
        assert attribute_names("s.h5") == attribute_names("straight.h5"), number
    assert reported


def test_a_failed_write_while_the_ranks_close_the_file_hangs_nothing(pytestconfig):
    if pytestconfig.getoption("faults") < 100:
        pytest.skip("it waits half a minute, so it belongs to the torture suite")
    gkdv("run", study())
    result = run_on_two_ranks(traced(WRITES, "error=EIO:when=1"), 0, "s.ini", "--resume")
    assert result.returncode == 1 and result.stderr.count("gkdv: error") == 1
    assert [row["status"] for row in table("s.h5")] == ["ok", "ok"]


@pytest.mark.parametrize("fault", ["error=EIO", "poke_exit=@arg2=" + "00" * 1024])
@pytest.mark.parametrize("turn", [0, -1])
def test_a_bad_read_of_a_field_never_becomes_an_error_or_an_order(fault, turn):
    keys = [study(COMPARED), "--overwrite", "--threads=1"]  # strace counts each thread apart
    call([*traced("pread64"), *command("run", *keys)])
    shutil.copy("s.h5", "straight.h5")
    last_field = f", {place_of('fields/u') + 256 * 8})"
    number = [i for i, line in enumerate(calls_made(), 1) if last_field in line][turn]
    result = call([*traced("pread64", f"{fault}:when={number}"), *command("run", *keys)], code=1)
    assert "check the disk" in result.stderr and table("s.h5")[0]["error_linf"] == ""
    gkdv("run", "s.ini", "--resume")
    assert_same_results("s.h5", "straight.h5")


def test_a_damaged_snapshot_starts_no_run():
    gkdv("run", study(), "--time.dt=0.1", "-o", "first.h5")
    with h5py.File("first.h5", "r+") as file:
        file["fields/u"][0, -1, :64] = 0
    assert "fails its checksum" in gkdv("run", "s.ini", "--initial.kind=file",
                                        "--initial.path=first.h5", code=2).stderr


def test_a_file_that_fails_to_open_is_called_damaged_only_if_it_is():
    gkdv("run", study())
    for turn in (2, 4):
        tracer = traced("pread64", f"error=EIO:when={turn}")
        assert "Input/output error" in call([*tracer, *command("table", "s.h5")], code=1).stderr
    os.truncate("s.h5", 5000)
    assert "truncated file" in gkdv("table", "s.h5", code=2).stderr


def test_a_failed_read_does_not_cut_an_input_short():
    tracer = traced("read", "error=EIO:when=2", [study(SMALL + "#" * 100_000 + "\nscheme.c0 = 1")])
    assert "cannot read 's.ini'" in call([*tracer, *command("plan", "s.ini")], code=1).stderr


@pytest.mark.parametrize("path", ["at 12:30/nfs:r.h5", "/".join(["long" * 30] * 3)])
def test_any_path_serves_under_either_mpi_io(path):
    os.makedirs(os.path.dirname(path))
    for io in ("ompio", "^ompio")[:1 if open_mpi_version() >= 6 else 2]:  # 6 has no ROMIO
        gkdv("run", study(), "-o", path, "--overwrite", ranks=2,
             env={**os.environ, "OMPI_MCA_io": io})
        assert [row["status"] for row in table(path)] == ["ok", "ok"]
        assert os.listdir(os.path.dirname(path)) == [os.path.basename(path)]


@pytest.mark.parametrize("options", [[], ["--figures", "out"]])
def test_a_full_disk_spares_the_old_report(options):
    gkdv("run", study(), "--output.snapshots=0", "--output.samples=0")
    gkdv("report", "s.h5")  # matplotlib makes its cache
    Path("s.html").write_text("old")
    result = gkdv("report", "s.h5", *options, code=1,
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)))
    assert "free space" in result.stderr and "Traceback" not in result.stderr
    assert Path("s.html").read_text() == "old"
    assert sorted(path.name for path in Path().rglob("*") if path.is_file()) == [
        "s.h5", "s.html", "s.ini"]
