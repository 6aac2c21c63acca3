"""Travelling waves: their branches, their eigenvalues and their most unstable modes."""
from __future__ import annotations

from typing import Any, Iterator

import numpy as np

from ..rounding import with_error
from ..run_table import StoredRun
from . import style
from .blocks import Plot
from .catalogue import Catalogue, Rows

BRANCH = {"speed": "speed", "initial_mass": "mass", "initial_energy": "energy"}
STABLE, UNSTABLE = "#0072B2", "#D55E00"
HEIGHT_OF_SPECTRUM = 3  # in units of the largest unstable eigenvalue
LEAST_SHOWN = 14  # eigenvalues, with their conjugates


def draw_spectrum(axis: Any, run: StoredRun) -> None:
    """With the conjugates, which belong to the exponents from -1/2 to 0."""
    values = run.eigenvalues().values
    values = np.concatenate([values, values.conj()])
    leaves_axis = values.real != 0
    if leaves_axis.any():
        sizes = np.abs(values)
        is_near = sizes <= max(HEIGHT_OF_SPECTRUM * sizes[leaves_axis].max(),
                               np.sort(sizes)[:LEAST_SHOWN][-1])
        values, leaves_axis = values[is_near], leaves_axis[is_near]
    for chosen, colour in ((~leaves_axis, STABLE), (leaves_axis, UNSTABLE)):
        axis.plot(values.real[chosen], values.imag[chosen], ".", color=colour,
                  markersize=4 if len(values) > 50 else 8)
    axis.set(title="eigenvalues", xlabel=r"$\mathrm{Re}\,\lambda$",
             ylabel=r"$\mathrm{Im}\,\lambda$")


def draw_rates(axis: Any, run: StoredRun) -> None:
    """A band that is too narrow to show among all exponents fills the panel."""
    floquet, values, _ = run.eigenvalues()
    exponents = np.unique(floquet)
    rates = np.array([values.real[floquet == one].max() for one in exponents])
    axis.plot(exponents, rates, ".-", color=UNSTABLE if rates.any() else STABLE)
    axis.set(title="growth rate", xlabel=r"Floquet exponent $\xi$")
    band = exponents[rates > 0]
    if len(band) > 1 and np.ptp(band) < np.ptp(exponents) / 8:
        axis.set_xlim(max(0, band[0] - np.ptp(band)), band[-1] + np.ptp(band))


def draw_mode(axis: Any, run: StoredRun) -> None:
    mode = np.asarray(run.eigenmode())
    is_complex = bool(np.abs(mode.imag).max() > 1e-6)  # beyond round-off
    axis.plot(run.x, mode.real, color=UNSTABLE, label="real part" * is_complex)
    if is_complex:
        axis.plot(run.x, mode.imag, "--", color=UNSTABLE, label="imaginary part")
    axis.set(title=f"most unstable mode, $\\xi$ = {run.cell('floquet'):.4g}", xlabel="$x$")


def _draw_profile(axis: Any, run: StoredRun) -> None:
    axis.plot(run.x, run.field(0), color=STABLE)
    axis.set(title=f"the wave, of speed {run.cell('speed'):.6g}", xlabel="$x$", ylabel="$u$")


def _verdict(run: StoredRun) -> str:
    if not run.has_eigenvalues:
        return "The wave."
    rate, error = run.cell("growth_rate"), run.cell("growth_rate_error")
    if rate > 0:
        return f"The wave is unstable, with the growth rate {with_error(rate, error)}."
    return "No mode of the wave grows" + f" at a rate above {error:.1g}" * int(error > 0) + "."


def wave(runs: Catalogue, rows: Rows) -> Iterator[Plot]:
    """Of the finest of these runs of one problem."""
    rows = [row for row in rows if runs.run(row).has_eigenvalues
            or (not runs.is_stepped[row] and runs["status"][row] == "ok")]
    if not rows:
        return
    row = max(rows, key=lambda row: float(runs["N"][row]))
    run = runs.run(row)
    has_fields = len(run.times) > 0
    drawings = [draw for draw, is_there in (
        (_draw_profile, has_fields and not runs.is_stepped[row]),
        (draw_spectrum, run.has_eigenvalues),
        (draw_rates, run.has_eigenvalues and len(set(run.eigenvalues().floquet)) > 1),
        (draw_mode, has_fields and run.cell("growth_rate") > 0)) if is_there]
    if not drawings:
        return
    figure, axes = style.panels(len(drawings), 3 if len(drawings) == 3 else 2, 2.5)
    for draw, axis in zip(drawings, axes):
        draw(axis, run)
    style.legend_below(figure, axes)
    yield Plot("wave", _verdict(run), figure)


def branches(runs: Catalogue, groups: list[Rows], key: str) -> Iterator[Plot]:
    """Each group is sorted by the key."""
    if key != "height" and (key != "c" or np.isnan(runs["growth_rate"][groups[0]]).all()):
        return
    names = [name for name in BRANCH if (name, key) != ("speed", "c")]
    figure, axes = style.panels(len(names), 3, 2.4)
    for axis, name in zip(axes, names):
        for group in groups:
            x, y, rates = runs[key][group], runs[name][group], runs["growth_rate"][group]
            axis.plot(x, y, color="#999999" if (rates >= 0).any() else STABLE, linewidth=0.8)
            for chosen, label, colour, fill in ((rates == 0, "stable", STABLE, STABLE),
                                                (rates > 0, "unstable", UNSTABLE, "white")):
                if chosen.any():
                    axis.plot(x, np.where(chosen, y, np.nan), "o-", color=colour, label=label,
                              markerfacecolor=fill, markersize=3.5)
        style.label_scan(axis, BRANCH[name], key, runs[key][sum(groups, [])])
        style.widen(axis)
    style.legend_below(figure, axes)
    yield Plot("branch", "The branch of waves. Mass and energy are those of the whole domain.",
               figure)
