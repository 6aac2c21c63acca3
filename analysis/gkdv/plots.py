"""A first look at a run or a study. The report has the figures for a paper."""
from __future__ import annotations

from typing import Any, Iterator

import matplotlib
import numpy as np
from matplotlib import pyplot

from .columns import Array, Columns, answer_ids, is_text, sought_ids
from .names import error_id, pick
from .report import above, stability
from .report.answers import WITHOUT_SERIES
from .report.bands import Members
from .report.profiles import profile, within
from .report.style import axis_name, legend_below, plain
from .run_table import RunTable, StoredRun

MOST_CURVES = 10
MOST_PANELS = 4
LEAST_SNAPSHOTS_FOR_MAP = 3


def _panels(count: int) -> tuple[Any, Any]:
    figure, axes = pyplot.subplots(1, count, figsize=(max(6.0, 4.5 * count), 3.5), squeeze=False,
                                   constrained_layout=True)
    # A notebook shows the figure that is returned, and would show an open one a second time.
    if "inline" in matplotlib.get_backend():
        pyplot.close(figure)
    return figure, axes[0]


def _doubts(run: StoredRun) -> str:
    """Empty for a run that can be trusted."""
    return f"{run.cell('status').removeprefix('ok')} {run.cell('warnings')}".strip()


def plot_run(run: StoredRun) -> Any:
    times = run.times
    if not len(times):
        raise ValueError(f"run {run.number} has no snapshots; set output.snapshots")
    has_map = len(times) >= LEAST_SNAPSHOTS_FOR_MAP
    figure, axes = _panels(1 + has_map + run.has_eigenvalues)
    profiles = axes[int(has_map)]
    if has_map:
        above.draw(axes[0], run)
    for snapshot in sorted({0, len(times) - 1}):
        profiles.plot(*profile(run, snapshot), label=f"$t$ = {times[snapshot]:.6g}")
    profiles.set(xlabel="$x$", ylabel="$u$")
    legend_below(figure, [profiles])
    if run.has_eigenvalues:
        stability.draw_spectrum(axes[-1], run)
    if _doubts(run):
        figure.suptitle(_doubts(run), color="firebrick")
    return figure


def _label(table: RunTable, run: int, names: list[str]) -> str:
    cells = {table.names[key]: table[key][run] for key in names}
    return plain(", ".join(f"{name} = {cell:{'' if isinstance(cell, str) else 'g'}}"
                           for name, cell in cells.items()))


def _curves(table: RunTable, runs: Array, names: list[str]) -> Iterator[tuple[str, Array]]:
    """The places among `runs` of each set that agrees in these columns, with its label."""
    labels = np.array([_label(table, run, names) for run in runs])
    for label in dict.fromkeys(labels):
        yield label, np.flatnonzero(labels == label)


def _finish(axis: Any, x: str, y: str) -> None:
    axis.set(xlabel=axis_name(x), ylabel=axis_name(y))
    axes = axis.figure.axes
    if axis is axes[-1] and len(axis.get_legend_handles_labels()[1]) <= MOST_CURVES:
        legend_below(axis.figure, axes)


def _plot_rates(table: RunTable, rates: Columns) -> Any:
    kinds = list(dict.fromkeys(rates["axis"]))
    figure, axes = _panels(len(kinds))
    for axis, kind in zip(axes, kinds):
        along = "N" if kind == "N" else "dt"
        names = [name for name in table.swept()
                 if name != {"N": "N", "dt": "dt_requested"}[along]]
        for group in dict.fromkeys(rates["group"][rates["axis"] == kind]):
            own = (rates["axis"] == kind) & (rates["group"] == group)
            runs = rates["run"][own].astype(int)
            steady = [name for name in names if len(set(table[name][runs])) == 1]
            axis.loglog(table[along][runs], rates["error"][own], "o-",
                        label=_label(table, runs[0], steady))
        _finish(axis, along, "error")
    return figure


def _plot_answers(table: RunTable, runs: Array, along: str, answers: list[str]) -> Any:
    others = [name for name in table.swept() if name != along]
    figure, axes = _panels(len(answers))
    for axis, name in zip(axes, answers):
        x, values, errors = table[along], table[name], table[error_id(name)]
        for label, places in _curves(table, runs, others):
            own = runs[places][np.argsort(x[runs[places]])]
            axis.errorbar(x[own], values[own], np.nan_to_num(errors[own]), fmt="o-", label=label)
        doubtful = [run for run in runs if _doubts(StoredRun(table, run))]
        if doubtful:
            axis.plot(x[doubtful], values[doubtful], "x", color="firebrick",
                      markersize=11, zorder=3, label="failed, or has a warning")
        _finish(axis, along, name)
    return figure


def _plot_members(table: RunTable, runs: Array, measures: list[str]) -> Any:
    """The mean over time of each ensemble's sound members, and a band that holds 90% of them."""
    figure, axes = _panels(len(measures))
    for ensemble in dict.fromkeys(table["ensemble"][runs]):
        own = runs[table["ensemble"][runs] == ensemble]
        members = Members(table.store, own)
        steady = [name for name in table.swept() if len(set(table[name][own])) == 1]
        for axis, name in zip(axes, measures):
            values = members.values(name)
            line, = axis.plot(members.t, members.mean(values), label=_label(table, own[0], steady))
            members.draw_band(axis, values, 90, color=line.get_color(), alpha=0.2)
    figure.suptitle(f"the mean and 90% of {len(runs)} sound members of {len(table)}")
    for axis, name in zip(axes, measures):
        _finish(axis, "t", name)
    return figure


def _plot_last_fields(table: RunTable, runs: Array) -> Any:
    figure, (axis,) = _panels(1)
    names = table.swept()
    for run in (StoredRun(table, number) for number in runs[:MOST_CURVES]):
        if len(run.times):
            label = ": ".join(filter(None, [_label(table, run.number, names), _doubts(run)]))
            axis.plot(*within(run, run.x, run.field()), label=label)
    shown = min(len(runs), MOST_CURVES)
    axis.set_title(f"the last snapshot of {shown} of {len(runs)} runs")
    _finish(axis, "x", "u")
    return figure


def plot_results(table: RunTable) -> Any:
    if len(table) == 1:
        return plot_run(StoredRun(table, 0))
    convergence = table.store.table("convergence")
    rates = {key: pick(convergence, key) for key in ("axis", "group", "run", "error")}
    if convergence and (rates["error"] > 0).any():
        return _plot_rates(table, rates)
    runs = np.flatnonzero(~table.is_reference)
    numeric = [name for name in table.swept() if not is_text(table[name])]
    sought = sought_ids(table["found"])
    answers = sought or answer_ids(table.store.roles, table.__getitem__)[:MOST_PANELS]
    members = np.flatnonzero(np.isfinite(table["ensemble"]) & (table["status"] == "ok")
                             & (table["samples"] > 1))
    if len(members) > 1 and not sought and not set(answers) & set(WITHOUT_SERIES):
        return _plot_members(table, members, answers or ["max_u"])
    answers = answers or ["speed"] * (not table.is_stepped.any())
    if numeric and answers:
        along = max(numeric, key=lambda name: (name != "member", len(set(table[name]))))
        return _plot_answers(table, runs, along, answers)
    return _plot_last_fields(table, runs)
