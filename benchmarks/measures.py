"""What measures cost, what a goal for them alone saves, and whether their error bars hold."""
from __future__ import annotations

import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from random_problems import RandomProblem, draw_problem
from studies import Problem, problems, solve

from gkdv import Run

TEN = {"height": "max(u)", "place": "argmax(u)", "gauge": "at(u, 12.5)", "slope": "at(u_x, 3)",
       "third": "integral(u_xx^2 - 5/3*u*u_x^2 + 5/36*u^4)", "cubes": "mean(u^3)",
       "h1": "norm(u, 1)", "count": "crests(0.5)", "tallest": "crest(1)",
       "growth": "height/first(height)"}
SEEDS = range(2000, 2060)
# The solve that stands for the truth has a goal so many times smaller.
TIGHTER = 1e3


def _keys(measures: dict[str, str]) -> dict[str, Any]:
    return {f"measure.{name}": formula for name, formula in measures.items()}


def cost() -> None:
    """Runs with and without take turns, and the quickest of each counts."""
    print("| Ten measures at 101 samples, over 1000 steps | N = 256 | 1024 | 4096 |\n"
          "|---|---|---|---|")
    wave = Problem("hump", {"domain.L": "N/10", "initial.u0": "6*exp(-x^2/4)", "time.T": "20",
                            "time.dt": "0.02", "output.snapshots": "0"})
    lines = "".join(f"{key} = {formula}\n" for key, formula in _keys(TEN).items())
    cases = "".join(f"[case.plain{i}]\n[case.measured{i}]\n{lines}" for i in range(15))
    for scheme in ("sav-irk4", "irk12", "metdrk4"):
        shares = []
        for points in (256, 1024, 4096):
            with solve(wave, {"scheme.name": scheme, "domain.N": points}, cases, ranks=1) as runs:
                plain, measured = runs["wall_seconds"].reshape(-1, 2).min(axis=0)
            shares.append(f"{100 * (measured / plain - 1):.0f}%")
        print(f"| `{scheme}` | {' | '.join(shares)} |")


def named() -> None:
    print("| Goal of 1e-3 to 1e-7 for | Work of the field's over its | At most | At least |\n"
          "|---|---|---|---|")
    measures = {"height": "max(u)", "h1": "norm(u, 1)", "peaked": "integral(u^4)"}
    gains: dict[str, list[float]] = {name: [] for name in measures}
    cases = "[case.field]\n" + "".join(f"[case.{one}]\naccuracy.of = {one}\n" for one in measures)
    for problem in problems():
        keys = {**_keys(measures), "accuracy.goal": [1e-3, 1e-5, 1e-7], "output.samples": 11}
        with solve(problem.without("domain.N"), keys, cases) as runs:
            field, *others = (runs["transforms"] * runs["N"]).reshape(-1, 3)
        for name, work in zip(measures, others):
            gains[name] += (field / work).tolist()
    for name, gain in gains.items():
        print(f"| `{measures[name]}` | {np.exp(np.log(gain).mean()):.1f} | {max(gain):.0f} | "
              f"{min(gain):.1f} |")


def _measures_of(problem: RandomProblem) -> dict[str, str]:
    waves, place = f"(u - {problem.level!r})", problem.half_length * problem.length / 3
    return {"height": "max(u)", "trough": "min(u)", "gauge": f"at(u, {place!r})",
            "slope": f"at(u_x, {-place!r})", "steepest": "max(abs(u_x))",
            "squares": f"integral({waves}^2)", "bends": "integral(u_xx^2)",
            "ahead": f"integral({waves}*(x > {place!r}))", "h1": f"norm({waves}, 1)",
            "top": "largest(gauge)"}


def _comparable(run: Run, truth: Run, measures: list[str]) -> list[str]:
    """A truth that has missed its own goal may have its samples, and so its top, elsewhere."""
    if "goal-missed" in truth["warnings"]:
        measures.remove("top")
    return measures + ["t_reached"] * bool(run["triggered"])


def _error_in_bars(run: Run, truth: Run, name: str) -> float:
    error = abs(run[name] - truth[name]) - truth[name + "_error"]
    return float(error / run[name + "_error"]) if error > 0 else 0


def _try_seed(seed: int) -> list[tuple[str, str, float]]:
    """For each kind of search and quantity, the error over its bar."""
    problem = draw_problem(seed)
    measures = _measures_of(problem)
    study = Problem(f"seed {seed}", {**problem.study_keys(), **_keys(measures)})
    keys = {"accuracy.max_work": 3e8, "output.samples": 21}
    found = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        with solve(study, keys, ranks=1) as runs:
            first, *later = runs[0].series("gauge")
        # A level that the gauge passes well before its furthest.
        level = first + 0.6 * max(np.array(later) - first, key=abs, default=0)
        until = f"time.until = gauge {'>' if level > first else '<'} {level!r}\n"
        tight = f"accuracy.goal = {max(problem.goal / TIGHTER, 1e-12)}\n"
        cases = {"truth": tight, "field": "", "height": "accuracy.of = height\n",
                 "squares": "accuracy.of = squares\n", "timed truth": tight + until,
                 "event": until, "time": until + "accuracy.of = t_reached\n"}
        with solve(study, keys, "".join(f"[case.{name}]\n{lines}" for name, lines in cases.items()),
                   ranks=1) as runs:
            for run in runs:
                if run["case"].endswith("truth"):
                    truth = run
                elif (run["status"] == truth["status"] == "ok"
                      and "goal-missed" not in run["warnings"]):
                    found += [(run["case"], name, _error_in_bars(run, truth, name))
                              for name in _comparable(run, truth, list(measures))]
    return found


def bars() -> None:
    with ProcessPoolExecutor(2) as pool:
        by_seed = dict(zip(SEEDS, pool.map(_try_seed, SEEDS)))
    print("| Goal for | Error bars | Errors above them | Largest error over its bar |\n"
          "|---|---|---|---|")
    for kind in ("field", "height", "squares", "event", "time"):
        ratios = np.array([one[2] for found in by_seed.values() for one in found if one[0] == kind])
        print(f"| {kind} | {len(ratios)} | {np.sum(ratios > 1)} | {np.nanmax(ratios):.2g} |")
    for seed, found in by_seed.items():
        for kind, name, ratio in found:
            if ratio > 2:
                print(f"Seed {seed}, goal for {kind}: {name} errs by {ratio:.2g} bars")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in sys.argv[1:] or ("cost", "named", "bars"):
            {"cost": cost, "named": named, "bars": bars}[part]()
            print(flush=True)


if __name__ == "__main__":
    main()
