"""The height of a solution that blows up, against the time that it has left."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from . import style
from .blocks import Plot
from .catalogue import Catalogue, Rows

MOST_CURVES = 6


def plots(runs: Catalogue, rows: Rows) -> Iterator[Plot]:
    rows = [row for row in rows
            if np.isfinite(runs["blow_up_time"][row]) and runs["samples"][row] > 2][:MOST_CURVES]
    if not rows:
        return
    figure, (axis,) = style.panels(1, 1, 3)
    for row, label in zip(rows, runs.labels(rows)):
        run = runs.run(row)
        time, exponent = run.cell("blow_up_time"), run.cell("blow_up_exponent")
        left, height = time - run.series("t"), run.series("gkdv.max_abs_u")
        left, height = left[left > 0], height[left > 0]
        fit = f"$T^* = {time:.6g}$, exponent {exponent:.3g}"
        dots, = axis.loglog(left, height, ".",
                            label=f"{style.plain(label)}: {fit}" if len(rows) > 1 else fit)
        axis.loglog(left, height[-1] * (left / left[-1]) ** -exponent, color=dots.get_color(),
                    linewidth=0.8)
    axis.set(xlabel="$T^* - t$", ylabel=r"$\max\,|u|$")
    style.tick_plainly(axis.yaxis)
    axis.invert_xaxis()
    style.legend_below(figure, [axis])
    yield Plot("blow-up", "The height as the blow-up nears. The line is the power law that is "
               "fitted to the last part of the rise.", figure)
