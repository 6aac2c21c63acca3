"""Finds the scan in a study, and shows what the solver did over it."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from ..columns import ENDED, FAILED, MOVING, Array, is_text
from ..names import plain_name
from . import answers, maps, stability, style
from .blocks import Plot, Section
from .catalogue import SWITCHES, Catalogue, Rows

MOST_MAPS = 6
MOST_CURVES = 12
CROSS_ROW_HEIGHT = 0.05  # of a panel's height
QUANTITIES = {"error_linf": "error at $T$", "mass_drift": "mass drift",
              "energy_drift": "true energy drift", "spectral_tail": "spectral tail",
              "wall_seconds": "seconds"}
OF_SEARCH = {"error_estimate": "estimated error", "chosen_stages": "scheme chosen",
             "N": "$N$ chosen", "dt": r"$\Delta t$ chosen",
             "transforms": "transforms of all trials", "wall_seconds": "seconds"}
OF_WAVES = {"N": "$N$ chosen", "stability_N": "size of the matrices", "wall_seconds": "seconds"}
TITLES = {**QUANTITIES, **OF_SEARCH, **OF_WAVES}


def _varied_keys(runs: Catalogue, rows: Rows) -> tuple[list[str], list[str]]:
    """The numbers that some case sweeps, and those that follow from them.

    Of the swept ones, the problem's come first, and then those with most values.
    """
    numbers = [key for key in runs.with_role("problem", "helper", "method")
               if not is_text(runs[key]) and key not in SWITCHES]
    varied = {(key, runs.has_list(case[0], key)) for case in runs.group(rows, ["(file)", "case"])
              for key in numbers if runs.count_values(case, key) > 1}
    swept = [key for key in numbers if (key, True) in varied and key in runs.varying(rows, [key])
             and (key != "dt" or len(runs.group(rows, ["dt_requested"])) > 1)]
    following = [key for key in numbers if (key, False) in varied and key not in swept]
    if following and {*following} <= {"dt", "N"}:
        # A parameter that only sets the resolution makes a refinement, not a scan.
        helpers = [key for key in swept if runs.roles[key] == "helper"]
        swept = [key for key in swept if key not in helpers] + following[:len(helpers)]
    swept.sort(key=lambda key: (key in runs.method_keys, -runs.count_values(rows, key)))
    return swept, [key for key in following if key not in swept]


def _same_as(runs: Catalogue, axes: list[str], swept: list[str], following: list[str]) -> list[str]:
    """The settings that one map or curve shares."""
    moving = {*axes, *following, *(["L", "xmin", "xmax"] if {"L", "xmin"} & set(axes) else [])}
    keys = [key for key in dict.fromkeys(runs.keys + swept) if key not in moving]
    return ["dt_requested" if key == "dt" else key for key in keys] + ["case"] * bool(following)


def _quantities(runs: Catalogue, rows: Rows) -> list[str]:
    ok = runs.where(rows, "status", "ok")
    if runs.count_values(rows, "goal"):
        names = OF_SEARCH if runs.is_stepped[rows].any() else OF_WAVES
        return [name for name in names if (runs[name][ok] >= 0).any()
                and (name not in ("N", "dt") or runs.is_chosen(ok[0], name))]
    return [name for name in QUANTITIES if (runs[name][ok] > 0).any()][:4]


def _schemes(runs: Catalogue, codes: Array) -> tuple[Array, list[str]]:
    """Each chosen scheme's place among those that occur, and their names without any frame."""
    used = np.unique(codes[~np.isnan(codes)])
    return (np.where(np.isnan(codes), np.nan, np.searchsorted(used, codes)),
            [runs["scheme"][runs["chosen_stages"] == code][0].removeprefix(MOVING)
             for code in used])


def _heat_map(runs: Catalogue, rows: Rows, keys: list[str], number: int, fixed: str) -> Plot:
    panels = []
    for name in _quantities(runs, rows) or ["wall_seconds"]:
        values = np.where(runs["status"][rows] == "ok", runs[name][rows], np.nan)
        values, schemes = _schemes(runs, values) if name == "chosen_stages" else (values, None)
        panels.append(maps.Panel(TITLES[name], values, is_logarithmic=True, schemes=schemes))
    return maps.Grid(runs, rows, keys).plot(f"map-{number}", f"{fixed}.", panels)


def _scheme_of(runs: Catalogue, row: int) -> str:
    return "" if runs.is_chosen(row, "scheme") else str(runs["scheme"][row])


