"""Shows results in a notebook: a short table, with each verdict explained."""
from __future__ import annotations

import contextlib
from collections import Counter
from html import escape
from typing import Any

import numpy as np

from .columns import Array, is_late, is_text
from .errors import ResultsError
from .names import error_id, quantity_id
from .results import Results

MOST_ROWS = 20
ALWAYS = ("run", "scheme", "N", "dt", "status", "warnings")


def swept_ids(results: Results) -> list[str]:
    """Of the keys and parameters that have lists, and the case if there are several."""
    swept = results.attributes.get("swept", "").split() + ["case"]
    return [key for key, column in results._cells.items() if key in swept and len(set(column)) > 1]


def answer_ids(results: Results) -> list[str]:
    """The time of an event, if there is one, and the measures."""
    has_event = any(filter(_is_set, results._by_id("until")))
    ids = [quantity_id(key) for key, role in results._store.roles.items() if role == "error_bar"]
    return [key for key in ids if has_event or key != "t_reached"]


def _is_set(cell: Any) -> bool:
    return bool(cell) if isinstance(cell, str) else not np.isnan(cell)


def summary(results: Results) -> str:
    counts = Counter(f"{status} with warnings" if status == "ok" and warnings else status
                     for status, warnings in zip(results["status"], results["warnings"]))
    return (f"{len(results)} run{'s' * (len(results) != 1)} in {results.path or 'memory'}: "
            + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()))


def _with_error(value: float, error: float) -> str:
    if not 0 < error < np.inf or not np.isfinite(value):
        return f"{value:.6g}"
    digits = int(np.clip(np.ceil(np.log10(max(abs(value), error) / error)) + 1, 1, 16))
    return f"{value:#.{digits}g}".replace(".e", "e").rstrip(".") + f" ± {error:.1g}"


def _cells(results: Results, runs: Array) -> dict[str, list[str]]:
    def plain(column: Array, style: str) -> list[str]:
        return [cell if is_text(column) else format(cell, style) if _is_set(cell) else ""
                for cell in column[runs]]

    own = results._by_id
    ids = [ALWAYS[0], *swept_ids(results), *ALWAYS[1:]]
    cells = {key: plain(own(key), ".8g") for key in ids if key != "dt_requested"}
    for key in answer_ids(results):
        cells[key] = list(map(_with_error, own(key)[runs], own(error_id(key))[runs]))
    for i in np.flatnonzero(is_late(own)[runs]):
        cells["t_reached"][i] = f"> {own('t_reached')[runs[i]]:.8g}"
    for key in ("error_linf", "error_estimate"):
        if any(shown := plain(own(key), ".1e")):
            cells[key] = shown
    return {results._directory.names[key]: shown for key, shown in cells.items()}


def _findings(results: Results) -> list[str]:
    with contextlib.suppress(ResultsError):  # for a file, the program explains them
        found = results._store.table("findings")
        return [f"<p><b>{escape(name)}</b> ({count:.0f} of {len(results)}): {escape(advice)}</p>"
                for name, count, advice in zip(*(found.get(key, ()) for key in (
                    "finding", "count", "advice")))]
    return []


def as_html(results: Results) -> str:
    # Where only some runs fit, the doubtful ones come first.
    is_sound = (results["status"] == "ok") & (results["warnings"] == "")
    runs = np.sort(np.argsort(is_sound, kind="stable")[:MOST_ROWS])
    cells = _cells(results, runs)
    head = "".join(f"<th>{escape(name)}</th>" for name in cells)
    rows = ["<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>"
            for row in zip(*cells.values())]
    rest = f"<p>{len(results) - len(runs)} more runs are not shown.</p>"
    return "\n".join([f"<p>{escape(summary(results))}</p>",
                      f"<table><thead><tr>{head}</tr></thead><tbody>", *rows, "</tbody></table>",
                      rest * (len(results) > len(runs)), *_findings(results)])
