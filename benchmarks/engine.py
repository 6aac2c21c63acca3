"""This engine beside that of release 1, which is built from the history."""
from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from studies import HERE, PROGRAM, Problem, problems, solve

RELEASE_1 = "932086c"
GAUSS = ["sav-irk4", "irk8", "irk12", "irk16"]
STEPS = {"tall-solitons": 3000, "long-waves": 1000}  # else 500; for metdrk4 ten times as many
SMALL = Problem("small", {"domain.L": "10", "initial.u0": "a*cos(pi*x/10)", "time.T": "10",
                          "parameters.a": "linspace(0.2, 0.5, 100)", "time.dt": "0.05"})


def build_release_1() -> Path:
    folder = Path(os.environ.get("GKDV_RELEASE_1", PROGRAM.parent / "release-1"))
    if not (folder / "build/gkdv").exists():
        folder.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "-C", HERE.parent, "archive", RELEASE_1])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for words in (["-B", "build", "-DGKDV_TESTS=OFF"], ["--build", "build", "-j2"]):
            subprocess.run(["cmake", *words], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder / "build/gkdv"


def measure_plans(program: Path, size: int) -> None:
    """A long run has FFTW measure its plans, which later runs find in the cache."""
    Path("plans.ini").write_text(f"domain.L = 99\ndomain.N = {size}\ninitial.kind = soliton\n"
                                 "time.T = 1e6\ntime.dt = 0.01\n")
    subprocess.run([program, "run", "plans.ini", "--overwrite", "--max-time=0"], timeout=60,
                   capture_output=True)


def seconds(programs: list[Path], problem: Problem, keys: dict[str, Any], cases: str = "") -> Any:
    """Each run's least time under each program. They take turns, since the host's speed drifts."""
    def once(program: Path) -> Any:
        with solve(problem, keys, cases, 1, program) as results:
            if set(results["status"]) != {"ok"}:
                raise RuntimeError(f"a run of {problem.name} has failed")
            return results["wall_seconds"]

    return np.min([[once(program) for program in programs] for _ in range(3)], axis=0)


def same_settings(old: Path) -> None:
    for size in (512, 1024, 2048, 4096):
        measure_plans(old, size)
    gains = []
    for problem in problems("problems.ini"):
        steps, size = STEPS.get(problem.name, 500), max(512, int(problem.keys["domain.N"]))
        dt = f"({problem.keys['time.T']})/{steps}"
        cases = (f"[case.gauss]\nscheme.name = {', '.join(GAUSS)}\ntime.dt = {dt}\n"
                 f"[case.other]\nscheme.name = metdrk4\ntime.dt = {dt}/10")
        keys = {"domain.N": [size, 2 * size]}
        gains.append(np.divide(*seconds([old, PROGRAM], problem, keys, cases)))
    means = np.log(gains).reshape(len(gains), -1, 2).mean(axis=(0, 2))
    each = ", ".join(f"{name} {gain:.2f}" for name, gain in zip(GAUSS, np.exp(means)))
    print(f"| Gauss schemes, N = 512 to 4096 | {np.exp(means[:-1].mean()):.2f} times ({each}) |")
    print(f"| metdrk4, the same | {np.exp(means[-1]):.2f} times |")


def small_runs(old: Path) -> None:
    gains = []
    for size in (32, 64, 128):
        keys = {"domain.N": size, "scheme.name": ["sav-irk4", "metdrk4"]}
        gains.append(np.divide(*seconds([old, PROGRAM], SMALL, keys).sum(axis=1)))
    print("| 200 runs of 200 steps at N = 32, 64, 128 | "
          + ", ".join(f"{gain:.2f}" for gain in gains) + " times |")


def other_flux() -> None:
    hump = Problem("hump", {"domain.L": "60", "domain.N": "1024", "time.T": "10", "time.dt": "0.01",
                            "initial.u0": "0.3 + sech(x/3)^2"})
    schemes = ["sav-irk4", "irk12", "metdrk4"]
    keys = {"equation.flux": ["abs(u)^1.5", "u^2"], "scheme.name": schemes}
    rough, plain = seconds([PROGRAM], hump, keys).reshape(2, -1)
    print("| Time of the flux abs(u)^1.5 over u^2 | "
          + ", ".join(f"{name} {ratio:.1f}" for name, ratio in zip(schemes, rough / plain)) + " |")


def writes(old: Path) -> None:
    def count(program: Path) -> float:
        lines = [f"{key} = {value}" for key, value in SMALL.keys.items()]
        Path("w.ini").write_text("\n".join([*lines, "domain.N = 256"]))
        subprocess.run(["strace", "-f", "-e", "trace=/write", "-o", "calls", program, "run",
                        "w.ini", "--overwrite", "--parameters.a=linspace(0.2, 0.5, 2000)",
                        "--time.T=15"], check=True, capture_output=True, timeout=600)
        return Path("calls").read_text().count("pwrite") / 2000

    print(f"| Write calls for each of 2000 short runs | {count(PROGRAM):.1f} "
          f"(release 1: {count(old):.0f}) |")


def main() -> None:
    old = build_release_1()
    parts = {"same": same_settings, "small": small_runs, "flux": lambda _: other_flux(),
             "writes": writes}
    print("| Measure | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["GKDV_CACHE"] = folder
        for name in sys.argv[1:] or parts:
            parts[name](old)


if __name__ == "__main__":
    main()
