"""Rate tables, convergence plots, work against precision, and stability limits of one problem."""
from __future__ import annotations

import math
from typing import Any, Iterator

import numpy as np
from matplotlib.ticker import NullFormatter, ScalarFormatter

from ..columns import FAILED
from . import latex, style
from .blocks import Block, Plot, Table
from .catalogue import Catalogue
from .rates import RATES, Refinement, by_axis

MOST_CURVES = 16
ERROR_LABEL = r"error at $T$, $\max\,|u - u_{\mathrm{true}}|$"
AGAINST = {"exact": "the exact solution", "reference": "the reference run",
           "successive": "the next finer run"}


def _setting_columns(runs: Catalogue, refinements: list[Refinement], axis: str) -> list[str]:
    varying = runs.varying([refinement.rows[0] for refinement in refinements], runs.keys)
    return ["scheme", *(name for name in varying if name not in ("scheme", axis))]


def rate_table(runs: Catalogue, refinements: list[Refinement], axis: str) -> Table:
    refined = [key for key in ("N", "dt")
               if key == axis or any(runs.varying(one.rows, [key]) for one in refinements)]
    settings = [*(key for key in _setting_columns(runs, refinements, axis) if key not in refined),
                *refined]
    results = ["wall_seconds", "transforms", "status", "warnings"]
    sources = dict.fromkeys(AGAINST[runs["error_source"][one.rows[0]]] for one in refinements)
    if len(sources) > 1:
        results.append("error_source")
    columns = [*settings, *RATES, *results]
    body = [[[refinement.rates[name][i] if name in RATES else runs[name][row] for name in columns]
             for i, row in enumerate(refinement.rows)] for refinement in refinements]
    caption = (f"Convergence in {' and '.join(refined)}. The error is the largest difference at T "
               f"from {' or '.join(sources)}. Rows at the error floor give no order.")
    heading = latex.field_error(runs["error_source"][refinements[0].rows[0]] * (len(sources) == 1))
    return Table(f"rates-{axis}", caption, columns, body, {"error": heading}).drop_empty_columns(
        keep=("error", "ratio", "order"))


def _draw_order_guides(axis: Any, runs: Catalogue, curves: list[Refinement]) -> bool:
    """One slope for each order, under the finest two sound points of a scheme that has it.
    Returns whether there is any."""
    drawn = set()
    for refinement in curves:
        order, errors = runs.order(refinement.rows[0]), refinement.rates["error"]
        sound = np.flatnonzero((errors > 0) & (refinement.rates["at_floor"] != 1))
        if order in drawn or len(sound) < 2:
            continue
        drawn.add(order)
        coarse, fine = runs["dt"][refinement.rows][sound[-2:]]
        h = fine * (coarse / fine) ** np.array([0.15, 0.7])
        error = errors[sound[-1]] / 3 * (h / fine) ** order
        axis.plot([h[0], h[1], h[1], h[0]], [error[0], error[0], error[1], error[0]],
                  color="#444444", linewidth=0.6)
        axis.annotate(str(order), (h[1], math.sqrt(error[0] * error[1])), xytext=(2, -3),
                      textcoords="offset points", fontsize=8)
    return bool(drawn)


def _tick_at(axis: Any, values: Any) -> None:
    """A log axis over less than two decades has too few ticks of its own."""
    ticks = sorted(set(values))
    if ticks[-1] < 50 * ticks[0]:
        kept = ticks[:1]
        for tick in ticks[1:]:
            if math.log(tick / kept[-1]) > math.log(ticks[-1] / ticks[0]) / 11:
                kept.append(tick)
        axis.set_xticks(kept, [f"{tick:.4g}" for tick in kept])
        axis.xaxis.set_minor_formatter(NullFormatter())


