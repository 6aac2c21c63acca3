"""Rates and stability limits over runs that may come from several files.

The rules are those of the tables in a results file, and a test holds the two together.
"""
from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..columns import ENDED
from .catalogue import Catalogue, Rows


@dataclass
class Rung:
    row: int
    h: float
    error: float
    floor: float
    wave_height: float
    next_h: float
    ratio: float = math.nan
    order: float = math.nan
    at_floor: bool = False


def ladders(runs: Catalogue, rows: Rows, axis: str) -> list[Rows]:
    """The groups of runs that differ only in "dt" or "N", each from coarse to fine."""
    keys = [key for key in runs.problem_keys + runs.method_keys if key != axis]
    rows = [row for row in rows if not runs.is_reference[row]]
    # Differences are taken within one file's ladder, so they cannot join another's.
    successive = runs.where(rows, "error_source", "successive")
    others = runs.where(rows, "error_source", "exact", "reference")
    found = []
    for group in runs.group(others, keys) + runs.group(
            successive, [*keys, "(file)", f"{axis}_group"]):
        distinct = [max(same, key=lambda row: bool(runs["status"][row] in ENDED))
                    for same in runs.group(group, [axis])]
        if len(distinct) > 1:
            found.append(sorted(distinct, key=lambda row: float(runs[axis][row]),
                                reverse=axis == "dt"))
    return found


def _order_between(coarse: Rung, fine: Rung) -> float:
    ratio = coarse.error / fine.error
    if not fine.next_h:
        return math.log(ratio) / math.log(coarse.h / fine.h)
    low, high = -40.0, 41.0
    for _ in range(60):
        q = (low + high) / 2
        predicted = (-np.expm1(q * math.log(coarse.h / fine.h))
                     / np.expm1(q * math.log(fine.next_h / fine.h)))
        low, high = (q, high) if predicted < ratio else (low, q)
    return low


def _rungs(runs: Catalogue, ladder: Rows, axis: str) -> list[Rung]:
    source = runs["error_source"][ladder[0]]
    errors = runs[f"{axis}_difference" if source == "successive" else "error_linf"]
    rungs: list[Rung] = []
    next_h = 0.0
    for row in reversed(ladder):
        ok = runs["status"][row] == "ok"
        amplitude = runs["amplitude"][row]
        round_off = 2.0**-52 * (50 + 10 * math.sqrt(runs["steps"][row])) * amplitude
        floor = runs["error_floor"][row] if (axis, source) == ("dt", "exact") else round_off
        h = runs["dt"][row] if axis == "dt" else 1 / runs["N"][row]
        rungs.append(Rung(row, h, errors[row] if ok else math.nan, floor,
                          runs["wave_height"][row], next_h))
        if ok and (axis, source) == ("dt", "successive"):
            next_h = h
    return rungs[::-1]


def rates(runs: Catalogue, ladder: Rows, axis: str) -> list[Rung]:
    rungs = _rungs(runs, ladder, axis)
    known = [rung for rung in rungs if not math.isnan(rung.error)]
    plateau = 0.0
    for coarse, fine in zip(known, known[1:]):
        if not (coarse.error > 0 and fine.error > 0):
            continue
        fine.ratio = coarse.error / fine.error
        fine.order = _order_between(coarse, fine)
        if fine.order < 0.5 and fine.error < 1e-2 * fine.wave_height:
            plateau = max(plateau, fine.error)
        if fine.order > 1 and fine.error < plateau / 3:
            plateau = 0
    for rung in known:
        rung.at_floor = bool(rung.error <= 2 * max(plateau, rung.floor))
        if rung.at_floor:
            rung.order = math.nan
    return rungs


def stability_limit(runs: Catalogue, ladder: Rows) -> tuple[int | None, int | None]:
    """The row of the largest dt that holds, as all smaller ones do, and of the next if it fails."""
    stable = None
    for row in reversed(ladder):
        if runs["status"][row] != "ok":
            return stable, row if runs["status"][row] in ENDED else None
        stable = row
    return stable, None
