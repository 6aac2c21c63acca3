"""Seeded measures and events for a random problem, with their values in NumPy.

All are in the units in which the problem was drawn.
"""
from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Any, Callable, NamedTuple

import numpy as np
from random_problems import Draw, RandomProblem
from reference import Modes, solve
from scipy.interpolate import make_interp_spline
from scipy.special import roots_legendre
from studies import Field

Function = Callable[[Field], Field]
# A top, or the start of an event, is sought on so many points, and then between two of them.
POINTS_FOR_TOP = 4001
POINTS_IN_STEP = 16


def top_of(function: Function, points: Field) -> float:
    """Zooms in on each of the highest local maxima."""
    values = function(points)
    padded = np.pad(values, 1, constant_values=-np.inf)
    tops = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
    best = -np.inf
    for index in tops[np.argsort(-values[tops])[:20]]:
        near = points
        for _zoom in range(6):
            near = np.linspace(near[max(index - 1, 0)], near[min(index + 1, len(near) - 1)], 41)
            index = function(near).argmax()
        best = max(best, function(near).max())
    return float(best)


class Wave:
    """The real part of the sum of c exp(i k x)."""

    def __init__(self, modes: Modes, half_length: float) -> None:
        self.modes, self.half_length = modes, half_length
        self.k = np.pi / half_length * np.arange(len(modes) - 1)
        self.c = modes[:-1] / (len(modes) - 1) * (-1.0) ** np.arange(len(self.k))
        self.c[0] /= 2

    def filtered(self, factor: Modes | Field | float, x: Field | float) -> Field:
        return np.asarray((np.exp(1j * np.multiply.outer(x, self.k)) @ (factor * self.c)).real)

    def at(self, x: Field | float, derivative: int = 0) -> Field:
        return self.filtered((1j * self.k) ** derivative, x)

    def top(self, sign: float, start: float, end: float) -> float:
        return sign * top_of(lambda x: sign * self.at(x), np.linspace(start, end, POINTS_FOR_TOP))

    def over(self, middle: float, width: float, wavenumber: float = 0) -> float:
        """The integral of u cos(wavenumber (x - middle)) over a window."""
        factor = sum(np.sinc((self.k + shift) * width / (2 * np.pi))
                     for shift in (-wavenumber, wavenumber))
        return float(self.filtered(factor * width / 2, middle))

    def squares(self, derivative: int, half_width: float) -> float:
        """The integral of a derivative's square, from -half_width to half_width."""
        modes = np.append((1j * self.k) ** derivative * self.modes[:-1], 0)
        values = 2 * np.fft.irfft(modes, 4 * len(self.k))
        return Wave(np.fft.rfft(values ** 2), self.half_length).over(0, 2 * half_width)

    def crests(self, level: float, half_width: float) -> int:
        count = 64 * len(self.k)
        values = 32 * np.fft.irfft(np.append(self.modes[:-1], 0), count)
        x = self.half_length * (2 * np.arange(count) / count - 1)
        is_crest = (values > np.roll(values, 1)) & (values >= np.roll(values, -1))
        return int(np.sum(is_crest & (values > level) & (np.abs(x) <= half_width)))


class Record:
    """The reference's last wave, and its gauges as functions of time."""

    def __init__(self, problem: RandomProblem, points: int, refinement: int,
                 gauges: list[tuple[float, int]], width_of_line: int) -> None:
        stretches: dict[float, list[Any]] = defaultdict(list)
        half_length = problem.half_length * (width_of_line if problem.absorbing else 1)

        def watch(start: float, t: float, modes: Modes) -> None:
            self.last = Wave(modes, half_length)
            stretches[start].append([t, *(self.last.at(*gauge) for gauge in gauges)])

        # The splines must follow the transients with which strongly damped waves begin.
        early = [(0.0, problem.end * 10.0 ** -power) for power in (3, 4, 5, 6)]
        solve(replace(problem, pulses=problem.pulses + early), points, refinement, watch,
              width_of_line)
        # Two edges may differ by a rounding.
        tables = [np.array(rows) for rows in stretches.values()
                  if rows[-1][0] - rows[0][0] > 1e-12 * problem.end]
        self._starts = [rows[0, 0] for rows in tables]
        self._splines = [make_interp_spline(rows[:, 0], rows[:, 1:], 7 if len(rows) > 7 else 2)
                         for rows in tables]
        self.times = np.unique(np.concatenate([
            np.linspace(rows[0, 0], rows[-1, 0], POINTS_IN_STEP * len(rows)) for rows in tables]))

    def gauge(self, number: int, t: Field) -> Field:
        stretch = np.maximum(np.searchsorted(self._starts, t) - 1, 0)
        values = np.empty(len(t))
        for index in np.unique(stretch):
            values[stretch == index] = self._splines[index](t[stretch == index])[:, number]
        return values

    def extreme(self, number: int, sign: float) -> float:
        return sign * top_of(lambda t: sign * self.gauge(number, t), self.times)

    def moment(self, number: int, power: int) -> float:
        """The mean of a gauge times (t / T - 1/2)^power."""
        nodes, weights = roots_legendre(3)
        halves, end = np.diff(self.times)[:, None] / 2, self.times[-1]
        t = (self.times[:-1, None] + halves * (1 + nodes)).ravel()
        values = self.gauge(number, t) * (t / end - 0.5) ** power
        return float(values @ (halves * weights).ravel() / end)

    def first_time(self, holds: Function) -> float:
        """Infinite if it never does."""
        times = self.times
        if not holds(times).any():
            return np.inf
        for _zoom in range(8):
            index = int(holds(times).argmax())
            times = np.linspace(times[max(index - 1, 0)], times[index], 41)
        return float(times[-1])


