"""What a whole call from Python costs, from an array to an array. A part of rivals.py."""
from __future__ import annotations

import time
from typing import Any

import numpy as np
from peers.search import Field, Point, Task

import gkdv

REPEATS = 7
HEAD = """\
| Problem | Error | `gkdv.solve` | with a goal | from finer data | exponax | with compiling |
|---|---|---|---|---|---|---|"""


def _seconds(task: Task, u0: Field, settings: dict[str, Any]) -> float:
    keys = {"equation.p": task.p, "equation.nonlinearity": task.a, "equation.dispersion": task.mu,
            "domain.L": task.length / 2, "time.T": task.duration, "output.samples": 2,
            "output.snapshots": 1, "output.points": task.u0.shape[1], **settings}
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        fields = np.array([run.field() for run in gkdv.solve(keys, u0=u0, progress=False)])
        times.append(time.perf_counter() - start)
    if not (np.abs(fields - task.truth).max(axis=1) / task.heights).max() <= 1.5 * task.target:
        raise RuntimeError(f"a call with {settings} has missed its error")
    return min(times)


def our_calls(task: Task, best: Point, finer_u0: Field) -> list[float]:
    """With the best setting, with a goal, and with a goal and the same data on a finer grid."""
    scheme, tolerance = best.method.split()
    setting = {"domain.N": task.u0.shape[1], "time.dt": f"T/{best.steps}", "scheme.name": scheme,
               "scheme.tolerance": tolerance}
    goal = {"accuracy.goal": task.target}
    return [_seconds(task, task.u0, setting), _seconds(task, task.u0, goal),
            _seconds(task, finer_u0, goal)]


def show_calls(rows: list[tuple[str, float, list[float]]]) -> None:
    def cells(values: Any) -> str:
        return " | ".join(f"{float(f'{value:.2g}'):g}" for value in values)

    print(HEAD)
    for name, target, seconds in rows:
        print(f"| {name} | {target:.0e} | {cells(1000 * np.array(seconds))} |")
    logs = np.log([seconds for _, _, seconds in rows]).mean(axis=0)
    print(f"| **times `gkdv.solve`** | | {cells(np.exp(logs - logs[0]))} |")


def show_overhead() -> None:
    """Of a call whose solve takes a millisecond."""
    x = np.linspace(-20, 20, 256, endpoint=False)

    def medians(steps: int) -> Any:
        times = []
        for _ in range(200):
            start = time.perf_counter()
            run = gkdv.solve({"domain.L": 20, "domain.N": 256, "time.T": steps / 100,
                              "time.dt": 0.01}, u0=3 / np.cosh(x / 2) ** 2, progress=False)[0]
            run.field()
            times.append((time.perf_counter() - start, run["wall_seconds"]))
        return np.median(times, axis=0)

    steps = 50
    for _ in range(3):
        steps = max(1, round(steps * 1e-3 / medians(steps)[1]))
    call, solve = medians(steps)
    print(f"\nA solve of {1000 * solve:.2f} ms takes {1000 * call:.2f} ms as a whole call.")
