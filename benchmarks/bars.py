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
from random_media import draw_medium
from random_problems import RandomProblem, draw_problem
from reference import WIDTH_OF_LINE, find_reference
from studies import Problem, solve
from trust import MOST_WORK

import gkdv

OVER_TIME = ("top", "bottom", "average", "slope")


class Bar(NamedTuple):
    seed: int
    case: str
    name: str
    excess: float  # the error over the bar; infinite for an event that is missed or invented
    is_withheld: bool
    warnings: str


def excess_of(value: float, bar: float, measure: Measure, records: list[Record]) -> float:
    """The difference of the reference's two solves is not held against gkdv."""
    coarse, fine = (measure.value(record) for record in records)
    if value in (coarse, fine):
        return 0
    if math.isinf(value) or math.isinf(fine):
        return math.inf
    if math.isnan(bar):
        return 0
    error = abs(value - fine) - abs(fine - coarse) - 1e-12 * abs(fine)
    return 0 if error <= 0 else error / bar if bar else math.inf


def bars_of(run: gkdv.Run, problem: RandomProblem, measures: dict[str, Measure],
            records: list[Record]) -> list[Bar]:
    where = " with a step" if problem.step else " on the line" if problem.absorbing else ""
    case = run["case"] + where
    bars = []
    for name, measure in measures.items():
        if name == "event":
            value = run["t_reached"] / problem.time if run["triggered"] else math.inf
            bar = run["t_reached_error"] / problem.time if run["triggered"] else 0
        else:
            value, bar = run[name], run[name + "_error"]
        bars.append(Bar(problem.seed, case, name, excess_of(value, bar, measure, records),
                        math.isnan(bar), run["warnings"]))
    return bars


def keys_of(measures: dict[str, Measure]) -> str:
    return "".join(f"measure.{name} = {one.formula}\n" for name, one in measures.items())


def try_restart(problem: RandomProblem, measures: dict[str, Measure],
                records: list[Record]) -> list[Bar]:
    """The second run does not know the extremes of the first."""
    study, middle = Problem(f"seed {problem.seed}", problem.study_keys()), 0.4 * problem.end
    keys = {"accuracy.max_work": MOST_WORK}
    solve(study, {**keys, "time.T": repr(middle * problem.time)}, ranks=1).close()
    os.rename("s.h5", "first.h5")
    at_end = {name: one for name, one in measures.items() if name not in OVER_TIME}
    with solve(study.without("initial.u0"),
               {**keys, "initial.path": "first.h5", "time.start": repr(middle * problem.time)},
               f"[case.restart]\n{keys_of(at_end)}", ranks=1) as runs:
        return bars_of(runs[0], problem, at_end, records)


def try_cases(problem: RandomProblem, measures: dict[str, Measure], named: str, event: Measure,
              records: list[Record]) -> list[Bar]:
    lines = keys_of(measures)
    cases = (f"[case.field]\n{lines}[case.named]\n{lines}accuracy.of = {named}\n"
             f"[case.event]\ntime.until = {event.formula}\n")
    if problem.seed % 4 == 0:
        cases += f"[case.ladder]\n{lines}scheme.name = irk4\ntime.dt = T/100, T/200\n"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        study = Problem(f"seed {problem.seed}", problem.study_keys())
        with solve(study, {"accuracy.max_work": MOST_WORK}, cases, ranks=1) as runs:
            found = [bar for run in runs for bar in bars_of(
                run, problem, {"event": event} if run["case"] == "event" else measures, records)]
        return found + (try_restart(problem, measures, records) if problem.seed % 4 == 1 else [])


def try_seed(seed: int) -> list[Bar]:
    """Nothing if the reference cannot solve it. Seeds take turns with the kinds of problem."""
    has_step = seed % 7 == 3
    problem = draw_medium(seed, has_step) if has_step or seed % 3 == 2 else draw_problem(seed)
    if not (reference := find_reference(problem)):
        return []
    drawn, points, refinement = RandomMeasures(problem), reference.points, reference.refinement

    def record(finer_grid: int, finer_steps: int, wider_line: int = 1) -> Record:
        return Record(problem, finer_grid * points, finer_steps * refinement, drawn.gauges,
                      wider_line * WIDTH_OF_LINE)

    records = [record(1, 1), record(2, 2)]
    measures, event = drawn.measures(records[1].last), drawn.event(records[1])
    if has_step:
        del measures["count"]  # a level above the crests' threshold has as many as its noise has
    named = drawn.draw.choice(list(measures))
    bars = try_cases(problem, measures, named, event, records)
    if all(bar.excess <= 1 for bar in bars):
        return bars
    # The reference's splines in t can miss a faint, quick ripple, and one may go round its domain.
    # So a finer and wider reference has the last word.
    return try_cases(problem, measures, named, event, [record(2, 4, 2), record(2, 8, 2)])


def print_table(title: str, kinds: list[str], bars: list[Bar]) -> None:
    print(f"| {title} | Error bars | Errors above them | Largest error over its bar | Withheld |")
    print("|---|---|---|---|---|")
    for kind in [*sorted(set(kinds)), "all"]:
        own = [bar for bar, its in zip(bars, kinds) if kind in (its, "all")]
        excesses = np.array([bar.excess for bar in own if not bar.is_withheld])
        print(f"| {kind} | {len(excesses)} | {np.sum(~(excesses <= 1))} | "
              f"{excesses.max(initial=0):.2g} | {len(own) - len(excesses)} |")
    print()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=300)
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    with ProcessPoolExecutor(2) as pool:
        bars = [bar for found in pool.map(try_seed, seeds) for bar in found]
    print_table("Measure", [bar.name for bar in bars], bars)
    print_table("Case", [bar.case for bar in bars], bars)
    warned = {bar.seed: bool(bar.warnings) for bar in bars if bar.case.startswith("named")}
    print(f"Of {len(warned)} goals for a measure, {sum(warned.values())} ended with a warning.")
    for bar in bars:
        if not bar.excess <= 1:
            print(f"Seed {bar.seed}, {bar.case}: {bar.name} errs by {bar.excess:.2g} bars: "
                  f"{bar.warnings or 'no warning'}")
    return int(not all(bar.excess <= 2 for bar in bars))


if __name__ == "__main__":
    sys.exit(main())