def _labels(runs: Catalogue, groups: list[Rows], key: str) -> list[str]:
    firsts = [group[0] for group in groups]
    others = [name for name in runs.varying(firsts, runs.keys) if name not in (key, "scheme")]
    return [runs.settings(row, ["scheme" if _scheme_of(runs, row) else "goal"] * (key != "goal")
                          + others) for row in firsts]


def _curves(runs: Catalogue, groups: list[Rows], key: str) -> Iterator[Plot]:
    rows = [row for group in groups for row in group]
    quantities = _quantities(runs, rows)
    if not quantities:
        return
    line_styles = style.line_styles([_scheme_of(runs, group[0]) for group in groups],
                                    markers=len(groups[0]) <= style.MOST_MARKERS)
    places, names = _schemes(runs, runs["chosen_stages"])
    figure, axes = style.panels(len(quantities), 2, 2.4)
    for axis, name in zip(axes, quantities):
        cross_rows = 0  # above the curves, one for each with failures
        for group, options, label in zip(groups, line_styles, _labels(runs, groups, key)):
            x, values = runs[key][group], runs[name][group]
            values = places[group] if name == "chosen_stages" else np.where(
                (runs["status"][group] == "ok") & (values > 0), values, np.nan)
            style.curve(axis, x, values, runs["warnings"][group] != "", options, label)
            failed = x[np.isin(runs["status"][group], FAILED)]
            cross_rows += len(failed) > 0
            axis.plot(failed, np.full(len(failed), 1 - CROSS_ROW_HEIGHT * cross_rows), "x",
                      color=options["color"], transform=axis.get_xaxis_transform())
        style.label_scan(axis, TITLES[name], key, runs[key][rows])
        if name == "chosen_stages":
            axis.set_yticks(range(len(names)), names)
            continue
        axis.set_yscale("log")
        style.widen(axis)
        low, high = axis.get_ylim()
        axis.set_ylim(low, low * (high / low) ** (1 / (1 - CROSS_ROW_HEIGHT * cross_rows)))
    style.legend_below(figure, axes)
    yield Plot("curves", "What the solver did over the scan."
               + style.explain_open_markers(runs["warnings"][rows])
               + " Crosses along the top are runs that failed."
               * bool(runs.where(rows, "status", *FAILED)), figure)


def section(runs: Catalogue, family: Rows) -> Section | None:
    """The scan in a family of problems, if there is one beside dt or N alone."""
    rows = [row for row in family if not runs.is_reference[row]]
    swept, following = _varied_keys(runs, rows)
    if not swept or swept in (["dt"], ["N"]) or not runs.where(rows, "status", *ENDED):
        return None
    for keys in (swept[:2], swept[:1]):
        known = [row for row in rows if not any(np.isnan(runs[key][row]) for key in keys)]
        groups = [group for group in runs.group(known, _same_as(runs, keys, swept, following))
                  if all(runs.count_values(group, key) > 1 for key in keys)]
        if groups:
            break
    else:
        return None
    result = Section("scan", f"Scan over {' and '.join(map(plain_name, keys))}",
                     f"{runs['kind'][rows[0]]}: {sum(map(len, groups))} runs.")
    most = MOST_MAPS if len(keys) == 2 else MOST_CURVES
    if len(groups) > most:
        result.summary += f" The first {most} of {len(groups)} slices are drawn."
    groups = [sorted(group, key=lambda row: [runs[key][row] for key in keys])
              for group in groups[:most]]
    # Without a goal or a measure, the errors are what such a scan is for.
    is_of_solver = not (runs.count_values(rows, "goal") or runs.answers(rows))
    of_solver = result.blocks if is_of_solver else result.diagnostics
    if len(keys) == 1:
        result.blocks += answers.curves(runs, groups, keys[0], _labels(runs, groups, keys[0]))
        result.blocks += stability.branches(runs, groups, keys[0])
        result.blocks += answers.table(runs, sum(groups, []), runs.varying(rows, swept))
        of_solver += _curves(runs, groups, keys[0])
        return result
    for number, group in enumerate(groups, 1):
        method = dict.fromkeys(["goal", "scheme", "dt", "N", *swept,
                                *runs.varying(rows, runs.method_keys)])
        hidden = keys + following + [key for key in method if runs.is_chosen(group[0], key)]
        fixed = (runs.settings(group[0], [key for key in method if key not in hidden]) + "; "
                 + runs.describe_problem(group[0], leave_out=hidden + swept))
        result.blocks += answers.heat_maps(runs, group, keys, number, fixed)
        of_solver.append(_heat_map(runs, group, keys, number, fixed))
    return result
