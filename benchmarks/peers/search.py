"""The search for a solver's best setting. gkdv and each peer get the same one."""
from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.float64]
BUDGET = 3.0  # seconds for one solve; beyond it, the time is extrapolated


class Task(NamedTuple):
    """u_t + (a u^p / p + mu u_xx - speed u)_x = 0, for a stack of members."""
    p: int
    a: float
    mu: float
    length: float
    duration: float
    u0: Field
    truth: Field
    heights: Field
    target: float
    speed: float = 0


class Method(NamedTuple):
    name: str
    order: int
    solve: Callable[[int], tuple[Field, float]]  # from the steps: the fields at T, and the seconds


class Point(NamedTuple):
    method: str
    error: float
    seconds: float
    steps: int = 0  # none if the time is extrapolated

    @property
    def is_measured(self) -> bool:
        return self.steps > 0


Found = tuple[Point, list[Point]]


def _refine(task: Task, method: Method, best: float, points: list[Point]) -> Point | None:
    def attempt(steps: int) -> Point:
        with np.errstate(all="ignore"):
            fields, seconds = method.solve(steps)
            error = (np.abs(fields - task.truth).max(axis=1) / task.heights).max()
        points.append(Point(method.name, float(np.nan_to_num(error, nan=np.inf)), seconds, steps))
        return points[-1]

    failed, steps = 0, 10
    while (point := attempt(steps)).error > task.target:
        needed = (point.error / task.target) ** (1 / method.order)
        factor = float(np.clip(1.05 * needed, 1.2, 3 if point.error > 0.1 else 6))
        if point.seconds > best:
            return None
        if point.seconds * factor > BUDGET and point.error < 0.1 or point.seconds > 4 * BUDGET:
            return Point(method.name, task.target, point.seconds * min(needed, 1e6))
        failed, steps = steps, round(steps * factor)
    while steps > 1.15 * failed > 0 and point.error < task.target / 1.5:
        middle = round((steps * failed) ** 0.5)
        if middle in (failed, steps):
            break
        if (other := attempt(middle)).error <= task.target:
            steps, point = middle, other
        else:
            failed = middle
    return min(point, attempt(steps), key=lambda one: one.seconds)


def _timed_again(best: Point, methods: list[Method]) -> Point:
    if not best.is_measured:
        return best
    method = next(method for method in methods if method.name == best.method)
    return best._replace(seconds=min(best.seconds, method.solve(best.steps)[1]))


def search(task: Task, methods: list[Method], earlier: Found | None) -> Found:
    """The quickest way to the target, and the solves of the method that has it. One that an
    earlier search has found is only timed again."""
    if earlier:
        return _timed_again(earlier[0], methods), earlier[1]
    best, kept = Point("", np.inf, np.inf), []
    for method in methods:
        points: list[Point] = []
        found = _refine(task, method, best.seconds, points)
        if found and found.seconds < best.seconds:
            best, kept = found, points
    return best, kept
