"""Measures gkdv beside its peers. Every time is the least of a few, since machines are shared."""
from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Iterator, NamedTuple

import numpy as np
from peers import numpy_irk, xmds

import gkdv

BUILD = Path(os.environ["GKDV_BUILD"])
CONFIGS = Path(__file__).resolve().parent.parent / "configs"
ACCURATE = "breather-accurate"
SAV4 = ("--scheme.name=sav-irk4", "--scheme.tolerance=1e-11")
BARE = ("--output.samples=2", "--output.snapshots=0")


class Row(NamedTuple):
    measure: str
    result: str


class Job(NamedTuple):
    seconds: float
    megabytes: float  # of the largest rank
    runs: dict[str, Any]


def launch(words: list[Any], ranks: int) -> tuple[float, str]:
    start = time.perf_counter()
    mpirun = [os.environ["GKDV_MPIRUN"], "-n", ranks] if ranks else []
    done = subprocess.run([str(word) for word in mpirun + words], capture_output=True, text=True,
                          timeout=900, check=True, stdin=subprocess.DEVNULL)
    return time.perf_counter() - start, done.stdout


def run(study: str, *keys: str, ranks: int = 0, repeats: int = 1) -> Job:
    jobs = []
    for _ in range(repeats):
        for old in ("r.h5", "memory"):
            Path(old).unlink(missing_ok=True)
        seconds, _output = launch(["time", "-a", "-o", "memory", "-f", "%M", BUILD / "gkdv", "run",
                                   CONFIGS / f"{study}.ini", "-o", "r.h5", "--threads=1", *keys],
                                  ranks)
        with gkdv.load("r.h5") as results:
            kibibytes = max(map(float, Path("memory").read_text().split()))
            jobs.append(Job(seconds, kibibytes * 1024e-6, results.columns))
    return min(jobs, key=lambda job: float(job.runs["wall_seconds"].sum()) + job.seconds / 100)


def against_numpy() -> Iterator[Row]:
    def reference(stages: int, sav: bool, tolerance: float) -> float:
        """Seconds to T = 1000, from the quickest of five stretches of 100 steps."""
        steps, times = numpy_irk.steps(0.02, stages, sav, tolerance), []
        for _ in range(5):
            start = time.perf_counter()
            for _step in zip(range(100), steps):
                pass
            times.append(time.perf_counter() - start)
        return 500 * min(times)

    for name, keys, peer in (("SAV-IRK4", SAV4, (2, True, 1e-11)),
                             ("IRK12", (), (6, False, 1e-10))):
        ours, theirs = run(ACCURATE, *keys, repeats=2).runs, reference(*peer)
        seconds = ours["wall_seconds"][0]
        yield Row(f"Breather to T = 1000, {name}, dt = 0.02, over NumPy",
                  f"{theirs / seconds:.1f} times ({seconds:.2f} s, {theirs:.0f} s); error "
                  f"{ours['error_linf'][0]:.1e}, drift of beta {ours['beta_drift'][0]:.1e}")


def against_xmds() -> Iterator[Row]:
    theirs, their_error = xmds.solve(10, 1e-4)
    ours = run(ACCURATE, "--time.T=10", *BARE, "--parameters.repeat=1, 2").runs
    seconds = ours["wall_seconds"].min()
    yield Row("Breather to T = 10, IRK12, dt = 0.02, over XMDS2's RK4 at dt = 1e-4",
              f"{theirs / seconds:.0f} times ({seconds:.3f} s, {theirs:.2f} s); errors "
              f"{ours['error_linf'][0]:.1e}, {their_error:.1e}")


def busy_ranks() -> Iterator[Row]:
    job = run("breather-scan", "--time.T=10", ranks=2, repeats=2)
    idle = run("breather-scan", "--time.T=0.01", "--initial.alpha=1", "--initial.beta=1", ranks=2)
    busy = job.runs["wall_seconds"].sum() / 2
    yield Row("Share of two ranks' time that goes into the runs of the breather scan",
              f"{busy / (job.seconds - idle.seconds):.0%}; with start-up, {busy / job.seconds:.0%}")


