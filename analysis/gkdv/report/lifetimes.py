"""The time of an event against what each scheme pays to get there."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from ..columns import ENDED, FAILED, is_censored, is_empty
from . import style
from .blocks import Plot
from .catalogue import Catalogue, Rows


def plots(runs: Catalogue, rows: Rows) -> Iterator[Plot]:
    """Of one problem, if several schemes with given steps have solved it."""
    rows = [row for row in runs.where(rows, "status", *ENDED)
            if runs["t_reached"][row] > runs["start"][row] and np.isnan(runs["goal"][row])]
    if runs.count_values(rows, "scheme") < 2 or is_empty(runs["until"][rows[0]]):
        return
    lifetime = np.full(len(runs.everything), np.nan)
    lifetime[rows] = runs["t_reached"][rows] - runs["start"][rows]
    cost = runs["transforms"] * runs["N"] / lifetime
    groups = [sorted(group, key=lambda row: -float(runs["dt"][row]))
              for group in runs.group(rows, [key for key in runs.method_keys if key != "dt"])]
    firsts = [group[0] for group in groups]
    figure, (axis,) = style.panels(1, 1, 3.6)
    for group, options, label in zip(
            groups, style.line_styles(list(runs["scheme"][firsts]), markers=True),
            runs.labels(firsts, leave_out=["dt"])):
        style.curve(axis, cost[group], lifetime[group], is_censored(runs)[group], options, label)
    failed = runs.where(rows, "status", *FAILED)
    axis.plot(cost[failed], lifetime[failed], "kx", markersize=9)
    axis.set(xscale="log", yscale="log", xlabel="cost: transforms $\\times\\,N$ per unit of time",
             ylabel="lifetime")
    style.legend_below(figure, [axis])
    yield Plot("lifetime", f"The time until {runs['until'][rows[0]]}, against the cost. Upper "
               "left is better."
               + " Open markers reach T first, so they are lower bounds."
               * bool(is_censored(runs)[rows].any())
               + " A cross is a run that failed before its event." * bool(failed), figure)
