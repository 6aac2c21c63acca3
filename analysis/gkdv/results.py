"""The results of a study, and its runs."""
from __future__ import annotations

import functools
import os
from typing import Any, Iterator

import numpy as np

from .columns import Array, Columns, is_text, text_matches
from .errors import InputError
from .file_store import FileStore
from .names import Directory
from .store import Store


def _number(value: Any) -> float:
    return float({"true": 1, "false": 0}.get(str(value).lower(), value))


def load(path: str | os.PathLike[str]) -> Results:
    """Opens a results file, also one that a job is still writing."""
    return Results(path)


class Results:
    """A sequence of runs. `results["dt"]` is a column, and `results[3]` a run."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._take(FileStore(path))

    @classmethod
    def _of(cls, store: Store) -> Results:
        results = cls.__new__(cls)
        results._take(store)
        return results

    def _take(self, store: Store) -> None:
        self._store = store
        self.path: Any = store.path  # None for results in memory
        self.complete: bool = store.complete
        self._cells = store.columns  # by their ids
        self._directory = Directory(store.columns, "column")

    @functools.cached_property
    def _series(self) -> Directory:
        return Directory(self._store.names("series"), "series")

    def _by_id(self, key: str) -> Array:
        """NaN if the file is older than that column."""
        return self._cells[key] if key in self._cells else np.full(len(self), np.nan)

    @property
    def columns(self) -> Columns:
        """All columns by their names, read-only."""
        return {name: np.broadcast_to(self._cells[key], len(self))
                for key, name in self._directory.names.items()}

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
        return len(self._cells["run"])

    def __iter__(self) -> Iterator[Run]:
        return (Run(self, number) for number in range(len(self)))

    def __getitem__(self, key: int | str) -> Any:
        if not isinstance(key, str):
            return Run(self, range(len(self))[key])
        return self._cells[self._directory[key]].copy()

    def select(self, **wanted: Any) -> list[Run]:
        """The runs whose columns have these values. A list allows any of its values.

        Numbers match to 1e-9, and `dt` matches the step asked for as well as the one used. Names
        may be spelled as in a study file. `warnings` matches the runs that have all of those named.
        """
        chosen = np.ones(len(self), dtype=bool)
        for name, values in wanted.items():
            matches = np.zeros_like(chosen)
            key = self._directory[name]
            for column in map(self._by_id, [key] + ["dt_requested"] * (key == "dt")):
                for value in np.atleast_1d(values):
                    matches |= (text_matches(key, column, str(value)) if is_text(column)
                                else np.isclose(column, _number(value), rtol=1e-9, atol=0))
            chosen &= matches
        return [Run(self, int(number)) for number in np.flatnonzero(chosen)]

    def table(self, name: str) -> Columns:
        """The "convergence", "stability" or "statistics" table; empty if the study has none."""
        if name not in ("convergence", "stability", "statistics"):
            raise KeyError(f"no table '{name}'; there are convergence, stability and statistics")
        return self._store.table(name)

    def plot(self) -> Any:
        """A matplotlib figure of what the study asks: its rates, its measures, or its fields."""
        from .plots import plot_results  # matplotlib takes long to import
        return plot_results(self)

    def __repr__(self) -> str:
        from .display import summary
        return f"<{summary(self)}>"

    def _repr_html_(self) -> str:
        from .display import as_html
        return as_html(self)

    def to_xarray(self) -> Any:
        """A Dataset with a dimension for the members and each swept key. Arrays are read lazily."""
        from .labelled import to_xarray  # only those who call this need xarray
        return to_xarray(self)


class Run:
    """One run. `run["dt"]` is its cell of a column. A pending run has no series or fields."""

    def __init__(self, results: Results, number: int) -> None:
        self._results = results
        self._store = results._store
        self.number = number

    def __getitem__(self, column: str) -> Any:
        return self._by_id(self._results._directory[column])

    def _by_id(self, key: str) -> Any:
        return self._results._by_id(key)[self.number]

    def __repr__(self) -> str:
        scheme, dt, status = map(self._by_id, ("scheme", "dt", "status"))
        return f"<run {self.number}: {scheme}, dt = {dt:g}, {status}>"

    def _stored_times(self, path: str) -> Array:
        # A killed run may have written more than its last checkpoint vouches for.
        times = self._store.read(path, self.number)
        return np.asarray(times[times <= self._by_id("t_reached")])

    def series(self, name: str) -> Array:
        """One time series, such as "t", "mass" or "error_linf", without its unused samples."""
        count = len(self._stored_times("series/t"))
        return self._store.read("series/" + self._results._series[name],
                                (self.number, slice(count)))

    @property
    def times(self) -> Array:
        """The times of the snapshots."""
        return self._stored_times("fields/t")

    @property
    def _points(self) -> int:
        return int(self._by_id("points" if self._by_id("points") > 0 else "N"))

    @property
    def x(self) -> Array:
        """The points of the stored fields."""
        left, right = self._by_id("xmin"), self._by_id("xmax")
        return np.asarray(left + (right - left) / self._points * np.arange(self._points))

    def draws(self, name: str) -> Array:
        """The vector that this run has drawn for a parameter. A single number is in its column."""
        if name not in self._store.names("draws"):
            raise KeyError(f"no vector '{name}' was drawn")
        values = self._store.read(f"draws/{name}", self.number)
        return np.asarray(values[~np.isnan(values)])

    def field(self, snapshot: int = -1) -> Array:
        """u at one snapshot; by default the last."""
        count = len(self.times)
        if not -count <= snapshot < count:
            raise IndexError(f"run {self.number} has {count} snapshots")
        return self._store.read("fields/u", (self.number, snapshot % count, slice(self._points)))

    def fields(self) -> Array:
        """u at all snapshots, as [snapshot, point]."""
        return self._store.read(
            "fields/u", (self.number, slice(len(self.times)), slice(self._points)))

    def exact(self) -> Array | None:
        """The exact solution at T, if the run has one, is ok and stores snapshots."""
        if self["status"] != "ok" or self._by_id("error_source") != "exact" or not len(self.times):
            return None
        return self._store.read("fields/exact", (self.number, slice(self._points)))

    def plot(self) -> Any:
        """A matplotlib figure of u: over x and t, and at the first and the last snapshot."""
        from .plots import plot_run
        return plot_run(self)
