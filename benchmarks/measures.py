"""What measures cost, and what a goal for them alone saves."""
from __future__ import annotations

import os
import sys
import tempfile
import time
from typing import Any

import numpy as np
from studies import Problem, problems, solve

TEN = {"height": "max(u)", "place": "argmax(u)", "gauge": "at(u, 12.5)", "slope": "at(u_x, 3)",
       "third": "integral(u_xx^2 - 5/3*u*u_x^2 + 5/36*u^4)", "cubes": "mean(u^3)",
       "h1": "norm(u, 1)", "count": "crests(0.5)", "tallest": "crest(1)",
       "growth": "height/first(height)"}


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


def _seconds_of_sample(gas: Problem, measures: dict[str, str]) -> tuple[float, Any]:
    """A run of one step has two samples."""
    lines = "".join(f"{key} = {formula}\n" for key, formula in _keys(measures).items())
    cases = "".join(f"[case.plain{i}]\n[case.measured{i}]\n{lines}" for i in range(3))
    with solve(gas, {"time.T": 1e-6, "time.dt": 1e-6, "output.samples": 2}, cases, ranks=1) as runs:
        plain, measured = runs["wall_seconds"].reshape(-1, 2).min(axis=0)
        return (measured - plain) / 2, runs[1]["count"]


def scattering() -> None:
    """A gas grows at a fixed density. The dense solve is the cheapest: real and symmetric."""
    print("| Solitons | N | KdV: count and tallest | KdV: 25 heights | mKdV: all | "
          "Dense solve of size N |\n|---|---|---|---|---|---|")
    tallest = {"count": "solitons()", "tallest": "soliton_height(1)"}
    many = {"count": "solitons()", "heights": "sum(j, 1, 25, soliton_height(j))"}
    for count in (25, 50, 100, 200):
        points = 4096 * count // 50
        keys = {"domain.L": str(10 * count + 30), "domain.N": str(points),
                "initial.u0": f"sum(j, 1, {count}, soliton(1 + 0.5*sin(j), x + L - 20*j - 20))"}
        gas, modified = Problem("gas", keys), Problem("gas", {**keys, "equation.p": "3"})
        costs = [_seconds_of_sample(*one) for one in ((gas, tallest), (gas, many),
                                                      (modified, tallest))]
        dense = ""
        if points <= 4096:
            matrix, start = np.random.default_rng(0).random((points, points)), time.perf_counter()
            np.linalg.eigvalsh(matrix)
            dense = f"{1e3 * (time.perf_counter() - start):.0f} ms"
        assert all(found == count for _seconds, found in costs), costs
        times = " | ".join(f"{1e3 * seconds:.0f} ms" for seconds, _found in costs)
        print(f"| {count} | {points} | {times} | {dense} |")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in sys.argv[1:] or ("cost", "named", "scattering"):
            {"cost": cost, "named": named, "scattering": scattering}[part]()
            print(flush=True)


if __name__ == "__main__":
    main()
