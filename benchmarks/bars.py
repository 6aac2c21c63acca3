"""Whether the error bars of measures and events hold, against a solver and measures in NumPy."""
from __future__ import annotations

import argparse
import math
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from random_measures import Measure, RandomMeasures, Record
from random_problems import draw_problem
from reference import find_reference
from studies import Problem, solve
from trust import MOST_WORK


class Bar(NamedTuple):
    seed: int
    case: str
    name: str
    excess: float  # the error over the bar; infinite for an event that is missed or invented
    warnings: str


def excess_of(value: float, bar: float, measure: Measure, records: list[Record]) -> float:
    """The difference of the reference's two solves is not held against gkdv."""
    coarse, fine = (measure.value(record) for record in records)
    if value in (coarse, fine):
        return 0
    if math.isinf(value) or math.isinf(fine):
        return math.inf
    error = abs(value - fine) - abs(fine - coarse) - 1e-12 * abs(fine)
    return 0 if error <= 0 else error / bar if bar else math.inf


def try_seed(seed: int) -> list[Bar]:
    """Nothing if the reference cannot solve it."""
    problem = draw_problem(seed)
    if not (reference := find_reference(problem)):
        return []
    drawn = RandomMeasures(problem)
    records = [Record(problem, finer * reference.points, finer * reference.refinement, drawn.gauges)
               for finer in (1, 2)]
    measures, event = drawn.measures(), drawn.event(records[1])
    named = drawn.draw.choice(list(measures))
    lines = "".join(f"measure.{name} = {one.formula}\n" for name, one in measures.items())
    cases = (f"[case.field]\n{lines}[case.named]\n{lines}accuracy.of = {named}\n"
             f"[case.event]\ntime.until = {event.formula}\n")
    found = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        study = Problem(f"seed {seed}", problem.study_keys())
        with solve(study, {"accuracy.max_work": MOST_WORK}, cases, ranks=1) as runs:
            for run in runs:
                if run["case"] == "event":
                    time = run["t_reached"] / problem.time if run["triggered"] else math.inf
                    answers = {"event": (time, run["t_reached_error"] / problem.time, event)}
                else:
                    answers = {name: (run[name], run[name + "_error"], one)
                               for name, one in measures.items()}
                found += [Bar(seed, run["case"], name, excess_of(*answer, records), run["warnings"])
                          for name, answer in answers.items()]
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=300)
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    with ProcessPoolExecutor(2) as pool:
        bars = [bar for found in pool.map(try_seed, seeds) for bar in found]
    print("| Measure | Error bars | Errors above them | Largest error over its bar |")
    print("|---|---|---|---|")
    for name in [*dict.fromkeys(bar.name for bar in bars), "all"]:
        excesses = np.array([bar.excess for bar in bars if name in (bar.name, "all")])
        print(f"| {name} | {len(excesses)} | {np.sum(excesses > 1)} | {excesses.max():.2g} |")
    warned = {bar.seed: bool(bar.warnings) for bar in bars if bar.case == "named"}
    print(f"\nOf {len(warned)} goals for a measure, {sum(warned.values())} ended with a warning.")
    for bar in bars:
        if not bar.excess <= 1:
            print(f"Seed {bar.seed}, {bar.case}: {bar.name} errs by {bar.excess:.2g} bars: "
                  f"{bar.warnings or 'no warning'}")
    return int(not all(bar.excess <= 2 for bar in bars))


if __name__ == "__main__":
    sys.exit(main())
