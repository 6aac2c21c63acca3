"""The results of a study, and its runs."""
from __future__ import annotations

import os
from typing import Any, Iterator

import numpy as np

from .columns import Columns, is_text, text_matches
from .display import as_html, summary
from .errors import InputError
from .file_store import FileStore
from .run_table import RunTable, StoredRun

TABLES = ("convergence", "stability", "statistics", "eigenvalues")


def _number(value: Any) -> float:
    return float({"true": 1, "false": 0}.get(str(value).lower(), value))


def load(path: str | os.PathLike[str]) -> Results:
    """Opens a results file, also one that a job is still writing."""
    return Results(path)


class Results:
    """A sequence of runs. `results["dt"]` is a column, and `results[3]` a run."""

    def __init__(self, source: str | os.PathLike[str] | RunTable) -> None:
        self._table = source if isinstance(source, RunTable) else RunTable(FileStore(source))
        self._store = self._table.store
        self.path: Any = self._store.path  # None for results in memory
        self.complete: bool = self._store.complete

    @property
    def columns(self) -> Columns:
        """All columns by their names, read-only."""
        return {name: np.broadcast_to(self._table[key], len(self))
                for key, name in self._table.names.items()}

    @property
    def attributes(self) -> dict[str, Any]:
        return dict(self._store.attributes)

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Writes the usual results file, for `gkdv report`, `gkdv.load` and `--extend`."""
        if os.path.lexists(path) and not overwrite:
            raise InputError(f"'{os.fspath(path)}' exists; name another file, or replace it with "
                             "overwrite=True")
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"'{os.fspath(path)}' is a folder or a device; name a file")
        self._store.save(os.fspath(path))

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Results:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __len__(self) -> int:
        return len(self._table)

    def __iter__(self) -> Iterator[Run]:
        return (Run(self._table, number) for number in range(len(self)))

    def __getitem__(self, key: int | str) -> Any:
        if not isinstance(key, str):
            return Run(self._table, range(len(self))[key])
        return self._table[self._table.index[key]].copy()

    def select(self, **wanted: Any) -> list[Run]:
        """The runs whose columns have these values. A list allows any of its values.

        Numbers match to 1e-9, and `dt` matches the step asked for as well as the one used. Names
        may be spelled as in a study file. `warnings` matches the runs that have all of those named.
        """
        chosen = np.ones(len(self), dtype=bool)
        for name, values in wanted.items():
            matches = np.zeros_like(chosen)
            key = self._table.index[name]
            for column in [self._table[key]] + [self._table["dt_requested"]] * (key == "dt"):
                for value in np.atleast_1d(values):
                    matches |= (text_matches(key, column, str(value)) if is_text(column)
                                else np.isclose(column, _number(value), rtol=1e-9, atol=0))
            chosen &= matches
        return [Run(self._table, int(number)) for number in np.flatnonzero(chosen)]

    def table(self, name: str) -> Columns:
        """The table "convergence", "stability", "statistics" or "eigenvalues"; empty if the
        study has none."""
        if name not in TABLES:
            raise KeyError(f"no table '{name}'; there are {', '.join(TABLES)}")
        return self._store.table(name)

    def plot(self) -> Any:
        """A matplotlib figure of what the study asks: its rates, its measures, or its fields."""
        from .plots import plot_results  # matplotlib takes long to import
        return plot_results(self._table)

    def __repr__(self) -> str:
        return f"<{summary(self._table)}>"

    def _repr_html_(self) -> str:
        return as_html(self._table)

    def to_xarray(self) -> Any:
        """A Dataset with a dimension for the members and each swept key. Arrays are read lazily."""
        from .labelled import to_xarray  # only those who call this need xarray
        return to_xarray(self._table)


class Run(StoredRun):
    """One run. `run["dt"]` is its cell of a column. A pending run has no series or fields."""

    def __getitem__(self, column: str) -> Any:
        return self.cell(self._table.index[column])

    def __repr__(self) -> str:
        scheme, dt, status = map(self.cell, ("scheme", "dt", "status"))
        is_stepped = self._table.is_stepped[self.number]
        what = f"{scheme}, dt = {dt:g}" if is_stepped else f"speed = {self.cell('speed'):g}"
        return f"<run {self.number}: {what}, {status}>"

    def plot(self) -> Any:
        """A matplotlib figure of u: over x and t, and at the first and the last snapshot; and
        of its eigenvalues."""
        from .plots import plot_run
        return plot_run(self)
