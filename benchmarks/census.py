"""How often a single run that is wrong carries a warning, and how often a good one does."""
from __future__ import annotations

import os
import sys
import tempfile
from typing import Any, Iterator

import numpy as np
from studies import Problem, problems, resampled, solve

SCHEMES = ["sav-irk2", "sav-irk4", "sav-irk6", "sav-irk8", "sav-irk12", "sav-irk16", "irk2", "irk4",
           "irk6", "irk8", "irk10", "irk14", "mcn", "sav-lf", "ss", "metdrk4"]
PROJECTED = ["irk4", "metdrk4"]
WRONG, GOOD = 2e-2, 1e-4


def single_runs(problem: Problem) -> Iterator[dict[str, Any]]:
    """Each run that reaches T, with its true error. No run is given anything to compare with."""
    if problem.keys.get("initial.kind") == "breather":
        problem = problem.without("initial.kind")
        problem.keys["initial.u0"] = ("2*sqrt(6)*sech(x)*(cos(3x) - sin(3x)*tanh(x)/3)"
                                      "/(1 + (sin(3x)*sech(x)/3)^2)")
    ends = {"output.snapshots": 1, "output.samples": 11}
    size = int(problem.keys["domain.N"])
    with solve(problem, {**ends, "domain.N": size * 3 // 2},
               "[case.a]\nscheme.name = irk12\ntime.dt = T/4000\n"
               "[case.b]\nscheme.name = metdrk4\ntime.dt = T/60000\n") as fine:
        truth = resampled(fine[0].field(), size)
        doubt = np.abs(fine[0].field() - fine[1].field()).max() / fine[0]["wave_height"]
        if not doubt < GOOD / 5:
            raise RuntimeError(f"{problem.name}: two fine runs differ by {doubt:.1e}")
    cases = ""
    for scheme in SCHEMES + [f"{name} projected" for name in PROJECTED]:
        name = scheme.split()[0]
        order = int(name.rpartition("rk")[2]) if "rk" in name else 2
        most = 32000 if order == 2 or name == "metdrk4" else 16000 / order
        steps = [int(12.5 * 2 ** (i / 1.5)) for i in range(20) if 12.5 * 2 ** (i / 1.5) <= most]
        # A parameter that nothing uses makes each run a problem of its own.
        cases += "".join(f"[case.{scheme} {count}]\nscheme.name = {name}\ntime.dt = T/{count}\n"
                         f"scheme.project = {name != scheme}\nparameters.alone = {count}\n"
                         for count in steps)
    with solve(problem, ends, cases) as results:
        for run in results.select(status="ok"):
            yield {"problem": problem.name, **{name: run[name] for name in results.columns},
                   "error": np.abs(run.field() - truth).max() / run["wave_height"]}


def rates(runs: list[dict[str, Any]]) -> str:
    cells = []
    for chosen in ([run for run in runs if run["error"] > WRONG],
                   [run for run in runs if run["error"] < GOOD]):
        warned = sum(bool(run["warnings"]) for run in chosen)
        cells.append(f"{warned} of {len(chosen)} ({warned / max(len(chosen), 1):.1%})")
    return " | ".join(cells)


def main() -> None:
    print("| Problem | Error above 2%: warned | Error below 1e-4: warned |\n|---|---|---|")
    everything = []
    files = [os.path.abspath(name) for name in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for problem in problems(*files):
            runs = list(single_runs(problem))
            print(f"| {problem.name} | {rates(runs)} |", flush=True)
            everything += runs
    print(f"| all | {rates(everything)} |")


if __name__ == "__main__":
    main()
