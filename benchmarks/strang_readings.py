"""When does Strang splitting collapse on the breather, under other readings of the paper?

Run it with a Python that has NumPy. A collapse is a change of mass or energy by a tenth.
"""
from __future__ import annotations

import itertools

import numpy as np
from numpy.fft import irfft, rfft
from peers.numpy_irk import Array, N, X, breather, dot

DT = 2e-3
K = np.append(np.arange(N // 2) / 10, 0)


def nonlinear(u: Array, dt: float, mean_flux: bool) -> Array:
    w = u
    for _ in range(200):
        middle = (u + w) / 2
        flux = middle * ((u * u + w * w) / 2 if mean_flux else middle * middle) / 3
        w, old = u - dt * irfft(1j * K * rfft(flux), N), w
        if np.abs(w - old).max() < 1e-12:
            return w
    raise ArithmeticError


def linear(u: Array, dt: float, exact: bool) -> Array:
    angle = dt * K**3 if exact else 2 * np.arctan(dt * K**3 / 2)
    return np.asarray(irfft(np.exp(1j * angle) * rfft(u), N))


def fate(linear_outside: bool, mean_flux: bool, exact: bool, end: float = 1000) -> str:
    u = breather(X, 0)
    for step in range(1, round(end / DT) + 1):
        try:
            if linear_outside:
                u = linear(nonlinear(linear(u, DT / 2, exact), DT, mean_flux), DT / 2, exact)
            else:
                u = nonlinear(linear(nonlinear(u, DT / 2, mean_flux), DT, exact), DT / 2, mean_flux)
        except ArithmeticError:
            return f"stalls at t = {step * DT:.3g}"
        slope = irfft(1j * K * rfft(u), N)
        energy = dot(slope, slope) / 2 - dot(u * u, u * u) / 12
        if abs(dot(u, u) - 24) > 2.4 or abs(energy - 104) > 15.2:
            return f"collapses at t = {step * DT:.3g}"
    return f"reaches t = {end:g}"


if __name__ == "__main__":
    np.seterr(all="ignore")
    for outside, mean, exact in itertools.product((False, True), repeat=3):
        print("half steps linear," if outside else "half steps nonlinear,",
              "mean flux," if mean else "midpoint flux,",
              "exact dispersion:" if exact else "Crank-Nicolson:", fate(outside, mean, exact),
              flush=True)
