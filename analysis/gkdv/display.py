"""Shows results in a notebook: a short table, with each verdict explained."""
from __future__ import annotations

import contextlib
from collections import Counter
from html import escape

import numpy as np

from .columns import Array, answer_ids, is_empty, is_censored, is_text
from .errors import ResultsError
from .names import error_id
from .rounding import with_error
from .run_table import RunTable

MOST_ROWS = 20
ALWAYS = ("run", "scheme", "N", "dt", "status", "warnings")


def summary(table: RunTable) -> str:
    counts = Counter(f"{status} with warnings" if status == "ok" and warnings else status
                     for status, warnings in zip(table["status"], table["warnings"]))
    return (f"{len(table)} run{'s' * (len(table) != 1)} in {table.store.path or 'memory'}: "
            + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()))


def _cells(table: RunTable, runs: Array) -> dict[str, list[str]]:
    def plain(column: Array, style: str) -> list[str]:
        return [cell if is_text(column) else "" if is_empty(cell) else format(cell, style)
                for cell in column[runs]]

    ids = [ALWAYS[0], *table.swept(), *ALWAYS[1:]]
    cells = {key: plain(table[key], ".8g") for key in ids if key != "dt_requested"}
    if not table.is_stepped.any():
        del cells["scheme"], cells["dt"]
        cells["speed"] = plain(table["speed"], ".10g")
    for key in answer_ids(table.store.roles, table.__getitem__):
        cells[key] = list(map(with_error, table[key][runs], table[error_id(key)][runs]))
    for i in np.flatnonzero(is_censored(table)[runs]):
        cells["t_reached"][i] = f"> {table['t_reached'][runs[i]]:.8g}"
    for key in ("error_linf", "error_estimate"):
        if any(shown := plain(table[key], ".1e")):
            cells[key] = shown
    return {table.names[key]: shown for key, shown in cells.items()}


def _findings(table: RunTable) -> list[str]:
    with contextlib.suppress(ResultsError):  # for a file, the program explains them
        found = table.store.table("findings")
        return [f"<p><b>{escape(name)}</b> ({count:.0f} of {len(table)}): {escape(advice)}</p>"
                for name, count, advice in zip(*(found.get(key, ()) for key in (
                    "finding", "count", "advice")))]
    return []


def as_html(table: RunTable) -> str:
    # Where only some runs fit, the doubtful ones come first.
    is_sound = (table["status"] == "ok") & (table["warnings"] == "")
    runs = np.sort(np.argsort(is_sound, kind="stable")[:MOST_ROWS])
    cells = _cells(table, runs)
    head = "".join(f"<th>{escape(name)}</th>" for name in cells)
    rows = ["<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>"
            for row in zip(*cells.values())]
    rest = f"<p>{len(table) - len(runs)} more runs are not shown.</p>"
    return "\n".join([f"<p>{escape(summary(table))}</p>",
                      f"<table><thead><tr>{head}</tr></thead><tbody>", *rows, "</tbody></table>",
                      rest * (len(table) > len(runs)), *_findings(table)])
