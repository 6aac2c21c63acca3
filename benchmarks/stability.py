"""The time of a stability map beside SciPy's, and whether the eigenvalues' error bars hold."""
from __future__ import annotations

import sys
import time
from typing import Any

import numpy as np
from hill_reference import Array, Function, Wave
from scipy.linalg import eig, eigvals

import gkdv

FLUXES: dict[str, tuple[Function, Function]] = {
    "3/4*u^2": (lambda u: 0.75 * u ** 2, lambda u: 1.5 * u),
    "u^3/3": (lambda u: u ** 3 / 3, lambda u: u ** 2),
    "-u^3/3": (lambda u: -u ** 3 / 3, lambda u: -u ** 2),
    "u^2/2 + u^3": (lambda u: u ** 2 / 2 + u ** 3, lambda u: u + 3 * u ** 2),
    "sin(u)": (np.sin, np.cos)}
# With the greatest height that is drawn.
DISPERSIONS: dict[str, tuple[Function, float]] = {
    "sqrt(tanh(k)/k)": (lambda k: np.sqrt(np.tanh(k) / k), 0.15),
    "-k^2": (lambda k: -k ** 2, 3),
    "-k": (lambda k: -k, 1),
    "-k^2 - k^4/4": (lambda k: -k ** 2 - k ** 4 / 4, 3)}
INERTIAS: dict[str, Function] = {"1": np.ones_like, "1 + k^2/4": lambda k: 1 + k ** 2 / 4}
RANDOM_WAVES = 300
FURTHER_MODES = (48, 80)  # of the reference's two matrices, beyond those of gkdv


def periodic(flux: str, phase_speed: str, period: float, heights: Any) -> dict[str, Any]:
    return {"equation.flux": flux, "equation.phase_speed": phase_speed, "domain.L": period / 2,
            "initial.kind": "periodic", "initial.height": heights}


def seconds_of(solve: Function, matrices: list[Array]) -> float:
    start = time.perf_counter()
    for matrix in matrices:
        solve(matrix)
    return time.perf_counter() - start


def time_map() -> None:
    """50 waves by 50 exponents. SciPy gets its waves and its matrices for nothing."""
    print("| Waves | Size | Seconds | Over SciPy's same solves | Over its values of A "
          "| Over those of the real iA |\n|---|---|---|---|---|---|")
    exponents = np.linspace(0, 0.5, 50)
    for name, flux, phase_speed, period, top, size in (
            ("Whitham", "3/4*u^2", "sqrt(tanh(k)/k)", np.pi, 0.1, None),
            ("mKdV", "u^3/3", "-k^2", 2 * np.pi, 8, None),
            ("mKdV", "u^3/3", "-k^2", 2 * np.pi, 8, 128)):
        heights = np.linspace(top / 50, top, 50)
        keys = periodic(flux, phase_speed, period, list(heights))
        keys["stability.floquet"] = list(exponents)
        if size:
            keys["domain.N"] = size
        start = time.perf_counter()
        sizes = gkdv.solve(keys, threads=1, progress=False)["stability_N"].astype(int)
        ours, theirs = time.perf_counter() - start, np.zeros(3)
        for height, own in zip(heights, sizes):
            wave = Wave(*FLUXES[flux], DISPERSIONS[phase_speed][0], period, height)
            real, smaller = ([wave.matrix(floquet, n) for floquet in exponents]
                             for n in (own, 2 * own // 3))
            theirs += [seconds_of(eig, real) + seconds_of(eigvals, smaller),
                       seconds_of(eigvals, [-1j * matrix for matrix in real]),
                       seconds_of(eigvals, real)]
        print(f"| {name} | {size or f'{sizes.min()} to {sizes.max()}, chosen'} | {ours:.2g} | "
              + " | ".join(f"{ratio:.2f}" for ratio in ours / theirs) + " |")


def errors_over_bars(seed: int) -> list[float] | None:
    """For a random wave. The reference's own error widens each bar. None if gkdv has no wave."""
    random = np.random.default_rng(seed)
    flux, phase_speed, inertia = (str(random.choice(names))
                                  for names in (list(FLUXES), list(DISPERSIONS), list(INERTIAS)))
    symbol, top = DISPERSIONS[phase_speed]
    period, height = random.uniform(2, 7), top * random.uniform(0.05, 1)
    mean, floquet = top * random.choice([0, 0.1]), random.uniform(0.01, 0.5)
    try:
        run, = gkdv.solve({**periodic(flux, phase_speed, period, height), "initial.mean": mean,
                           "equation.inertia": inertia, "stability.floquet": floquet,
                           "accuracy.goal": 10 ** random.uniform(-9, -2)}, progress=False)
    except gkdv.InputError:
        return None
    wave = Wave(*FLUXES[flux], symbol, period, height, INERTIAS[inertia], mean)
    spectra = [wave.eigenvalues(floquet, int(run["stability_N"]) + more) for more in FURTHER_MODES]
    ratios = []
    for _, value, bar in zip(*run.eigenvalues()):
        coarse, fine = (spectrum[np.argmin(np.abs(spectrum - value))] for spectrum in spectra)
        doubt = abs(coarse - fine) + 1e-15 * np.abs(spectra[0]).max()
        ratios.append(abs(value - coarse) / (bar + doubt))
    return ratios


def check_bars() -> None:
    found = [ratios for ratios in map(errors_over_bars, range(RANDOM_WAVES)) if ratios is not None]
    ratios = np.concatenate(found)
    print(f"{len(found)} of {RANDOM_WAVES} waves exist. Of their {len(ratios)} eigenvalues, "
          f"{(ratios > 1).sum()} exceed their bar; the worst error is {ratios.max():.2g} bars.")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("map", "bars"):
        {"map": time_map, "bars": check_bars}[part]()
