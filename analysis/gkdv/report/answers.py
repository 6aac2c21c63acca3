"""The user's measures and the wave's height: over time, and over one or two swept keys."""
from __future__ import annotations

from typing import Any, Iterator

import numpy as np

from ..columns import ANSWERS_BY_COLUMN, Array, sought_ids
from ..names import error_id, plain_name, with_error_ids
from . import maps, style
from .blocks import Block, Plot, Table
from .catalogue import Catalogue, Rows, show
from .histories import Comparison, choose, series
from .stability import BRANCH

MOST_PANELS = 8
MOST_MAPS = 4
WITHOUT_SERIES = (*ANSWERS_BY_COLUMN, "largest_orbit_distance")
# A curve is drawn as a power law if it spans this factor, and strays by no more than that share.
LEAST_SPAN_OF_POWER = 2
MOST_STRAY_OF_POWER = 0.05
TITLES = {"growth_rate": "growth rate", "t_reached": "time of the event",
          "blow_up_time": "time of the blow-up", "blow_up_exponent": "exponent of the blow-up",
          "highest_u": "greatest $u$ at any sample",
          "orbit_distance": "distance from the orbit",
          "largest_orbit_distance": "largest distance from the orbit"}


def title(runs: Catalogue, row: int, name: str) -> str:
    """With its formula, if that is short."""
    if name in sought_ids(runs["found"][[row]]):
        return style.plain(f"threshold in {plain_name(name)} for {runs['where'][row]}", 45)
    definitions = show(runs["measures"][row]).split("; ")
    formula = dict(one.split("=", 1) for one in definitions if one).get(plain_name(name), "")
    return TITLES.get(name) or style.plain(
        plain_name(name) + f" = {formula}" * (0 < len(formula) < 28), 45)


def of_scan(runs: Catalogue, rows: Rows) -> list[str]:
    """Thresholds alone, if it has them. For a study without measures, the height stands in."""
    if sought := sought_ids(runs["found"][rows]):
        return sought
    has_height = "highest_u" in runs.columns and runs.is_stepped[rows].any()
    names = runs.answers(rows) or ["highest_u"] * bool(has_height)
    return sorted(names, key=lambda name: name not in WITHOUT_SERIES)


def _values(runs: Catalogue, rows: Rows, name: str) -> tuple[Array, Array]:
    """And their errors. A run that has failed, or has met no event, gives no answer."""
    counts = (runs["status"][rows] == "ok") | name.startswith("blow_up_")
    if name == "t_reached":
        counts &= runs["triggered"][rows] == 1
    values, errors = (np.where(counts, runs[key][rows], np.nan) for key in (name, error_id(name)))
    return values, errors


def table(runs: Catalogue, rows: Rows, keys: list[str]) -> Iterator[Table]:
    names = runs.answers(rows)
    of_branch = list(BRANCH) * bool(np.isfinite(runs["height"][rows]).any())
    if not names + of_branch:
        return
    has_errors = any(np.isfinite(runs[error_id(name)][rows]).any() for name in names)
    columns = [*keys, *of_branch, *with_error_ids(names)]
    columns += [*with_error_ids(["frequency", "floquet"]), "warnings"]
    columns += ["status"] * (len(runs.where(rows, "status", "ok")) < len(rows))
    caption = ("The answers" if runs.is_stepped[rows].any()
               else "The waves") + (", with their estimated errors." if has_errors else
                                    "." + " For their errors, set accuracy.goal." * bool(names))
    cells = [runs.cells(name) for name in columns]
    body = [[[column[row] for column in cells] for row in rows]]
    yield Table("measures", caption, columns, body).drop_empty_columns(keep=tuple(names))


def with_series(runs: Catalogue, rows: Rows) -> list[str]:
    constant = (*WITHOUT_SERIES, *sought_ids(runs["found"][rows]))
    return [name for name in runs.answers(rows) if name not in constant][:MOST_PANELS]


