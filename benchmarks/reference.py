"""A fine solve of a random problem in NumPy, which shares nothing with gkdv.

The scheme is Krogstad's exponential Runge-Kutta scheme of order 4.
It is told where the forcing switches and pulses. Where dispersion and damping share a factor in t,
it steps evenly in the integral of that. For the real line it takes a far wider periodic domain.
"""
from __future__ import annotations

import math
from typing import Any, Callable, NamedTuple

import numpy as np
from numpy.typing import NDArray
from random_problems import RandomProblem
from studies import Field, resampled

Modes = NDArray[np.complex128]

SNAPSHOTS = 11
# Two solves must agree to this part of the goal.
AGREEMENT = 0.1
MOST_POINTS = 2048
MOST_STEPS = 60_000
# Over the domain with its layers.
WIDTH_OF_LINE = 16
STEEPNESS_OF_RETURN = 2
NAMES = {**vars(np), "max": np.maximum, "sech": lambda x: 1 / np.cosh(np.clip(x, -300, 300)),
         "heaviside": lambda x: np.heaviside(x, 0.5)}


class Reference(NamedTuple):
    fields: Field
    doubt: float
    points: int
    refinement: int


def function(formula: str, variables: str) -> Callable[..., Any]:
    result: Callable[..., Any] = eval(f"lambda {variables}: {formula.replace('^', '**')}", NAMES)
    return result


def phi_functions(z: Modes) -> list[Modes]:
    """phi_0 to phi_3, by their series where the recurrence would cancel."""
    is_small = np.abs(z) < 1
    small, large = np.where(is_small, z, 0), np.where(is_small, 1, z)
    phis = [np.exp(z)]
    for j in (1, 2, 3):
        series = np.polyval([1 / math.factorial(j + n) for n in range(18, -1, -1)], small)
        phis.append(np.where(is_small, series, (phis[-1] - 1 / math.factorial(j - 1)) / large))
    return phis


def stretches(problem: RandomProblem) -> list[tuple[float, float, int]]:
    """Start, end and steps of each, for the coarsest solve."""
    windows = [(when - 20 * width, when + 20 * width, width) for when, width in problem.pulses]
    times = {*np.linspace(0, problem.end, SNAPSHOTS).tolist(), *problem.switches,
             *(edge for window in windows for edge in window[:2])}
    edges = sorted(t for t in times if 0 <= t <= problem.end)
    found = []
    for start, end in zip(edges, edges[1:]):
        dt = min(problem.end / 100, 2 / max(problem.frequency, 1),
                 *(width / 2 for first, last, width in windows if first < (start + end) / 2 < last))
        found.append((start, end, max(2, math.ceil((end - start) / dt))))
    return found


def even_times(problem: RandomProblem, start: float, end: float, count: int) -> tuple[Field, float]:
    """Times that are evenly spread on the problem's clock, and the span of that clock."""
    clock = function(problem.clock, "t")
    if not problem.pace:
        return np.linspace(start, end, count), end - start
    wanted = np.linspace(clock(start), clock(end), count)
    low, high = np.full(count, start), np.full(count, end)
    for _halving in range(60):
        middle = (low + high) / 2
        low, high = np.where(clock(middle) < wanted, [middle, high], [low, middle])
    return low, float(wanted[-1] - wanted[0])


