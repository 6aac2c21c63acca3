"""What the engine's steps cost beside their bare transforms, and what else a run costs."""
from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from studies import PROGRAM, Problem, problems, solve

SMALL = Problem("small", {"domain.L": "10", "initial.u0": "a*cos(pi*x/10)", "time.T": "10",
                          "parameters.a": "linspace(0.2, 0.5, 100)", "time.dt": "0.05"})


def timed(problem: Problem, keys: dict[str, Any]) -> tuple[Any, Any]:
    """Each run's least seconds out of three, and its transforms."""
    seconds = []
    for _ in range(3):
        with solve(problem, keys, ranks=1) as results:
            if set(results["status"]) != {"ok"}:
                raise RuntimeError(f"a run of {problem.name} has failed")
            seconds.append(results["wall_seconds"])
            transforms = results["transforms"]
    return np.min(seconds, axis=0), transforms


def bare_transforms() -> None:
    gas = next(problem for problem in problems() if problem.name == "soliton-gas")
    for scheme, steps in (("metdrk4", 5000), ("sav-irk4", 1000), ("irk8", 500), ("irk16", 200),
                          ("moving-irk16", 200)):
        ratios = []
        for size in (512, 1024, 4096):
            bare = float(subprocess.check_output([PROGRAM.parent / "benchmarks/bench_transforms",
                                                  str(size)]))
            seconds, transforms = timed(gas, {"scheme.name": scheme, "domain.N": size,
                                              "time.dt": f"T/{steps}", "output.samples": 2})
            ratios.append(f"{seconds[0] / transforms[0] / bare:.1f}")
        print(f"| `{scheme}` over its bare transforms, N = 512, 1024, 4096 | {', '.join(ratios)} |")


def other_flux() -> None:
    hump = Problem("hump", {"domain.L": "60", "domain.N": "1024", "time.T": "10", "time.dt": "0.01",
                            "initial.u0": "0.3 + sech(x/3)^2"})
    schemes = ["sav-irk4", "irk12", "metdrk4"]
    keys = {"equation.flux": ["abs(u)^1.5", "u^2"], "scheme.name": schemes}
    rough, plain = timed(hump, keys)[0].reshape(2, -1)
    print("| Time of the flux abs(u)^1.5 over u^2 | "
          + ", ".join(f"{name} {ratio:.1f}" for name, ratio in zip(schemes, rough / plain)) + " |")


def varying() -> None:
    hump = Problem("hump", {"domain.L": "60", "domain.N": "1024", "time.T": "10", "time.dt": "0.01",
                            "initial.u0": "sech(x/3)^2"})
    schemes = {"scheme.name": ["sav-irk4", "irk12", "metdrk4"]}
    plain = timed(hump, schemes)[0]
    for key, value in (("equation.inertia", "1 + k^2/100"), ("domain.absorbing", "20"),
                       ("equation.flux", "u^2/2 + sech(x)*u/10"),
                       ("equation.dispersion", "1 + sin(t)/2"), ("equation.forcing", "-u^3/10")):
        ratios = timed(hump, {**schemes, key: value})[0] / plain
        print(f"| Time with {key} = {value} over plain KdV | " + ", ".join(
            f"{name} {ratio:.1f}" for name, ratio in zip(schemes["scheme.name"], ratios)) + " |")


def writes() -> None:
    lines = [f"{key} = {value}" for key, value in SMALL.keys.items()]
    Path("w.ini").write_text("\n".join([*lines, "domain.N = 256"]))
    subprocess.run(["strace", "-f", "-e", "trace=/write", "-o", "calls", PROGRAM, "run",
                    "w.ini", "--overwrite", "--parameters.a=linspace(0.2, 0.5, 2000)",
                    "--time.T=15", "--threads=1"], check=True, capture_output=True, timeout=600)
    calls = Path("calls").read_text().count("pwrite") / 2000
    print(f"| Write calls for each of 2000 short runs | {calls:.1f} |")


def main() -> None:
    parts = {"bare": bare_transforms, "flux": other_flux, "varying": varying, "writes": writes}
    print("| Measure | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["GKDV_CACHE"] = folder
        for name in sys.argv[1:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
