"""What measures cost, and what a goal for them alone saves."""
from __future__ import annotations

import os
import sys
import tempfile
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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in sys.argv[1:] or ("cost", "named"):
            {"cost": cost, "named": named}[part]()
            print(flush=True)


if __name__ == "__main__":
    main()
