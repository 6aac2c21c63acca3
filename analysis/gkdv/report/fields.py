"""Pictures of the solution: profiles, spectra, and the slider."""
from __future__ import annotations

import functools
from typing import Any, Iterator

import numpy as np
from matplotlib import colormaps

from ..columns import Array
from ..run_table import StoredRun
from . import above, style
from .blocks import Block, Player, Plot
from .catalogue import Catalogue, Rows
from .histories import choose
from .profiles import extent, level_of, profile, spread, thinned, within

MOST_FRAMES = 51


def _true_fields(runs: Catalogue, rows: Rows) -> dict[int, tuple[Array, Array, str]]:
    """For each row that has one: x, the true last field, and where that is from."""

    @functools.cache
    def reference(file: int, number: int) -> tuple[StoredRun, Array | None]:
        run = StoredRun(runs.files[file], number)
        return run, run.field() if run.cell("status") == "ok" and len(run.times) else None

    truths = {}
    for row in rows:
        run = runs.run(row)
        if run.times[-1] != run.cell("t_reached") and run.cell("status") == "ok":
            continue
        if (exact := run.exact()) is not None:
            truths[row] = run.x, exact, "exact"
        elif run.cell("error_source") == "reference":
            other, u = reference(runs.file_of[row], int(run.cell("reference_run")))
            if u is not None and np.isclose(other.times[-1], run.times[-1], rtol=1e-13, atol=0):
                truths[row] = other.x, u, "reference"
    return truths


def _final_profiles(runs: Catalogue, rows: Rows) -> Plot:
    truths = _true_fields(runs, rows)
    truth = next(iter(truths.values()), None)
    # An event may end each run at another time, so each has a truth of its own.
    comparable = [row for row in runs.where(list(truths), "status", "ok")
                  if len(truths[row][0]) == len(runs.run(row).x)]
    figure, axes = style.panels(2 if comparable else 1, 1, 2.3 if comparable else 2.8)
    if truth:
        axes[0].plot(*thinned(*truth[:2]), color="#bbbbbb", linewidth=3.5, label=truth[2])
    line_styles = style.line_styles(list(runs["scheme"][rows]))
    for row, options, label in zip(rows, line_styles, runs.labels(rows)):
        run = runs.run(row)
        if run.times[-1] != run.cell("T"):
            label += f", at t = {run.times[-1]:.4g}"
        u = run.field()
        axes[0].plot(*profile(run, -1), label=style.plain(label), linewidth=0.9, **options)
        if row in comparable and (u != truths[row][1]).any():
            x, gap = thinned(*within(run, run.x, np.abs(u - truths[row][1])), 400, 0)
            axes[1].semilogy(x, np.where(gap > 0, gap, np.nan), linewidth=0.9, **options)
    for axis, name in zip(axes, ("$u$", r"$|u - u_{\mathrm{true}}|$")):
        axis.set(xlabel="$x$", ylabel=name, xlim=extent(runs.run(rows[0])))
    style.legend_below(figure, axes)
    return Plot("profiles", f"The last profile of each run; T = {runs['T'][rows[0]]:.6g}.", figure)


def _waterfall(axis: Any, run: StoredRun) -> None:
    times = run.times
    stacked = spread(len(times), 6)
    profiles = [profile(run, i) for i in stacked]
    middle = level_of(profiles[0][1])
    gap = 1.05 * (np.ptp([u for _, u in profiles]) or 1.0)
    for level, (x, u) in enumerate(profiles):
        axis.plot(x, u + level * gap, color=style.colour(run.cell("scheme")), linewidth=0.8)
    axis.set_yticks(middle + gap * np.arange(len(stacked)),
                    [f"{times[0] + float(f'{times[i] - times[0]:.3g}'):.10g}" for i in stacked])
    axis.set(xlabel="$x$", ylabel="$u$ at time $t$", xlim=extent(run))
    # The scale of u, beside the lowest profile.
    length = float(f"{0.7 * gap:.1g}")
    axis.errorbar(1.03, middle + length / 2, length / 2, color="black", capsize=2, linewidth=0.9,
                  transform=axis.get_yaxis_transform(), clip_on=False)
    axis.annotate(f"$\\Delta u$ = {length:g}", (1.05, middle + length / 2), rotation=90, fontsize=9,
                  va="center", xycoords=axis.get_yaxis_transform())