def _plots(runs: Catalogue, refinements: list[Refinement], axis_name: str) -> Iterator[Plot]:
    curves = [refinement for refinement in refinements if any(refinement.rates["error"] > 0)]
    if sum(np.sum(refinement.rates["error"] > 0) for refinement in curves) < 2:
        return
    note = f" The first {MOST_CURVES} of {len(curves)} are drawn." * (len(curves) > MOST_CURVES)
    curves = curves[:MOST_CURVES]
    firsts = [refinement.rows[0] for refinement in curves]
    line_styles = style.line_styles(list(runs["scheme"][firsts]), markers=True)
    joint = any(runs.varying(refinement.rows, ["N"]) for refinement in curves)
    labels = runs.labels(firsts, leave_out=[axis_name] + ["N"] * joint)
    note += " N grows as dt falls." * (joint and axis_name == "dt")
    differences = all(runs["error_source"][row] == "successive" for row in firsts)

    def draw(axis: Any, column: str, name: str) -> None:
        for refinement, options, label in zip(curves, line_styles, labels):
            errors = np.where(refinement.rates["error"] > 0, refinement.rates["error"], np.nan)
            style.curve(axis, runs[column][refinement.rows], errors,
                        refinement.rates["at_floor"] == 1, options, label)
        axis.set(xscale="log", yscale="log", xlabel=name,
                 ylabel="difference from the next finer run" if differences else ERROR_LABEL)

    figure, (axis,) = style.panels(1, 1, 3.9)
    draw(axis, axis_name, style.axis_name(axis_name))
    if axis_name == "dt":
        has_guides = _draw_order_guides(axis, runs, curves)
        _tick_at(axis, [runs["dt"][row] for refinement in curves for row in refinement.rows])
        note += " Triangles show the slope of each scheme's order." * has_guides
    else:
        axis.set_xscale("linear")
        axis.xaxis.set_major_formatter(ScalarFormatter())
        note += " A straight line is spectral convergence."
    style.legend_below(figure, [axis])
    note += " Open markers are at the error floor." * any(
        1 in refinement.rates["at_floor"] for refinement in curves)
    yield Plot(f"convergence-{axis_name}", f"Error against {axis_name}.{note}", figure)

    if axis_name == "dt" and not differences:
        figure, axes = style.panels(2, 2, 3.4)
        draw(axes[0], "wall_seconds", "seconds")
        draw(axes[1], "transforms", "real Fourier transforms")
        axes[1].set_ylabel("")
        for axis in axes:
            style.tick_plainly(axis.xaxis)
        style.legend_below(figure, axes)
        yield Plot("work-precision", "Work against precision: lower left is better. The count of "
                   "transforms does not depend on the machine.", figure)


def stability_table(runs: Catalogue, refinements: list[Refinement]) -> Table:
    settings = _setting_columns(runs, refinements, "dt")
    body = [[*(runs[name][refinement.rows[0]] for name in settings), *refinement.limit]
            for refinement in refinements if refinement.limit]
    return Table("stability", "The largest dt that reaches T, as all smaller ones do, and how the "
                 "next one fails. The warnings are those of the run at dt_stable.",
                 [*settings, "dt_stable", "dt_failed", "t_failed", "failure", "warnings"], [body])


def _stability_plot(runs: Catalogue, refinements: list[Refinement]) -> Plot:
    groups = [refinement.rows for refinement in refinements[:MOST_CURVES]]
    figure, (axis,) = style.panels(1, 1, 0.9 + 0.38 * len(groups))
    for level, group in enumerate(groups):
        colour = style.colour(runs["scheme"][group[0]])
        if limit := refinements[level].limit:
            axis.plot([runs["dt"][group[-1]], limit.dt_stable], [level] * 2, color=colour,
                      linewidth=2)
        for row in runs.where(group, "status", "ok"):
            axis.plot(runs["dt"][row], level, "o", color=colour, markersize=6,
                      markerfacecolor="white" if runs["warnings"][row] else colour)
        for row in runs.where(group, "status", *FAILED):
            axis.plot(runs["dt"][row], level, "x", color=colour, markersize=6)
            axis.annotate(f"{runs['t_reached'][row]:.3g}", (runs["dt"][row], level), fontsize=7.5,
                          xytext=(0, 5), textcoords="offset points", ha="center")
    for label, marker, face in (("no warning", "o", "k"), ("reaches $T$, with warnings", "o", "w"),
                                ("fails, at the time shown", "x", "k")):
        axis.plot([], [], marker, color="k", markerfacecolor=face, label=label)
    labels = runs.labels([group[0] for group in groups], leave_out=["dt"])
    axis.set_yticks(range(len(groups)), [style.plain(label, 30) for label in labels])
    axis.set(xscale="log", xlabel=style.axis_name("dt"), ylim=(len(groups) - 0.5, -0.7))
    _tick_at(axis, [runs["dt"][row] for group in groups for row in group])
    style.legend_below(figure, [axis])
    return Plot("stability", "Stability limits. The line ends at the largest stable step.", figure)


def blocks(runs: Catalogue, refinements: list[Refinement]) -> Iterator[Block]:
    for axis, along in by_axis(refinements):
        yield from _plots(runs, along, axis)
        yield rate_table(runs, along, axis)
        if any(one.limit and runs.where(one.rows, "status", *FAILED) for one in along):
            yield _stability_plot(runs, along)
            yield stability_table(runs, along)
