"""Periodic waves and their eigenvalues by dense NumPy, which shares nothing with gkdv."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = Callable[[Any], Any]


def _cosines_at_extreme(wave: Array, phase: Any) -> Array:
    """At the one near this phase. Near a resonance, it need not lie at 0 or pi."""
    numbers = np.arange(1, len(wave) + 1)
    for _ in range(4):
        phase -= (wave * numbers @ np.sin(numbers * phase)
                  / (wave * numbers ** 2 @ np.cos(numbers * phase)))
    return np.asarray(np.cos(numbers * phase))


@dataclass
class Wave:
    """Of m(D) u_t + (c(D) u + f(u))_x = 0, where `slope` is f'."""

    flux: Function
    slope: Function
    phase_speed: Function
    period: float
    height: float
    inertia: Function = np.ones_like
    mean: float = 0
    modes: int = 64

    def __post_init__(self) -> None:
        """Newton's method for the cosines and the speed, with the height raised in steps."""
        numbers = np.arange(1, self.modes + 1)
        k = 2 * np.pi / self.period * numbers
        c, m = self.phase_speed(k), self.inertia(k)
        points = 8 * self.modes
        cosines = np.cos(np.outer(2 * np.pi / points * np.arange(points), numbers))
        heights = np.linspace(0, self.height, 41)[1:]
        wave = heights[0] / 2 * (numbers == 1)
        self.speed = float((c[0] + self.slope(np.array(self.mean))) / m[0])
        for height in np.repeat(heights, 6):
            self.values = self.mean + cosines @ wave
            of_height = (_cosines_at_extreme(wave, 2 * np.pi / points * self.values.argmax())
                         - _cosines_at_extreme(wave, 2 * np.pi / points * self.values.argmin()))
            linear = c - self.speed * m
            residual = linear * wave + 2 / points * cosines.T @ self.flux(self.values)
            jacobian = np.diag(linear) + 2 / points * cosines.T * self.slope(self.values) @ cosines
            step = np.linalg.solve(np.block([[jacobian, -(m * wave)[:, None]], [of_height, 0]]),
                                   np.append(residual, of_height @ wave - height))
            wave, self.speed = wave - step[:-1], self.speed - step[-1]

    def matrix(self, floquet: float, size: int) -> Array:
        """i times Hill's, which is real."""
        numbers = np.arange(size) - size // 2
        k = 2 * np.pi / self.period * (numbers + floquet)
        slopes = np.pad(np.fft.rfft(self.slope(self.values)).real / len(self.values), (0, size))
        sizes = np.fmax(np.abs(k), 1e-9)
        symbol = self.phase_speed(sizes) - self.speed * self.inertia(sizes)
        return np.asarray((k / self.inertia(sizes))[:, None]
                          * (np.diag(symbol) + slopes[np.abs(numbers[:, None] - numbers)]))

    def eigenvalues(self, floquet: float, size: int) -> Array:
        return np.asarray(-1j * np.linalg.eigvals(self.matrix(floquet, size)))