class Measure(NamedTuple):
    formula: str
    value: Callable[[Record], float]


class RandomMeasures:
    def __init__(self, problem: RandomProblem) -> None:
        self.problem = problem
        self.draw = Draw(10**6 + problem.seed)
        half = problem.half_length if problem.half_length < 10 else 6
        self.gauges = [(self.draw.between(-half, half), self.draw.choice([0, 0, 1]))
                       for _ in range(2)]
        self.x = f"(x/{problem.length!r})"
        self.u = [f"((u - {problem.level!r})/{problem.height!r})",
                  f"(u_x*{problem.length / problem.height!r})",
                  f"(u_xx*{problem.length ** 2 / problem.height!r})"]

    def gauge(self, number: int) -> str:
        place, derivative = self.gauges[number]
        return f"at({self.u[derivative]}, {place * self.problem.length!r})"

    def measures(self, last: Wave) -> dict[str, Measure]:
        draw, x, u, problem = self.draw, self.x, self.u[0], self.problem
        half = problem.half_length - problem.absorbing
        middle, width = draw.between(-1, 1), draw.spread(1e-4, 4)
        wavenumber, order = draw.spread(1, 300), draw.choice([0, 1, 2])
        level = draw.between(0.05, 1) * last.top(1, -half, half)
        start, end = middle - width / 2, middle + width / 2
        window = f"({x} > {start!r})*({x} < {end!r})"

        def integral(formula: str) -> str:
            return f"integral({formula})/{problem.length!r}"

        return {
            "gauge": Measure(self.gauge(0), lambda one: float(one.last.at(*self.gauges[0]))),
            "height": Measure(f"max({u})", lambda one: one.last.top(1, -half, half)),
            "squares": Measure(integral(f"{self.u[order]}^2"),
                               lambda one: one.last.squares(order, half)),
            "count": Measure(f"crests({problem.level + problem.height * level!r})",
                             lambda one: one.last.crests(level, half)),
            "window": Measure(integral(f"{u}*{window}"), lambda one: one.last.over(middle, width)),
            "dip": Measure(f"min(where({window}, {u}, 1000))",
                           lambda one: one.last.top(-1, start, end)),
            "quick": Measure(integral(f"{u}*cos({wavenumber!r}*{x})"),
                             lambda one: one.last.over(0, 2 * half, wavenumber)),
            "narrow": Measure(
                integral(f"{u}*exp(-(({x} - {middle!r})/{width / 16!r})^2)"),
                lambda one: float(one.last.filtered(np.exp(-(one.last.k * width / 32) ** 2), middle)
                                  * np.sqrt(np.pi) * width / 16)),
            "top": Measure(f"largest({self.gauge(0)})", lambda one: one.extreme(0, 1)),
            "bottom": Measure(f"least({self.gauge(1)})", lambda one: one.extreme(1, -1)),
            "average": Measure(f"average({self.gauge(0)})", lambda one: one.moment(0, 0)),
            "slope": Measure(f"slope({self.gauge(1)})*{problem.end * problem.time!r}",
                             lambda one: 12 * one.moment(1, 1))}

    def event(self, record: Record) -> Measure:
        """Each gauge must go a part of the way to its furthest, and often nearly all or more."""
        signs, levels = [], []
        for number in range(2):
            moves = record.gauge(number, record.times)
            first = float(moves[0])
            signs.append(1 if moves.max() - first > first - moves.min() else -1)
            part = self.draw.choice([self.draw.between(0.1, 0.9), 0.99, 0.999, 1.01])
            levels.append(first + part * (record.extreme(number, signs[-1]) - first))
        joint = self.draw.choice(["||", "&&"])

        def holds(one: Record, t: Field) -> Field:
            each = [signs[i] * (one.gauge(i, t) - levels[i]) > 0 for i in (0, 1)]
            return np.asarray(each[0] | each[1] if joint == "||" else each[0] & each[1])

        return Measure(
            f" {joint} ".join(f"{signs[i]}*({self.gauge(i)} - {levels[i]!r}) > 0" for i in (0, 1)),
            lambda one: one.first_time(lambda t: holds(one, t)))