def solve(problem: RandomProblem, points: int, refinement: int,
          watch: Callable[[float, float, Modes], None] | None = None,
          width_of_line: int = WIDTH_OF_LINE) -> Field:
    """`watch` sees the start of each stretch, and each time in it with the modes of that time."""
    width = width_of_line if problem.absorbing else 1
    x = width * problem.half_length * (2 * np.arange(width * points) / (width * points) - 1)
    k = np.pi / (width * problem.half_length) * np.arange(width * points // 2 + 1)
    derivative = 1j * np.append(k[:-1], 0)
    inertia = function(problem.inertia or "1", "k")(k)
    rate = -derivative * np.append(0, function(problem.phase_speed, "k")(k[1:]))
    rate = (rate - function(problem.damping or "0", "k")(k)) / inertia
    flux = function(problem.flux, "u, x, t")
    forcing = function(f"{problem.forcing} + 0*x", "u, x, t")
    pace = function(problem.pace or "1", "t")

    def slope(modes: NDArray[Any], t: float) -> Modes:
        values = np.fft.irfft(modes)
        terms = -derivative * np.fft.rfft(flux(values, x, t))
        if problem.forcing:
            terms += np.fft.rfft(forcing(values, x, t))
        return np.asarray(terms / (inertia * pace(t)))

    # A step returns far away, gently and freely. Nothing from there reaches the middle in time.
    from_end = (width - np.abs(x) / problem.half_length) * STEEPNESS_OF_RETURN
    way_back = problem.step * np.sign(x + 1e-300) * (1 - np.tanh(from_end)) / 2
    u = np.fft.rfft(function(problem.u0, "x")(x) + way_back)
    fields = [np.fft.irfft(u)]
    for start, end, steps in stretches(problem):
        times, span = even_times(problem, start, end, 2 * steps * refinement + 1)
        h = span / (steps * refinement)
        half, half1, half2, _ = phi_functions(h * rate / 2)
        whole, phi1, phi2, phi3 = phi_functions(h * rate)
        ends = times[::2].copy()
        if watch:
            watch(start, start, u)
        # Just inside, to stay on one side of a switch.
        times[[0, -1]] += 1e-10 * (end - start) * np.array([1, -1])
        for i in range(0, len(times) - 1, 2):
            n1 = slope(u, times[i])
            a = half * u + h / 2 * half1 * n1
            n2 = slope(a, times[i + 1])
            n3 = slope(a + h * half2 * (n2 - n1), times[i + 1])
            euler = whole * u + h * phi1 * n1
            n4 = slope(euler + 2 * h * phi2 * (n3 - n1), times[i + 2])
            u = euler + h * (phi2 * (2 * (n2 + n3) - 3 * n1 - n4) + 4 * phi3 * (n1 - n2 - n3 + n4))
            if watch:
                watch(start, ends[i // 2 + 1], u)
        if end in np.linspace(0, problem.end, SNAPSHOTS):
            fields.append(np.fft.irfft(u))
    return np.array(fields)


def height_of(fields: Field) -> float:
    return float(np.abs(fields - fields.mean(axis=1, keepdims=True)).max())


def find_reference(problem: RandomProblem) -> Reference | None:
    """Refines the grid until its tail is gone, and the step until two solves agree."""
    points = 64
    while points < 4 * problem.highest_mode:
        points *= 2
    refinement, earlier = 1, None
    steps = sum(count for _start, _end, count in stretches(problem))
    most_steps = MOST_STEPS / (WIDTH_OF_LINE if problem.absorbing else 1)
    while points <= MOST_POINTS and steps * refinement <= most_steps:
        with np.errstate(all="ignore"):
            fields = solve(problem, points, refinement)
        if np.isfinite(fields).all():
            allowed = AGREEMENT * problem.goal * height_of(fields)
            size = fields.shape[-1]
            tail = 2 * np.abs(np.fft.rfft(fields)[:, 2 * size // 5:]).sum(axis=1).max() / size
            if tail > allowed:
                points *= 2
                refinement, earlier = refinement * (2 if points > 256 else 1), None
                continue
            if earlier is not None and np.abs(fields - earlier).max() < allowed:
                return Reference(fields, float(np.abs(fields - earlier).max() + tail), points,
                                 refinement)
            earlier = fields
        refinement *= 2
    return None


def error_of(fields: Field, problem: RandomProblem, reference: Reference) -> float:
    """Of a run's snapshots, in the study's units."""
    points = fields.shape[-1]
    if not problem.absorbing:
        truth = resampled(reference.fields, points)
        return float(np.abs(fields - problem.level - problem.height * truth).max())
    first = (WIDTH_OF_LINE - 1) * points // 2
    truth = resampled(reference.fields, WIDTH_OF_LINE * points)[:, first:first + points]
    x = problem.half_length * (2 * np.arange(points) / points - 1)
    is_interior = np.abs(x) <= problem.half_length - problem.absorbing
    return float(np.abs(fields - problem.level - problem.height * truth)[:, is_interior].max())
