"""A stored field, with as many points as a picture needs."""
from __future__ import annotations

import numpy as np

from ..columns import Array
from ..run_table import StoredRun

MOST_POINTS = 2048
LEAST_POINTS = 256


def spread(count: int, most: int) -> list[int]:
    return sorted(set(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()))


def level_of(u: Array) -> float:
    """What the waves ride on."""
    return float(np.median(u))


def thinned(x: Array, values: Array, most: int = MOST_POINTS,
            level: float | None = None) -> tuple[Array, Array]:
    """The point farthest from the level in each of at most `most` blocks, so no spike is lost."""
    distances = np.abs(values - (level_of(values) if level is None else level))
    size = -(-len(values) // most)
    blocks = np.pad(distances, (0, -len(values) % size)).reshape(-1, size)
    kept = size * np.arange(len(blocks)) + blocks.argmax(axis=1)
    return x[kept], values[kept]


def extent(run: StoredRun) -> tuple[float, float]:
    """The ends of a picture. With two levels it leaves out the layers, which hold the step back."""
    margin = 0 if np.isnan(run.cell("layer_step")) else run.cell("absorbing")
    return run.cell("xmin") + margin, run.cell("xmax") - margin


def within(run: StoredRun, x: Array, u: Array) -> tuple[Array, Array]:
    left, right = extent(run)
    is_shown = (left <= x) & (x <= right)
    return x[is_shown], u[is_shown]


def profile(run: StoredRun, snapshot: int, shift: float = 0) -> tuple[Array, Array]:
    """x, and u at x + shift. A coarse grid is filled in from its Fourier series."""
    x, u = run.x, run.field(snapshot)
    if shift or (len(u) < LEAST_POINTS and len(u) >= run.cell("N")):
        finer = -(-LEAST_POINTS // len(u))
        modes = np.fft.rfft(u)
        if finer > 1 and len(u) % 2 == 0:
            modes[-1] /= 2  # the finer grid has it twice
        modes *= np.exp(1j * np.pi / run.cell("L") * shift * np.arange(len(modes)))
        u = finer * np.fft.irfft(modes, finer * len(u))
        x = np.linspace(run.cell("xmin"), run.cell("xmax"), len(u), endpoint=False)
    return thinned(*within(run, x, u))
