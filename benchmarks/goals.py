"""Whether goals are met, and what the search costs beside the best single run in hindsight."""
from __future__ import annotations

import os
import sys
import tempfile
from typing import Any, Iterator, NamedTuple

import numpy as np
from studies import Field, Problem, problems, resampled, solve

import gkdv

GOALS = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9]
MOST_STEPS = {"moving-irk4": 4000, "moving-irk6": 3000, "moving-irk8": 3000, "moving-irk12": 2000,
              "moving-irk16": 2000, "moving-metdrk4": 70000}
STEPS = sorted({10 * round(1.2 ** i) for i in range(50)})


class Single(NamedTuple):
    scheme: str
    steps: int
    tolerance: float
    error: float = np.inf
    seconds: float = np.inf
    transforms: float = np.inf


class Truth(NamedTuple):
    fields: Field
    doubt: float


def error_of(run: gkdv.Run, truth: Field) -> float:
    if run["status"] != "ok":
        return np.inf
    return float(np.abs(run.fields() - resampled(truth, int(run["N"]))).max() / run["wave_height"])


def find_truth(problem: Problem) -> Truth:
    """From schemes that the search never takes, on finer grids than it needs."""
    size = int(problem.keys["domain.N"])
    with solve(problem, {"scheme.tolerance": 1e-14},
               f"[case.a]\nscheme.name = sav-irk14\ntime.dt = T/4000\ndomain.N = {3 * size}\n"
               f"[case.b]\nscheme.name = sav-irk10\ntime.dt = T/9000\ndomain.N = {2 * size}"
               ) as fine:
        return Truth(fine[0].fields(), error_of(fine[1], fine[0].fields()))


def measure(problem: Problem, truth: Field, singles: list[Single]) -> list[Single]:
    cases = "".join(f"[case.{i}]\nscheme.name = {one.scheme}\ntime.dt = T/{one.steps}\n"
                    f"scheme.tolerance = {one.tolerance}\nparameters.alone = {i}\n"
                    for i, one in enumerate(singles))
    with solve(problem, {}, cases) as results:
        return [one._replace(error=error_of(run, truth), seconds=run["wall_seconds"],
                             transforms=run["transforms"]) for one, run in zip(singles, results)]


def hindsight(problem: Problem, truth: Field) -> list[Single]:
    """Each scheme on a ladder of steps, and then looser iterations where it first meets a goal."""
    tight = measure(problem, truth, [Single(scheme, steps, 1e-12) for scheme, most in
                                     MOST_STEPS.items() for steps in STEPS if steps <= most])
    loose = set()
    for goal in GOALS:
        good = [one for one in tight if one.error <= goal]
        for scheme in set(MOST_STEPS) - {"moving-metdrk4"}:
            for one in [one for one in good if one.scheme == scheme][:2]:
                if one.seconds < 6 * min(other.seconds for other in good):
                    loose |= {Single(scheme, one.steps, goal * 10.0 ** i) for i in range(-3, 3)}
    return tight + measure(problem, truth, sorted(loose)) if loose else tight


def searches(problem: Problem, truth: Truth, singles: list[Single]) -> Iterator[dict[str, Any]]:
    """Each is done twice, so that one has its FFTW plans ready, as runs in hindsight do."""
    with solve(problem.without("domain.N"), {"accuracy.goal": 2 * GOALS}, ranks=1) as results:
        for goal in GOALS:
            run = min(results.select(goal=goal), key=lambda one: float(one["wall_seconds"]))
            best = min((one.seconds for one in singles if one.error <= run["goal"]), default=np.nan)
            yield {**{name: run[name] for name in results.columns}, "problem": problem.name,
                   "error": error_of(run, truth.fields), "doubt": truth.doubt,
                   "estimate": run["error_estimate"] / run["wave_height"],
                   "met": "goal-missed" not in run["warnings"], "cost": run["wall_seconds"] / best}


def summary(runs: list[dict[str, Any]]) -> str:
    met = [run for run in runs if run["met"]]
    false = sum(run["error"] > run["goal"] + run["doubt"] for run in met)
    worst = np.nanmax([(run["error"] - run["doubt"]) / run["estimate"] for run in runs])
    costs = np.array([run["cost"] for run in met if np.isfinite(run["cost"])] or [np.nan])
    return (f"{len(met)} of {len(runs)} | {false} | {max(worst, 0):.2f} | "
            f"{np.exp(np.log(costs).mean()):.1f} | {costs.max():.1f}")


def main() -> None:
    print("| Problem | Reported as met | Wrongly so | Largest error over estimate | "
          "Time over hindsight: mean | largest |\n|---|---|---|---|---|---|")
    everything = []
    files = [os.path.abspath(name) for name in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for problem in problems(*files):
            truth = find_truth(problem)
            runs = list(searches(problem, truth, hindsight(problem, truth.fields)))
            print(f"| {problem.name} | {summary(runs)} |", flush=True)
            everything += runs
    print(f"| all | {summary(everything)} |")


if __name__ == "__main__":
    main()
