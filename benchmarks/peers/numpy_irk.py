"""The paper's Gauss schemes in plain NumPy, with its own iteration: the speed baseline.

It solves the mKdV breather (alpha = 3, beta = 1) on 1024 points of [-10 pi, 10 pi).
"""
from __future__ import annotations

from typing import Any, Iterator

import numpy as np
from numpy.fft import irfft, rfft
from numpy.typing import NDArray

Array = NDArray[Any]
N = 1024
H = 20 * np.pi / N
X = -10 * np.pi + H * np.arange(N)


def breather(x: Array, t: float) -> Array:
    x = x - 20 * np.pi * np.round((x + 26 * t) / (20 * np.pi))
    y, z = 3 * (x + 6 * t), x + 26 * t
    sech, q = 1 / np.cosh(z), np.sin(y) / 3
    return np.asarray(24**0.5 * sech * (np.cos(y) - q * np.tanh(z)) / (1 + (q * sech) ** 2))


def gauss(stages: int) -> tuple[Array, Array]:
    legendre: Any = np.polynomial.legendre
    nodes, weights = legendre.leggauss(stages)
    c, powers = (nodes[:, None] + 1) / 2, np.arange(1, stages + 1)
    return c**powers / powers @ np.linalg.inv(c ** (powers - 1)), weights / 2


def dot(a: Array, b: Array) -> Any:
    return H * np.sum(a * b, axis=-1)


def steps(dt: float, stages: int, sav: bool, tolerance: float) -> Iterator[Array]:
    k = np.arange(N // 2 + 1) / 10
    d1 = np.append(1j * k[:-1], 0)
    d3 = -d1 * k**2
    a, b = gauss(stages)
    inverse = np.linalg.inv(np.eye(stages) + dt * d3[:, None, None] * a).transpose(1, 2, 0)
    u = breather(X, 0)
    v = np.sqrt(dot(u * u * u, u) + 1)
    while True:
        hat = rfft(u)
        slopes = np.tile(irfft(-d3 * hat - d1 * rfft(u * u * u) / 3, N), (stages, 1))
        change = np.inf
        while change >= tolerance:
            values = u + dt * a @ slopes
            flux = values * values * values
            if sav:
                scaled = flux / np.sqrt(dot(flux, values) + 1)[:, None]
                flux = scaled * (v + dt * a @ (2 * dot(scaled, slopes)))[:, None]
            new = irfft(np.einsum("ijk,jk->ik", inverse, -d3 * hat - d1 * rfft(flux) / 3), N)
            change, slopes = np.abs(new - slopes).max(), new
        if sav:
            v = v + dt * b @ (2 * dot(scaled, slopes))
        u = u + dt * b @ slopes
        yield u
