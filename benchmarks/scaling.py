"""What keeps a study from using many ranks: serial work, bytes written, disk, and planning."""
from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np
from studies import HERE, PROGRAM

CONFIGS = HERE.parent / "configs"
DATA_SET = CONFIGS / "data-set.ini"
WITH_GOALS = ["data-set", "breather-scan-goal", "random-sea", "soliton-gas"]
ONE_WIDE = """\
parameters.m = 1:200
domain.L = 30
initial.u0 = 0.1*sech(x*(m > 199.5 ? 16 : 1))^2
time.T = 0.0001
accuracy.goal = 1e-6
output.snapshots = 51
"""
# Every run needs far more points than the plan's glance at its data shows.
UNFORESEEN = """\
parameters.a = linspace(1, 2, 200)
domain.L = pi
initial.u0 = a*cos(x) + 1e-3*exp(-((x - 0.0015)/4e-4)^2)
time.T = 1e-9
accuracy.goal = 1e-4
"""
SMALL = "domain.L = pi\ndomain.N = 32\ntime.T = 1\ntime.dt = 0.1\n"
UNITS = {"B": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9}
Rows = Iterator[tuple[str, str]]


def call(*words: Any) -> str:
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, check=True,
                          timeout=1800, stdin=subprocess.DEVNULL)
    return done.stdout + done.stderr


def run_words(study: Any, *keys: str, output: str = "r.h5") -> list[Any]:
    Path(output).unlink(missing_ok=True)
    return [PROGRAM, "run", study, "-o", output, "--threads=1", *keys]


def serial_share() -> Rows:
    """On one rank, whatever is not in a shared phase is either done alone or repeated by all."""
    for members in (512, 5120):
        said = call("env", "GKDV_TIMES=1", *run_words(DATA_SET, f"--ensemble.members={members}"))
        times = re.findall(r"time: (\S+) s, (\w+)", said)
        whole, shared, alone = (sum(float(seconds) for seconds, its in times if its == kind)
                                for kind in ("in", "shared", "alone"))
        yield (f"Work that only the first rank does, data set of {members} members",
               f"{alone / whole:.2%} ({alone:.3f} s of {whole:.0f} s); "
               f"{(whole - shared) / whole:.2%} with what every rank repeats")


def disk_in_use() -> int:
    used = 0
    for path in Path().rglob("*"):
        try:
            used += 512 * path.stat().st_blocks * ("r.h5" in str(path))
        except FileNotFoundError:
            continue
    return used


def bytes_and_disk() -> Rows:
    Path("one-wide.ini").write_text(ONE_WIDE)
    Path("unforeseen.ini").write_text(UNFORESEEN)
    for study in [*(CONFIGS / f"{name}.ini" for name in WITH_GOALS), Path("one-wide.ini"),
                  Path("unforeseen.ini")]:
        most = 0
        with subprocess.Popen(["strace", "-f", "--seccomp-bpf", "-e", "trace=/write", "-o", "calls",
                               *run_words(study)], stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as job:
            while job.poll() is None:
                most = max(most, disk_in_use())
                time.sleep(0.005)
        if job.returncode:
            raise RuntimeError(f"{study} has failed")
        written = sum(map(int, re.findall(r"= (\d+)$", Path("calls").read_text(), re.MULTILINE)))
        size = os.path.getsize("r.h5")
        yield (f"Bytes written and most disk in use, over the file: {study.stem}",
               f"{written / size:.2f} and {most / size:.2f} ({size / 1e6:.0f} MB)")


def planned(text: str) -> tuple[float, float]:
    """The least seconds and the megabytes of `gkdv plan`."""
    Path("p.ini").write_text(text)
    said = [call("time", "-f", "%e %M", PROGRAM, "plan", "p.ini").split()[-2:] for _ in range(3)]
    seconds, kibibytes = np.array(said, dtype=float).min(axis=0)
    return seconds, kibibytes * 1024e-6


def planning() -> Rows:
    seconds = [planned(SMALL + "".join(f"[case.c{i}]\ninitial.u0 = {i + 1}e-4*cos(x)\n"
                                       for i in range(cases)))[0] for cases in (2500, 5000, 10000)]
    yield "Checking 2,500, 5,000 and 10,000 cases", ", ".join(f"{one:.2f} s" for one in seconds)
    taken, megabytes = planned(SMALL + "ensemble.members = 1e6\nparameters.a = uniform(0, 1)\n"
                               "initial.u0 = a*cos(x)\n")
    yield "Planning 10^6 members", f"{taken:.1f} s, {megabytes:.0f} MB"


def forecasts() -> Rows:
    sizes = {}
    # No plan foresees a blow-up.
    for study in sorted(set(CONFIGS.glob("*.ini")) - {CONFIGS / "blow-up.ini"}):
        (number, unit), = re.findall(r"^file: .*about (\S+) (\w+)", call(PROGRAM, "plan", study),
                                     re.MULTILINE)
        call(*run_words(study))
        sizes[study.stem] = float(number) * UNITS[unit] / os.path.getsize("r.h5")
    wrong = [f"{name} {ratio:.2f}" for name, ratio in sizes.items() if abs(ratio - 1) > 0.1]
    yield ("The plan's size over the true one, on the shipped studies",
           "; ".join([f"within 10% for {len(sizes) - len(wrong)} of {len(sizes)}", *wrong]))


def many_ranks() -> Rows:
    keys = ["--ensemble.members=300", "--time.T=5"]
    call(*run_words(DATA_SET, *keys, output="one.h5"))
    call(os.environ["GKDV_MPIRUN"], "-n", 256, *run_words(DATA_SET, *keys))
    with h5py.File("one.h5") as one, h5py.File("r.h5") as many:
        paths = [f"{group}/{name}" for group in ("runs", "series", "fields") for name in one[group]
                 if name not in ("wall_seconds", "rank")]
        different = [path for path in paths if not np.array_equal(
            one[path], many[path], equal_nan=one[path].dtype.kind == "f")]
        busy = len(set(many["runs/rank"]))
        yield (f"Datasets in which 256 ranks, {busy} of them with runs, differ from one",
               ", ".join(different) or f"none of {len(paths)}")


def main() -> None:
    parts = {"serial": serial_share, "bytes": bytes_and_disk, "planning": planning,
             "forecasts": forecasts, "ranks": many_ranks}
    print("| Measure | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["GKDV_CACHE"] = folder
        for name in sys.argv[1:] or parts:
            for measure, result in parts[name]():
                print(f"| {measure} | {result} |", flush=True)


if __name__ == "__main__":
    main()
