"""Turns figures into pictures on all cores, since that is most of a report's time."""
from __future__ import annotations

import base64
import io
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from matplotlib.figure import Figure

from .saving import save

MOST_PROCESSES = 8
# Each figure, and the stem of its files. The workers inherit them, since pickling is slow.
_jobs: list[tuple[Figure, Path | None]] = []


def _picture(figure: Figure, **options: object) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, **options)
    return buffer.getvalue()


def _render(number: int) -> str:
    figure, stem = _jobs[number]
    svg = _picture(figure, format="svg", dpi=130, metadata={"Date": None})
    for suffix in ("pdf", "png") if stem else ():
        save(Path(f"{stem}.{suffix}"), _picture(figure, format=suffix))
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def render(figures: list[tuple[Figure, Path | None]]) -> list[str]:
    """The data URL of each. One with a stem is also saved as PDF and PNG."""
    _jobs[:] = figures
    # The largest go first, so that the workers end together.
    order = sorted(range(len(figures)), key=lambda number: -len(figures[number][0].axes))
    processes = max(1, min(len(os.sched_getaffinity(0)), len(figures), MOST_PROCESSES))
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork")) as pool:
        urls = dict(zip(order, pool.map(_render, order)))
    _jobs.clear()
    return [urls[number] for number in range(len(figures))]
