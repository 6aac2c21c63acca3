"""What a section of the report is made of, and its forms for the page and for files."""
from __future__ import annotations

import csv
import functools
import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterable, Union

from matplotlib.figure import Figure

from ..columns import is_empty
from ..names import ERROR, error_id, is_own, names_of
from ..rounding import with_error
from . import latex
from .catalogue import LowerBound, show
from .saving import save


def rounded(column: str, value: Any) -> str:
    if isinstance(value, str) or is_empty(value):
        return show(value)
    if not is_own(column):  # a name of the user's says nothing of its digits
        column = "_error" if column.startswith(ERROR) else ""
    if column == "at_floor":
        return "floor" if value else ""
    if column in ("ratio", "order"):
        return f"{value:.2f}"
    if column.startswith("error"):
        return f"{value:.3e}"
    if column.endswith(("_drift", "_error")) and column != "standard_error" and value:
        return f"{value:.1e}"
    if column in ("speed", "initial_mass", "initial_energy"):  # these are known to round-off
        return f"{value:.10g}"
    if column == "wall_seconds":
        return f"{value:.3f}"
    return str(int(value)) if abs(value) < 1e12 and value == int(value) else show(value)


def _csv_cell(value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return "'" + value if value.startswith(tuple("=+-@\t\r")) else value
    if isinstance(value, LowerBound):
        return str(value)
    if is_empty(value):
        return ""
    return str(int(value)) if abs(value) < 1e15 and value == int(value) else repr(float(value))


@dataclass
class Table:
    name: str
    caption: str
    columns: list[str]  # their ids
    groups: list[list[list[Any]]]  # a rule is drawn between two groups of rows
    headings: dict[str, str] = field(default_factory=dict)  # in LaTeX, beside the usual ones
    kind = "table"

    def drop_empty_columns(self, keep: tuple[str, ...] = ()) -> Table:
        rows = [row for group in self.groups for row in group]
        used = [i for i, name in enumerate(self.columns)
                if name in keep or any(rounded(name, row[i]) for row in rows)]
        return Table(self.name, self.caption, [self.columns[i] for i in used],
                     [[[row[i] for i in used] for row in group] for group in self.groups],
                     self.headings)

    def _bar_of(self, column: str) -> str | None:
        bar = "standard_error" if column == "mean" else error_id(column)
        return bar if bar in self.columns else None

    @functools.cached_property
    def _shown(self) -> dict[str, str | None]:
        """Each column that a reader sees, and that of the bar in its cell."""
        bars = {column: self._bar_of(column) for column in self.columns}
        return {column: bar for column, bar in bars.items() if column not in bars.values()}

    @property
    def names(self) -> list[str]:
        names = names_of(self.columns)
        return [names[column] for column in self._shown]

    def is_text(self) -> list[bool]:
        first = dict(zip(self.columns, self.groups[0][0]))
        return [isinstance(first[column], str) for column in self._shown]

    def cells(self, row: list[Any]) -> list[str]:
        own = dict(zip(self.columns, row))
        return [str(own[column]) if isinstance(own[column], LowerBound)
                else with_error(own[column], own[bar]) if bar else rounded(column, own[column])
                for column, bar in self._shown.items()]

    def save_csv(self, path: Path) -> None:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(names_of(self.columns).values())
        writer.writerows(map(_csv_cell, row) for group in self.groups for row in group)
        save(path, text.getvalue())

    def save_latex(self, path: Path) -> None:
        def line(cells: Iterable[str]) -> str:
            return " & ".join(cells) + r" \\"

        is_text = self.is_text()
        lines = [r"\begin{tabular}{" + "".join("l" if text else "r" for text in is_text) + "}",
                 r"\hline",
                 line(self.headings.get(key) or latex.heading(name)
                      for key, name in zip(self._shown, self.names))]
        for group in self.groups:
            lines.append(r"\hline")
            lines += [line(map(latex.cell, self.cells(row), is_text)) for row in group]
        save(path, "\n".join([*lines, r"\hline", r"\end{tabular}", ""]))

    def save(self, folder: Path, prefix: str) -> None:
        self.save_csv(folder / f"{prefix}{self.name}.csv")
        self.save_latex(folder / f"{prefix}{self.name}.tex")


@dataclass
class Plot:
    name: str
    caption: str
    figure: Figure
    data_url: str = ""  # once it is rendered
    kind = "plot"


@dataclass
class Player:
    """Snapshots for the page's slider."""
    caption: str
    data: dict[str, Any]
    kind = "player"


Block = Union[Table, Plot, Player]


@dataclass
class Section:
    name: str
    title: str
    summary: str
    blocks: list[Block] = field(default_factory=list)
    diagnostics: list[Block] = field(default_factory=list)  # of the solver, which the page folds
