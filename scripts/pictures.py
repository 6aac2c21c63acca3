"""Remakes docs/pictures from the tutorial's own studies.

usage: PYTHONPATH=analysis python3 scripts/pictures.py
"""
from __future__ import annotations

import os
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import gkdv
from gkdv.report import style

DOCS = Path(__file__).resolve().parent.parent / "docs"


def draw_hump(axis: Any, study: str) -> None:
    run = gkdv.run(study)[0]
    mesh = axis.pcolormesh(run.x, run.times, run.fields(), cmap="magma_r", shading="gouraud")
    axis.figure.colorbar(mesh, label="$u$")
    axis.set(xlabel="$x$", ylabel="$t$")
    axis.grid(False)


def draw_orders(axis: Any, study: str) -> None:
    rates = gkdv.run(study).table("convergence")
    for scheme in dict.fromkeys(rates["scheme"]):
        own = rates["scheme"] == scheme
        axis.loglog(rates["dt"][own], rates["error"][own], "o-", color=style.colour(scheme),
                    label=f"{scheme}: order {np.nanmean(rates['order'][own]):.2f}")
    axis.set(xlabel=r"$\Delta t$", ylabel="error")
    axis.legend()


def draw_sea(axis: Any, study: str) -> None:
    results = gkdv.run(study, ranks=2)
    t = np.linspace(0, results["T"][0], 60)
    for rms in dict.fromkeys(results["rms"]):
        values = np.array([np.interp(t, run.series("t"), run.series("skewness"))
                           for run in results.select(rms=rms)])
        axis.fill_between(t, *np.percentile(values, [25, 75], axis=0), alpha=0.25, lw=0)
        axis.plot(t, values.mean(axis=0), label=f"rms = {rms:g}")
    axis.set(xlabel="$t$", ylabel="skewness: mean, and half the members")
    axis.legend()


def main() -> None:
    studies = re.findall(r"```ini\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.S)
    style.apply()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for draw, study in zip((draw_hump, draw_orders, draw_sea), studies):
            name = draw.__name__.removeprefix("draw_")
            figure, (axis,) = style.panels(1, 1, 2.1 if name == "hump" else 2.8)
            draw(axis, study)
            figure.savefig(DOCS / "pictures" / f"{name}.png", dpi=110)


if __name__ == "__main__":
    main()
