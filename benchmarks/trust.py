"""Whether goals that are claimed are met, on random problems across the whole equation."""
from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from random_media import draw_medium
from random_problems import RandomProblem, draw_problem
from reference import Reference, error_of, find_reference
from studies import Problem, solve

# A tenth of the default, so that a search which goes astray does not hold up the rest.
MOST_WORK = 2e10


class Verdict(NamedTuple):
    problem: RandomProblem
    is_claimed: bool
    excess: float  # the error over the goal
    warnings: str


def judge(problem: RandomProblem, reference: Reference) -> Verdict:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        study = Problem(f"seed {problem.seed}", problem.study_keys())
        with solve(study, {"accuracy.max_work": MOST_WORK}, ranks=1) as results:
            run = results[0]
            if run["status"] != "ok":
                return Verdict(problem, False, float("inf"), run["warnings"])
            error = error_of(run.fields(), problem, reference)
            return Verdict(problem, "goal-missed" not in run["warnings"],
                           error / (problem.goal * run["wave_height"]), run["warnings"])


def try_problem(problem: RandomProblem) -> Verdict | None:
    """Nothing if the reference cannot solve it."""
    reference = find_reference(problem)
    return judge(problem, reference) if reference else None


def print_table(verdicts: list[Verdict]) -> None:
    by_kind = defaultdict(list)
    for verdict in verdicts:
        for kind in {*verdict.problem.kinds, "all"}:
            by_kind[kind].append(verdict)
    print("| Problems | Count | Goal claimed | Largest error over a claimed goal |")
    print("|---|---|---|---|")
    for kind in sorted(by_kind, key=lambda name: (name == "all", name.lower())):
        claimed = [one.excess for one in by_kind[kind] if one.is_claimed]
        print(f"| {kind} | {len(by_kind[kind])} | {len(claimed)} | {max(claimed, default=0):.2g} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=400)
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    parser.add_argument("--media", action="store_true",
                        help="with an inertia, varying coefficients, or on the real line")
    parser.add_argument("--steps", action="store_true", help="with two levels on the real line")
    arguments = parser.parse_args()

    def draw(seed: int) -> RandomProblem:
        is_plain = not (arguments.media or arguments.steps)
        return draw_problem(seed) if is_plain else draw_medium(seed, arguments.steps)

    with ProcessPoolExecutor(2) as pool:
        seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
        verdicts = [verdict for verdict in pool.map(try_problem, map(draw, seeds)) if verdict]
    print_table(verdicts)
    print(f"\nThe reference could not solve {len(seeds) - len(verdicts)} more.")
    for problem, is_claimed, excess, warnings in verdicts:
        if not is_claimed or excess > 1:
            print(f"Seed {problem.seed} ({', '.join(problem.kinds)}) errs by {excess:.2g} goals: "
                  f"{warnings or 'no warning'}")
    claimed = [one.excess for one in verdicts if one.is_claimed]
    # Some layers are drawn too narrow on purpose.
    possible = [one for one in verdicts if "narrow-layer" not in one.warnings]
    return int(len(claimed) < 0.9 * len(possible) or not max(claimed) <= 2)


if __name__ == "__main__":
    sys.exit(main())