def over_time(runs: Catalogue, rows: Rows) -> Iterator[Block]:
    chosen = choose(runs, rows)
    if not chosen:
        return
    names = with_series(runs, chosen)
    grows = "eigenmode" in show(runs["perturbation"][chosen[0]])
    panels = [(title(runs, chosen[0], name), series(name), grows and name == "orbit_distance")
              for name in names]
    if not any(name.endswith("= max(u)") for name, _, _ in panels):
        panels.append(("height, $\\max\\,u$", series("max_u"), False))
    if runs.is_stepped[rows[0]]:
        yield from Comparison(runs, chosen).plot(
            "over-time",
            ("The measures and the height" if names else "The height") + " against time.", panels)


def of_problem(runs: Catalogue, rows: Rows) -> Iterator[Table]:
    if ended := runs.where(rows, "status", "ok") or choose(runs, rows):
        yield from table(runs, ended, runs.varying(ended, runs.method_keys))


def _draw_power_law(axis: Any, x: Array, y: Array) -> bool:
    """If the points follow one."""
    x, y = x[~np.isnan(y)], y[~np.isnan(y)]
    if len(y) < 4 or y.min() <= 0 or y.max() < LEAST_SPAN_OF_POWER * y.min():
        return False
    slope, level = np.polyfit(np.log(x), np.log(y), 1)
    fit = np.exp(level) * x ** slope
    if np.abs(np.log(y / fit)).max() > MOST_STRAY_OF_POWER * np.ptp(np.log(y)):
        return False
    axis.plot(x, fit, "--", color="#777777", linewidth=0.8, zorder=1)
    axis.set(yscale="log", title=f"{axis.get_title()}; slope {slope:.3g}")
    style.tick_plainly(axis.yaxis)
    return True


def curves(runs: Catalogue, groups: list[Rows], key: str, labels: list[str]) -> Iterator[Plot]:
    rows = [row for group in groups for row in group]
    names = [name for name in of_scan(runs, rows)[:MOST_PANELS]
             if np.isfinite(_values(runs, rows, name)[0]).sum() > 1]
    if not names:
        return
    figure, axes = style.panels(len(names), 2, 2.5)
    line_styles = style.line_styles(["sav-irk4"] * len(groups),
                                    markers=len(groups[0]) <= style.MOST_MARKERS)
    has_fit = False
    for axis, name in zip(axes, names):
        for group, options, label in zip(groups, line_styles, labels):
            values, errors = _values(runs, group, name)
            style.curve(axis, runs[key][group], values, runs["warnings"][group] != "", options,
                        label * (len(groups) > 1))
            axis.errorbar(runs[key][group], values, np.nan_to_num(errors), fmt="none",
                          ecolor=options["color"], elinewidth=0.8)
        worst = np.fmax.reduce(_values(runs, rows, name)[1])
        remark = f"\n(errors up to {worst:.1e})" if worst > 0 else ""
        style.label_scan(axis, title(runs, rows[0], name) + remark, key, runs[key][rows])
        style.widen(axis)
        if len(groups) == 1 and axis.get_xscale() == "log":
            has_fit |= _draw_power_law(axis, runs[key][rows], values)
    style.legend_below(figure, axes)
    has_bars = any((runs[error_id(name)][rows] > 0).any() for name in names)
    yield Plot("answers", "The answers"
               + ", with error bars where they are large enough to show" * has_bars + "."
               + " A dashed line is the power law that fits best." * has_fit
               + style.explain_open_markers(runs["warnings"][rows]), figure)


def heat_maps(runs: Catalogue, rows: Rows, keys: list[str], number: int,
              fixed: str) -> Iterator[Plot]:
    panels = []
    for name in of_scan(runs, rows)[:MOST_MAPS]:
        values, errors = _values(runs, rows, name)
        if np.isfinite(values).any():
            is_rate = name == "growth_rate"
            panels.append(maps.Panel(title(runs, rows[0], name), values, is_logarithmic=is_rate,
                                     zero_means="stable" * is_rate))
        if (errors > 0).any():
            panels.append(maps.Panel("its estimated error", errors, is_logarithmic=True))
    if panels:
        yield maps.Grid(runs, rows, keys).plot(f"answers-{number}", f"{fixed}.", panels)
