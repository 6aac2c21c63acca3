"""What a goal costs on large problems, over the quickest fixed run that meets it.

With `--find`, it looks for those runs, starting from the ones in the file. Further arguments
name the problems to take.
"""
from __future__ import annotations

import os
import sys
import tempfile
from typing import Callable, NamedTuple

import numpy as np
from studies import Field, Problem, problems, resampled, solve

TUNED_ON = 12
ROUNDS = 2
SIZES = sorted(factor * 2 ** power for factor in (4, 5, 6) for power in range(5, 16))
# The rough time of a step.
SCHEMES = {"moving-irk8": 8, "moving-irk12": 14, "moving-irk16": 20, "moving-metdrk4": 1,
           "moving-irk6": 5.5, "moving-irk4": 3}
FEWER_STEPS = 1.15


class Setting(NamedTuple):
    scheme: str
    points: int
    steps: int
    tolerance: float

    def keys(self) -> dict[str, object]:
        return {"scheme.name": self.scheme, "domain.N": self.points, "time.dt": f"T/{self.steps}",
                "scheme.tolerance": self.tolerance}


class Timed(NamedTuple):
    setting: Setting
    seconds: float  # infinite if it misses the goal


class LargeProblem:
    def __init__(self, problem: Problem) -> None:
        keys = problem.keys
        self.goal = float(keys["accuracy.goal"])
        self.best = Setting(keys["scheme.name"], int(keys["domain.N"]), int(keys["time.dt"][2:]),
                            float(keys["scheme.tolerance"]))
        self.problem = problem.without("accuracy.goal", *self.best.keys())
        finer = Setting(self.best.scheme, SIZES[SIZES.index(self.best.points) + 2],
                        3 * self.best.steps, self.best.tolerance / 1000)
        with solve(self.problem, finer.keys(), ranks=1) as results:
            self.truth: Field = results[0].fields()

    def run(self, keys: dict[str, object]) -> tuple[float, float]:
        """Its seconds, and its error over the goal."""
        with solve(self.problem, keys, ranks=1) as results:
            run = results[0]
            if run["status"] != "ok" or "goal-missed" in run["warnings"]:
                return run["wall_seconds"], np.inf
            error = np.abs(run.fields() - resampled(self.truth, int(run["N"]))).max()
            return run["wall_seconds"], error / run["wave_height"] / self.goal

    def timed(self, setting: Setting) -> Timed:
        # Then the snapshots fall on steps.
        setting = setting._replace(steps=10 * max(setting.steps // 10, 1))
        seconds, error = self.run(setting.keys())
        return Timed(setting, seconds if error <= 1 else np.inf)

    def improved(self, found: Timed, change: Callable[[Setting], Setting]) -> Timed:
        """Repeats a change while it makes the run quicker."""
        while np.isfinite(found.seconds):
            changed = self.timed(change(found.setting))
            if not changed.seconds < found.seconds:
                break
            found = changed
        return found

    def with_fewest_steps(self, found: Timed) -> Timed:
        return self.improved(found, lambda one: one._replace(steps=int(one.steps / FEWER_STEPS)))

    def with_loosest_tolerance(self, found: Timed) -> Timed:
        if "irk" not in found.setting.scheme:
            return found
        return self.improved(found, lambda one: one._replace(tolerance=10 * one.tolerance))

    def find_best(self) -> Timed:
        """Changes one thing at a time."""
        best = self.improved(self.timed(self.best),
                             lambda one: one._replace(points=SIZES[SIZES.index(one.points) - 1]))
        best = self.with_loosest_tolerance(self.with_fewest_steps(best))
        for scheme in [name for name in SCHEMES if name != best.setting.scheme]:
            steps = int(best.setting.steps * SCHEMES[best.setting.scheme] / SCHEMES[scheme])
            other = self.timed(best.setting._replace(scheme=scheme, steps=steps))
            best = min(best, self.with_fewest_steps(other), key=lambda one: one.seconds)
        return self.with_loosest_tolerance(best)


def compare(chosen: list[Problem]) -> None:
    print("| Problem | Best fixed run | Its seconds | With a goal | Ratio | Error over the goal |\n"
          "|---|---|---|---|---|---|")
    ratios = []
    for problem in chosen:
        large = LargeProblem(problem)
        fixed, seconds, error = np.min([
            (large.timed(large.best).seconds, *large.run({"accuracy.goal": large.goal}))
            for _ in range(ROUNDS)], axis=0)
        if np.isinf(fixed):
            raise RuntimeError(f"the fixed run of {problem.name} misses its goal")
        ratios.append(seconds / fixed)
        scheme, points, steps, _ = large.best
        print(f"| {problem.name} | `{scheme}`, N = {points}, {steps} steps | {fixed:.2g} | "
              f"{seconds:.2g} | {ratios[-1]:.1f} | {error:.2f} |", flush=True)
    if len(ratios) > TUNED_ON:
        for name, part in (("tuned on", ratios[:TUNED_ON]),
                           ("not tuned on", ratios[TUNED_ON:]), ("all", ratios)):
            print(f"| **{name}** | | | | {np.exp(np.log(part).mean()):.1f} | |")


def main() -> None:
    names = [word for word in sys.argv[1:] if word != "--find"]
    chosen = [one for one in problems("large-problems.ini") if one.name in names or not names]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if "--find" not in sys.argv:
            return compare(chosen)
        for problem in chosen:
            setting, seconds = LargeProblem(problem).find_best()
            print(f"[case.{problem.name}]  # {seconds:.2g} s",
                  *(f"{key} = {value}" for key, value in setting.keys().items()),
                  sep="\n", flush=True)


if __name__ == "__main__":
    main()