def tiny_runs() -> Iterator[Row]:
    def scan(count: int) -> Job:
        return run("space-convergence", "--domain.N=16", "--time.T=0.02",
                   "--scheme.name=metdrk4", "--output.samples=2", "--output.snapshots=2",
                   f"--initial.c=linspace(1, 2, {count})")

    few, many = scan(10_000), scan(100_000)
    each = many.seconds / 100_000
    yield Row("100,000 tiny runs on one rank, all included",
              f"{1000 * each:.2f} ms, {many.megabytes:.0f} MB")
    growth = many.seconds / few.seconds, many.megabytes / few.megabytes
    yield Row("The same over 10,000",
              f"time {growth[0]:.1f}, memory {growth[1]:.1f} times")
    hand_out = float(launch([BUILD / "benchmarks/bench_dispatch"], 2)[1])
    yield Row("One hand-out from a busy first rank", f"{1000 * hand_out:.2f} ms")


def start_up() -> Iterator[Row]:
    tiny = [BUILD / "gkdv", "run", CONFIGS / f"{ACCURATE}.ini", *SAV4, "--time.T=0.02",
            "-o", "r.h5", "--overwrite"]
    alone, launched = (min(launch(tiny, ranks)[0] for _ in range(9)) for ranks in (0, 2))
    yield Row("A whole job of one time step, alone and on two ranks",
              f"{1000 * alone:.0f} ms and {1000 * launched:.0f} ms")


def split_runs() -> Iterator[Row]:
    gains = []
    for power, steps in ((14, 100), (16, 30), (18, 8), (20, 4), (22, 2)):
        one, two = (run(ACCURATE, *SAV4, *BARE, f"--domain.N={2**power}", "--domain.L=10*pi*N/1024",
                        f"--time.T={0.02 * steps}", f"--parallel.ranks_per_run={ranks}",
                        ranks=ranks)
                    for ranks in (1, 2))
        gains.append(f"{one.runs['wall_seconds'][0] / two.runs['wall_seconds'][0]:.2f}")
    yield Row("Speed of one run on two ranks over one, N = 2^14, 2^16, ... 2^22",
              ", ".join(gains))
    share = two.megabytes / one.megabytes
    yield Row("Memory of each of two ranks over one, N = 2^22",
              f"{share:.0%} ({two.megabytes:.0f} MB, {one.megabytes:.0f} MB)")


def extending() -> Iterator[Row]:
    keys = ["--domain.N=256", "--time.T=2", "--scheme.name=metdrk4"]
    speeds = "--initial.c=linspace(1, 2, 10000)"
    run("space-convergence", *keys, speeds, ranks=2)
    os.rename("r.h5", "old.h5")
    extend = [BUILD / "gkdv", "run", CONFIGS / "space-convergence.ini", "-o", "r.h5", "--extend",
              *keys, speeds + ", linspace(2.1, 3, 10)"]
    turns = []
    for _ in range(3):
        Path("r.h5").unlink(missing_ok=True)
        copying = launch(["dd", "if=old.h5", "of=r.h5", "bs=1M", "conv=fsync"], 0)[0]
        turns.append((copying, launch(extend, 0)[0]))
    copied, extended = np.min(turns, axis=0).tolist()
    yield Row(f"Extending 10,000 runs by 10, over copying their {os.stat('r.h5').st_size / 1e6:.0f}"
              " MB to the disk",
              f"{extended / copied:.1f} times ({extended:.2f} s, {copied:.2f} s)")


def main() -> None:
    parts = {"numpy": against_numpy, "xmds": against_xmds, "ranks": busy_ranks,
             "tiny": tiny_runs, "startup": start_up, "split": split_runs, "extend": extending}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(f"the parts are {', '.join(parts)}")
    print("| Measure | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["GKDV_CACHE"] = folder
        for name in sys.argv[1:] or parts:
            for row in parts[name]():
                print(f"| {row.measure} | {row.result} |", flush=True)


if __name__ == "__main__":
    main()
