import os
import pty
import re
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest
from driver import CONFIGS, GKDV, ROOT, SMALL, call, command, gkdv, study, table


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize("arguments, message", [
    (["s.ini", "--time.dtt=1"], "did you mean 'time.dt'"),
    (["s.ini", "--domain.N", "-4"], "at least 2"),
    (["missing.ini"], "cannot read 'missing.ini'"),
    (["s.ini", "-o", "nowhere/r.h5"], "cannot write 'nowhere/r.h5'"),
    (["s.ini", "--parallel.ranks_per_run=2"], "groups of 2|without FFTW-MPI"),
])
def test_bad_input_gives_one_message_and_changes_nothing(arguments, message, ranks):
    study()
    result = gkdv("run", *arguments, ranks=ranks, code=2)
    assert result.stderr.count("gkdv:") == 1 and re.search(message, result.stderr)
    assert os.listdir() == ["s.ini"]


@pytest.mark.parametrize("arguments, message", [
    (["run", "s.ini", "-o", "."], "folder"),
    (["run", "s.ini", "-o", "s.ini", "--overwrite"], "input"),
    (["run", "s.ini", "-o", "a" * 254], "name too long"),
    (["plan", "s.ini", "--resume", "--overwrite"], "contradict"),
    (["plan", "s.ini", "--max-time", "soon"], "H:MM:SS"),
    (["plan", "s.ini", "--overwrit"], "--overwrite"),
    (["plan", "s.ini", "--dt=0.1"], "--time.dt"),
    (["plan"], "usage"),
    (["tabel"], "did you mean 'table'"),
    (["table", "s.ini"], "not an HDF5 file"),
    (["status", "missing.h5"], "cannot read"),
])
def test_bad_arguments(arguments, message):
    study()
    assert message in gkdv(*arguments, code=2).stderr
    assert Path("s.ini").read_text() == SMALL


def test_an_existing_file_is_replaced_only_on_request():
    gkdv("run", study())
    before = Path("s.h5").read_bytes()
    assert "--overwrite" in gkdv("run", "s.ini", ranks=2, code=2).stderr
    assert "already ended" in gkdv("run", "s.ini", "--resume", "--time.dt=1/10, 1/20").stderr
    for key, difference in [("--time.dt=0.1", "time.dt"), ("--initial.c=2", "initial.c is '1'"),
                            ("--parameters.a=1", "has no a")]:
        assert difference in gkdv("run", "s.ini", "--resume", key, code=2).stderr
    assert Path("s.h5").read_bytes() == before
    gkdv("run", "s.ini", "--overwrite", "--time.dt=0.1")
    assert len(table("s.h5")) == 1 and sorted(os.listdir()) == ["s.h5", "s.ini"]


def test_results_go_where_a_link_points_even_if_nothing_is_there_yet():
    os.mkdir("scratch")
    os.symlink("scratch/real.h5", "s.h5")
    gkdv("run", study(), ranks=2)
    assert os.path.islink("s.h5") and os.listdir("scratch") == ["real.h5"]
    os.symlink("circle.h5", "circle.h5")
    assert "symbolic links" in gkdv("run", "s.ini", "-o", "circle.h5", code=2).stderr


@pytest.mark.parametrize("reader", ["table", "report"])
def test_foreign_damaged_and_newer_files(reader):
    h5py.File("foreign.h5", "w").close()
    shutil.copy(ROOT / "tests/fixtures/format-1.h5", "newer.h5")
    Path("cut.h5").write_bytes(Path("newer.h5").read_bytes()[:50000])
    with h5py.File("newer.h5", "r+") as file:
        file.attrs["format_version"] += 100
    for name, message in [("foreign", "not a gkdv"), ("cut", "damaged"), ("newer", "newer gkdv")]:
        assert message in gkdv(reader, f"{name}.h5", code=2).stderr


def test_every_format_keeps_the_users_text_as_text():
    gkdv("run", study(SMALL + "[case.=A1&b_c|<i>]\n[case.two, \"2\"]\ninitial.c = 2\n"))
    assert [row["case"] for row in table("s.h5")][::2] == ["'=A1&b_c|<i>", 'two, "2"']
    assert r"=A1\&b\_c\textbar{}\textless{}i" in gkdv("table", "s.h5", "--format=latex").stdout
    markdown = gkdv("table", "s.h5", "runs", "--format=markdown").stdout
    assert r"=A1\&b_c\|\<i\>" in markdown and markdown.splitlines()[1].startswith("|--")
    assert gkdv("table", "s.h5", "--columns=n,DT").stdout.split()[:4] == ["N", "dt", "256", "0.1"]


