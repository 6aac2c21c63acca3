"""The error and the invariants over time, scheme beside scheme."""
from __future__ import annotations

from typing import Any, Callable, Iterator

import numpy as np

from ..columns import ENDED, FAILED, Array
from ..names import full_name, is_own
from ..run_table import StoredRun
from . import style
from .blocks import Block, Plot, Table
from .catalogue import Catalogue, Rows

MOST_CURVES = 10
MOST_POINTS = 500

Curve = Callable[[StoredRun], Array]


def choose(runs: Catalogue, rows: Rows) -> Rows:
    """Runs that make a fair comparison: all of a few, or one of each method at a common step."""
    rows = runs.where(rows, "status", *ENDED, "partial")
    rows = [row for row in rows if not runs.is_reference[row]] or rows
    rows = [same[0] for same in runs.group(rows, runs.method_keys)]
    methods = runs.group(rows, [key for key in runs.method_keys if key not in ("dt", "N")])
    if len(methods) == 1 and len(rows) <= 7:
        return rows
    sound = [runs.where(method, "status", "ok") or method for method in methods]
    common = set.intersection(*(set(runs["dt"][method]) for method in sound)) if sound else set()

    def preference(row: int) -> tuple[bool, bool, float, float]:
        warned = bool(runs["warnings"][row])
        step = runs["dt"][row]
        return step in common, not warned, -step if warned else step, runs["N"][row]

    if common and not any(runs["warnings"][row] for method in sound for row in method
                          if runs["dt"][row] == max(common)):
        common = {max(common)}
    elif common:
        common = {min(common)}
    return [max(method, key=preference) for method in sound][:MOST_CURVES]


def _change(name: str) -> Curve:
    """The largest change so far, as the paper plots it: round-off alone would fill the panel."""
    def curve(run: StoredRun) -> Array:
        change = series(name + "_change")(run)
        if np.isnan(change[:1]).all():
            change = series(name)(run) - series(name)(run)[:1]
        return np.asarray(np.maximum.accumulate(np.abs(change)))
    return curve


def series(name: str) -> Curve:
    """One that a file lacks is empty."""
    def curve(run: StoredRun) -> Array:
        try:
            return run.series(full_name(name))
        except KeyError:
            return np.nan * run.series("t")
    return curve


def _thinned(t: Array, values: Array) -> tuple[Array, Array]:
    known = np.flatnonzero(np.isfinite(values))
    if len(known) > MOST_POINTS:
        known = known[np.linspace(0, len(known) - 1, MOST_POINTS).astype(int)]
    return t[known], values[known]


class Comparison:
    def __init__(self, runs: Catalogue, rows: Rows) -> None:
        self.runs = [runs.run(row) for row in rows]
        self.line_styles = style.line_styles(list(runs["scheme"][rows]))
        self.labels = [style.plain(label) for label in runs.labels(rows)]

    def has(self, curve: Curve, log: bool) -> bool:
        return any((curve(run) > 0 if log else np.isfinite(curve(run))).sum() > 1
                   for run in self.runs)

    def draw(self, axis: Any, curve: Curve, log: bool, **changes: Any) -> None:
        for run, options, label in zip(self.runs, self.line_styles, self.labels):
            values = curve(run)
            t, values = _thinned(run.series("t"), np.where(values > 0, values, np.nan) if log
                                 else values)
            if not len(t):
                continue
            axis.plot(t, values, **{**options, "label": label, **changes})
            if not changes and (len(t) == 1 or run.cell("status") in FAILED):
                axis.plot(t[-1], values[-1], "." if run.cell("status") == "ok" else "x",
                          color=options["color"], markersize=6)

    def fit_to_sound_runs(self, axis: Any, curve: Curve) -> None:
        """A collapse leaves the panel, where it would otherwise flatten all other curves."""
        sound = [curve(run) for run in self.runs
                 if run.cell("status") == "ok" and run.cell("samples") > 0]
        if not sound:
            return
        values = np.concatenate(sound)
        low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
        if high > low:
            axis.set_ylim(low - 0.2 * (high - low), high + 0.2 * (high - low))

    def plot(self, name: str, caption: str,
             quantities: list[tuple[str, Curve, bool]]) -> Iterator[Plot]:
        quantities = [quantity for quantity in quantities if self.has(*quantity[1:])]
        if not quantities:
            return
        figure, axes = style.panels(len(quantities), 2, 2.3)
        for axis, (title, curve, log) in zip(axes, quantities):
            self.draw(axis, curve, log)
            axis.set(title=title, xlabel="$t$", yscale="log" if log else "linear")
            if title == "mass change" and self.has(series("mass_bound"), True):
                self.draw(axis, series("mass_bound"), True, label=None, linewidth=3, alpha=0.25,
                          linestyle="-")
                axis.set_title(title + ", and its bound (pale)")
            if not log:
                self.fit_to_sound_runs(axis, curve)
            style.widen(axis)
        if len(self.runs) > 1:
            style.legend_below(figure, axes)
        yield Plot(name, caption, figure)


def blocks(runs: Catalogue, rows: Rows) -> Iterator[Block]:
    chosen = choose(runs, rows)
    if not chosen:
        return
    comparison = Comparison(runs, chosen)
    shared = runs.settings(chosen[0], [key for key in ("dt", "N")
                                       if len(set(runs[key][chosen])) == 1])
    note = f" All at {shared}." * bool(shared and len(chosen) > 1)
    note += " A cross ends a run that failed." * bool(runs.where(chosen, "status", *FAILED))
    bound = (" The mass bound covers aliasing alone, so round-off and iteration error can exceed "
             "it." * comparison.has(series("mass_bound"), True))
    if any(runs[name][chosen[0]] for name in ("damping", "forcing") if name in runs.columns):
        note += " Changes leave out what damping and forcing have supplied."
    yield from comparison.plot(
        "invariants", "The solver's checks at the samples. A change is the largest so far."
        + bound + note,
        [(r"error, $\max\,|u - u_{\mathrm{true}}|$", series("error_linf"), True),
         ("momentum change", _change("momentum"), True),
         ("mass change", _change("mass"), True),
         ("true energy change", _change("energy"), True),
         ("modified energy change", _change("modified_energy"), True),
         ("spectral tail", series("spectral_tail"), True)])
    yield from comparison.plot(
        "breather", "The breather's parameters, from the mass and the energy." + note,
        [(r"$\beta$", series("beta"), False),
         (r"$\gamma$, from the true energy", series("gamma"), False),
         (r"change of $\beta$", _change("beta"), True),
         (r"change of $\gamma$, from the true energy", _change("gamma"), True),
         (r"change of $\gamma$, from the modified energy", _change("gamma_modified"), True)])
    columns = list(dict.fromkeys(["scheme", *runs.varying(chosen, runs.method_keys), "dt"]))
    columns += ["N"] * (runs.is_chosen(chosen[0], "N") and "N" not in columns)
    columns += ["status", "t_reached", "error_linf", "error_estimate",
                *(name for name in runs.columns if name.endswith("_drift")
                  and is_own(name)), "wall_seconds"]
    yield Table("drifts", "The same runs. Drifts are the largest changes over every step.", columns,
                [[[runs[name][row] for name in columns] for row in chosen]]).drop_empty_columns()