def _evolution(run: StoredRun, label: str) -> Plot:
    figure, (stack, view) = style.panels(2, 2, 3.3)
    _waterfall(stack, run)
    remark = above.draw(view, run)
    return Plot("evolution", f"Profiles in time, and the view from above: {label}. {remark}",
                figure)


def _spectra(run: StoredRun, label: str) -> Plot:
    figure, (axis,) = style.panels(1, 1, 2.7)
    shown = spread(len(run.times), 4)
    k = np.pi / run.cell("L") * np.arange(len(run.x) // 2 + 1)
    for i, shade in zip(shown, np.linspace(0.85, 0, len(shown))):
        u = run.field(i)
        size = np.abs(np.fft.rfft(u - level_of(run.field(0)))) / len(u)
        where, size = thinned(k, np.maximum(size, 1e-18 * (size.max() or 1)), 300, 0)
        axis.semilogy(where, size, color=colormaps["cividis"](shade), linewidth=0.9,
                      label=f"$t$ = {run.times[i]:.4g}")
    axis.set(xlabel="wavenumber $k$", ylabel=r"$|\hat u_k|$", xlim=(0, k[-1]))
    style.legend_below(figure, [axis])
    return Plot("spectra", f"Spectra: {label}. A resolved run falls far before the right edge.",
                figure)


def _end_labels(low: float, high: float, digits: int) -> list[str]:
    """With so many digits of the distance between them."""
    span = (high - low) or abs(high) or 1
    digits += max(0, int(np.log10(max(abs(low), abs(high), span) / span) + 0.9))
    return [f"{0 if abs(end) < 1e-3 * span else end:.{min(digits, 15)}g}" for end in (low, high)]


def _player(run: StoredRun, label: str) -> Player:
    times, x = run.times, run.x
    shown = spread(len(times), MOST_FRAMES)
    frames = np.array([thinned(*within(run, x, run.field(i)), 1024)[1] for i in shown])
    low, high = float(frames.min()), float(frames.max())
    levels = np.rint(999 * (frames - low) / ((high - low) or 1)).astype(int)
    return Player(f"Move through the snapshots: {label}.", {
        "times": [f"{times[i]:.5g}" for i in shown], "frames": levels.tolist(),
        "x": _end_labels(*extent(run), 4), "u": _end_labels(low, high, 3),
        "colour": style.colour(run.cell("scheme"))})


def _stored(runs: Catalogue, rows: Rows) -> Rows:
    stored = [row for row in rows if runs["snapshots"][row] > 0]
    return [row for row in choose(runs, stored) if len(runs.run(row).times)]


def _best(runs: Catalogue, rows: Rows) -> tuple[StoredRun, str]:
    def merit(row: int) -> tuple[bool, float, float, float]:
        return (runs["status"][row] == "ok", -np.nan_to_num(runs["error_linf"][row], nan=np.inf),
                runs["N"][row], -runs["dt"][row])

    best = max(rows, key=merit)
    return runs.run(best), runs.settings(best, ["scheme", "dt", "N"])


def solution(runs: Catalogue, rows: Rows) -> Iterator[Block]:
    chosen = _stored(runs, rows)
    if not chosen:
        return
    run, label = _best(runs, chosen)
    if len(run.times) > 2:
        yield _evolution(run, label)
    yield _final_profiles(runs, chosen)
    if len(run.times) > 1:
        yield _player(run, label)


def spectra(runs: Catalogue, rows: Rows) -> Iterator[Block]:
    if chosen := _stored(runs, rows):
        yield _spectra(*_best(runs, chosen))
