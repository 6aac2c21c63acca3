"""The runs of all files in one table, and ways to group and name them."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Iterable, List, Sequence

import numpy as np

from ..columns import Array, Columns, answer_ids, is_empty, is_censored, is_text
from ..names import plain_name
from ..run_table import RunTable, StoredRun

Rows = List[int]

# These follow from other columns, or do not change what is solved.
DERIVED = ("path", "xmax", "potential", "data_checksum", "endpoint", "measures", "tableau",
           "found", "between_from", "between_to")
# Columns that the report needs and older files lack, with their role and their value there.
LATER_COLUMNS = {"start": ("problem", 0.0), "goal": ("method", np.nan),
                 "error_estimate": ("result", np.nan), "chosen_stages": ("result", np.nan),
                 "ensemble": ("bookkeeping", np.nan), "triggered": ("result", np.nan)}
# A description of a problem leaves these out.
USUAL_VALUES = {"nonlinearity": 1, "dispersion": 1, "start": 0, "periods": 1, "wave_mean": 0}
SWITCHES = ("project", "dealias", "truncated")
CHOICES = ("scheme", "N", "dt", "tolerance")


class LowerBound(float):
    """The time of an event that has not come."""

    def __str__(self) -> str:
        return f"> {self:.8g}"


def show(value: Any) -> str:
    return value if isinstance(value, str) else "" if is_empty(value) else f"{value:.6g}"


class Catalogue:
    """Columns go by their ids."""

    def __init__(self, files: Sequence[RunTable]) -> None:
        self.files = files
        self.roles = {name: role for file in files for name, role in file.store.roles.items()}
        self.roles.update({name: role for name, (role, _) in LATER_COLUMNS.items()})
        self.columns: Columns = {name: self._join(name) for name in self.roles}
        self.file_of = np.repeat(np.arange(len(files)), [len(file) for file in files])
        self.everything: Rows = list(range(len(self.file_of)))
        self._missing = np.full(len(self.file_of), np.nan)
        self.is_reference = np.concatenate([file.is_reference for file in files])
        self.is_stepped = np.concatenate([file.is_stepped for file in files])
        paths = [str(file.store.path) for file in files]
        names = [Path(path).name for path in paths]
        self.file_names = names if len(set(names)) == len(names) else paths
        self.paths = [os.path.abspath(path) for path in paths]

        self.problem_keys = [name for name in self.with_role("problem") if name != "path"]
        self.method_keys = self.with_role("method")
        self.keys = self.problem_keys + self.method_keys
        self._codes = {name: self._encode(self.columns[name])
                       for name in self.with_role("problem", "method", "helper", "bookkeeping")}
        self._codes["(file)"] = self.file_of
        # What gkdv has chosen follows from the goal, and does not tell runs apart.
        for name in CHOICES:
            rows = [row for row in self.everything if self.is_chosen(row, name)]
            for key in [name] + ["max_iterations"] * (name == "scheme"):
                self._codes[key][rows] = -1
        # Nor does what a threshold has given.
        for row in self.everything:
            for key in show(self["found"][row]).split():
                self._codes[key][row] = -1

    def has_list(self, row: int, name: str) -> bool:
        """Whether the study sweeps it, and it does not just follow from what is swept."""
        swept = self.files[self.file_of[row]].store.attributes.get("swept")
        if swept is None:  # format 1 does not say
            return name in self.keys
        return name in ("dt" if key == "dt_requested" else key for key in swept.split())

    def is_chosen(self, row: int, name: str) -> bool:
        return name in CHOICES and name in show(self["chosen"][row]).split()

    def _join(self, name: str) -> Array:
        parts = [file.store.columns.get(name) for file in self.files]
        text = any(part is not None and is_text(part) for part in parts)
        default = LATER_COLUMNS[name][1] if name in LATER_COLUMNS else np.nan
        blank = np.array("" if text else default, dtype=object if text else float)
        return np.concatenate([np.full(len(file), blank) if part is None else part
                               for file, part in zip(self.files, parts)])

    @staticmethod
    def _encode(column: Array) -> Array:
        """Equal numbers for equal cells, where 30*pi and its 14 digits are equal."""
        known: dict[str, int] = {}
        codes = {value: known.setdefault(value if isinstance(value, str) else f"{value:.13g}",
                                         len(known))
                 for value in set(column.tolist()) if not is_empty(value)}
        return np.array([codes.get(value, -1) for value in column.tolist()])

    def __getitem__(self, name: str) -> Array:
        """NaN if all files are older than that column."""
        return self.columns.get(name, self._missing)

    def cells(self, name: str) -> list[Any]:
        """A column as tables show it."""
        cells: list[Any] = self[name].tolist()
        if name == "t_reached":
            for row in np.flatnonzero(is_censored(self)):
                cells[row] = LowerBound(cells[row])
        return cells

    def with_role(self, *roles: str) -> list[str]:
        return [name for name, role in self.roles.items() if role in roles]

    def answers(self, rows: Rows) -> list[str]:
        """The measures that some of these runs have, after the growth rate and t_reached."""
        return [name for name in answer_ids(self.roles, lambda key: self[key][rows])
                if name == "t_reached" or np.isfinite(self[name][rows]).any()]

    def order(self, row: int) -> int:
        """That of its scheme."""
        tableau, scheme = self["tableau"][row], self["scheme"][row]
        if not is_empty(tableau):
            return int(tableau.removeprefix("order ").partition(";")[0])
        return int(scheme.rpartition("rk")[2]) if "rk" in scheme else 2

    def run(self, row: int) -> StoredRun:
        return StoredRun(self.files[self.file_of[row]], int(self["run"][row]))

    def where(self, rows: Rows, name: str, *values: Any) -> Rows:
        return [row for row in rows if self[name][row] in values]

    def group(self, rows: Rows, names: Iterable[str]) -> list[Rows]:
        """The rows that agree in these columns, in order of appearance."""
        groups: dict[tuple[int, ...], Rows] = {}
        keys = np.array([self._codes[name][rows] for name in names] + [np.zeros(len(rows), int)])
        for row, key in zip(rows, keys.T.tolist()):
            groups.setdefault(tuple(key), []).append(row)
        return list(groups.values())

    def like(self, row: int, names: Iterable[str]) -> Rows:
        same = np.all([self._codes[name] == self._codes[name][row] for name in names], axis=0)
        return [int(other) for other in np.flatnonzero(same)]

    def count_values(self, rows: Rows, name: str) -> int:
        return len(set(self._codes[name][rows].tolist()) - {-1})

    def varying(self, rows: Rows, names: Iterable[str]) -> list[str]:
        found = [name for name in names if self.count_values(rows, name) > 1
                 or (name == "c0" and self._has_default_and_given_c0(rows))]
        return [name for name in found
                if name not in DERIVED and not (name == "xmin" and "L" in found)]

    def _has_default_and_given_c0(self, rows: Rows) -> bool:
        return len({is_empty(self["c0"][row]) for row in rows
                    if "sav" in self["scheme"][row]}) == 2

    def settings(self, row: int, names: Iterable[str]) -> str:
        parts = []
        for name in names:
            value = self[name][row]
            if name in SWITCHES:
                parts += [f"{name}ed"] if value else []
            elif not is_empty(value):
                parts.append(f"{plain_name(name)} = " * (name != "scheme") + show(value))
        return ", ".join(parts)

    def labels(self, rows: Rows, leave_out: Sequence[str] = ()) -> list[str]:
        """For each row, its scheme and whatever else tells it from the others."""
        names = [name for name in self.varying(rows, self.method_keys)
                 if name != "scheme" and name not in leave_out]
        labels = [self.settings(row, ["scheme", *names]) for row in rows]
        return [f"{label} ({self.file_names[self.file_of[row]]})" if labels.count(label) > 1
                and self.count_values(rows, "(file)") > 1 else label
                for row, label in zip(rows, labels)]

    def describe_problem(self, row: int, leave_out: Sequence[str] = ()) -> str:
        hidden = {"kind", "exact", "potential", "data_checksum", "measures", "floquet_list",
                  "found", "between_from", "between_to",
                  *leave_out}
        hidden |= {"xmin", "xmax"} if self["xmin"][row] == -self["xmax"][row] else {"L"}
        hidden |= {name for name, usual in USUAL_VALUES.items() if self[name][row] == usual}
        if not self.is_stepped[row]:
            hidden.add("T")
        if is_empty(self["u0"][row]):
            hidden.remove("exact")
        return self.settings(row, [key for key in self.with_role("problem") if key not in hidden])