def test_text_tables_fit_a_terminal_and_show_what_was_swept():
    gkdv("run", study(), "--domain.N=64", "--initial.c=1, 1.5", "--scheme.project=true, false",
         "--scheme.name=sav-irk2, metdrk4")
    for name in ("runs", "convergence", "stability"):
        lines = gkdv("table", "s.h5", name).stdout.splitlines()
        assert max(map(len, lines)) <= 80
        assert {"scheme", "c", "project"} <= set(lines[0].split()) and "L" not in lines[0].split()
        assert any("under-resolved" in line for line in lines)


def test_progress_is_a_bar_on_a_terminal_also_through_mpirun():
    master, slave = pty.openpty()
    words = command("run", CONFIGS / "breather-accurate.ini", "--max-time=2", ranks=1)
    subprocess.run(words, stdin=subprocess.DEVNULL, stderr=slave, timeout=60)
    assert re.search(r"\r\[[# ]+\] +\d+%.* left", os.read(master, 1 << 16).decode())


def test_scripts_run_twice():
    for _ in range(2):
        result = call([ROOT / "scripts/run", study(), "-o", "my results.h5"], timeout=600)
        assert "order" in result.stdout and "my results.html" in result.stderr
    assert Path("my results.html").stat().st_size > 1e5


def test_help_and_docs_name_every_key():
    keys = re.findall(r"^  ([a-z]+\.\w+) ", call([GKDV, "plan", "--help"]).stdout, re.M)
    page = (ROOT / "docs/study-file.md").read_text()
    assert len(keys) > 35 and [key for key in keys if f"`{key}`" not in page] == []


def test_a_long_plan_shows_what_varies_only_after_its_first_rows():
    shown = gkdv("plan", study(), "--time.dt=0.1", "--initial.c=1, 2",
                 "--initial.x0=linspace(0, 1, 100)").stdout
    assert {"c", "x0"} <= set(shown.splitlines()[0].split()) and "140 more rows" in shown


def planned(what, *keys):
    number, unit = re.search(rf"^{what}: .*?(?:about|roughly) (\S+) (\w+)",
                             gkdv("plan", "s.ini", *keys).stdout, re.MULTILINE).groups()
    return float(number) * {"kB": 1e3, "MB": 1e6, "ms": 1e-3, "s": 1, "min": 60, "would": 1}[unit]


def test_the_plan_says_when_it_cannot_tell_the_cost():
    assert "cannot tell" not in gkdv("plan", study()).stdout
    for key, reason in (("--time.until=max(u) > 9", "event"), ("--accuracy.goal=1e-6", "search"),
                        ("--measure.m=integral((t > 1e5)*(u > 1))", "level set")):
        assert re.search(f"cannot tell, since .*{reason}",
                         gkdv("plan", "s.ini", "--time.T=1e6", key).stdout)


def test_the_plan_names_a_layer_that_is_too_thin():
    study("domain.L = 60\ninitial.u0 = sech(x)^2\ntime.T = 0.001\n")
    # The root mean square wavenumber is 2/sqrt(5), and exp(-0.8 k W) = 1e-6 at W = 19.3.
    said = gkdv("plan", "s.ini", "--domain.absorbing=0.1").stderr
    assert re.search(r"domain.absorbing: the layer is too thin.* about 19.\d wide", said)
    assert "too thin" not in gkdv("plan", "s.ini", "--domain.absorbing=19.3").stderr


def test_the_plan_foresees_the_short_waves_of_a_steep_sea():
    study("ensemble.members = 8\ndomain.L = 100*pi\ninitial.rms = 0.8\ntime.T = 20\n"
          "initial.spectrum = exp(-(k - 1)^2/0.08)\naccuracy.goal = 1e-4\n")
    gkdv("run", "s.ini")
    assert planned("file") == pytest.approx(os.path.getsize("s.h5"), rel=0.3)


def test_the_plan_counts_drawn_vectors_and_the_serial_part():
    study("domain.L = pi\ndomain.N = 64\ntime.T = 0.1\ntime.dt = 0.1\nensemble.members = 10\n"
          "parameters.a = uniform(0, 1, n)\nparameters.n = 50000\n"
          "initial.u0 = sum(j, 1, n, a[j]*sin(j*x)/j^9)\n")
    gkdv("run", "s.ini")
    assert planned("file") == pytest.approx(os.path.getsize("s.h5"), rel=0.2)
    assert planned("ranks", "--parameters.n=1", "--ensemble.members=10000") < 100
