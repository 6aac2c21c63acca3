"""A results file and its runs. Series and fields are read only when asked for."""
from __future__ import annotations

import errno
import os
import weakref
from contextlib import ExitStack, contextmanager
from typing import Any, Iterator

import h5py
import numpy as np

from .columns import (ENDED, OWN_PREFIX, Array, Columns, apply_choices, drop_uncommitted,
                      is_parameter, is_text, read_column, text_matches)
from .errors import ResultsError
from .program import statistics

FORMAT_VERSION = 3
SIGNATURE = b"\x89HDF\r\n\x1a\n"


def _number(value: Any) -> float:
    return float({"true": 1, "false": 0}.get(str(value).lower(), value))


def load(path: str | os.PathLike[str]) -> Results:
    """Opens a results file, also one that a job is still writing."""
    return Results(path)


class Results:
    """A sequence of runs. `results["dt"]` is a column, and `results[3]` a run."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.fspath(path)
        self._closer = ExitStack()
        weakref.finalize(self, self._closer.close)
        try:
            self._open()
        except ResultsError:
            self.close()
            raise

    def _open(self) -> None:
        try:
            stream = self._closer.enter_context(open(self.path, "rb"))
            start = stream.read(len(SIGNATURE))
        except OSError as error:
            raise ResultsError(
                f"cannot read '{self.path}': {error.strerror}; check the path") from error
        if start != SIGNATURE:
            raise ResultsError(
                f"'{self.path}' is not an HDF5 file; name a results file that 'gkdv run' wrote")
        with self._reading():
            # Given the path, HDF5 would share one open file with h5py and xarray in this process,
            # and refuse whichever came second with other flags. A stream takes no lock either.
            self._file = self._closer.enter_context(h5py.File(stream, "r"))
            self.attributes: dict[str, Any] = dict(self._file.attrs)
            version = self._check_format()
            runs = self._file["runs"]
            # The mark first: what a running job wrote before it is then there to be read.
            status = read_column(runs["status"])
            self.columns: Columns = {
                name: status if name == "status" else read_column(runs[name])
                for name in runs.attrs["columns"].split()}
            self._roles = {name: str(runs[name].attrs["role"]) for name in self.columns}
            self._parameters = [name for name in self.columns if is_parameter(runs[name], version)]
            drop_uncommitted(self.columns, self._roles, self._file["commit/row"][:])
            apply_choices(self.columns, self._parameters, runs)
            self.complete = bool(self._file["commit/tables"][0] == 1
                                 and np.isin(status, ENDED).all())

    def _check_format(self) -> int:
        if "format_version" not in self.attributes or "program" not in self.attributes:
            raise ResultsError(
                f"'{self.path}' is not a gkdv results file; name one that 'gkdv run' wrote")
        version = int(self.attributes["format_version"])
        if version > FORMAT_VERSION:
            raise ResultsError(f"'{self.path}' has format version {version}, and this gkdv reads "
                               f"up to {FORMAT_VERSION}; use a newer gkdv")
        return version

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, KeyError, ValueError, RuntimeError, TypeError, IndexError) as error:
            if isinstance(error, OSError) and error.errno in (errno.EIO, errno.ESTALE):
                raise ResultsError(f"cannot read '{self.path}': {error.strerror}; check the disk, "
                                   "and try again") from error
            raise ResultsError(f"'{self.path}' is damaged ({error}); copy it again from its "
                               "source, or run the study again") from error

    def _read(self, path: str, index: Any) -> Array:
        if not self._file:
            raise ValueError(f"'{self.path}' is closed")
        with self._reading():
            return np.asarray(self._file[path][index])

    def close(self) -> None:
        self._closer.close()

    def __enter__(self) -> Results:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __len__(self) -> int:
        return len(self.columns["run"])

    def __iter__(self) -> Iterator[Run]:
        return (Run(self, number) for number in range(len(self)))

    def __getitem__(self, key: int | str) -> Any:
        if not isinstance(key, str):
            return Run(self, range(len(self))[key])
        if key in self.columns:
            return self.columns[key]
        for name, column in self.columns.items():
            if name.lower() == key.lower():
                return column
        raise KeyError(f"no column '{key}'; there are {', '.join(self.columns)}")

    def select(self, **wanted: Any) -> list[Run]:
        """The runs whose columns have these values. A list allows any of its values.

        Numbers match to 1e-9, and `dt` matches the step asked for as well as the one used. Names
        may be spelled as in a study file. `warnings` matches the runs that have all of those named.
        """
        chosen = np.ones(len(self), dtype=bool)
        for name, values in wanted.items():
            matches = np.zeros_like(chosen)
            for column in [self[name]] + ([self["dt_requested"]] if name.lower() == "dt" else []):
                for value in np.atleast_1d(values):
                    matches |= (text_matches(name.lower(), column, str(value)) if is_text(column)
                                else np.isclose(column, _number(value), rtol=1e-9, atol=0))
            chosen &= matches
        return [Run(self, int(number)) for number in np.flatnonzero(chosen)]

    def table(self, name: str) -> Columns:
        """The "convergence", "stability" or "statistics" table; empty if the study has none."""
        if name == "statistics":
            return statistics(self.path)
        if name not in ("convergence", "stability"):
            raise KeyError(f"no table '{name}'; there are convergence, stability and statistics")
        with self._reading():
            group = self._file["tables"][name] if name in list(self._file["tables"]) else None
            names = group.attrs["columns"].split() if group else []
            return {column: read_column(group[column]) for column in names}

    def to_xarray(self) -> Any:
        """A Dataset with a dimension for the members and each swept key. Arrays are read lazily."""
        from .labelled import to_xarray  # only those who call this need xarray
        return to_xarray(self)


class Run:
    """One run. `run["dt"]` is its cell of a column. A pending run has no series or fields."""

    def __init__(self, results: Results, number: int) -> None:
        self._results = results
        self.number = number

    def __getitem__(self, column: str) -> Any:
        return self._results[column][self.number]

    def __repr__(self) -> str:
        return f"<run {self.number}: {self['scheme']}, dt = {self['dt']:g}, {self['status']}>"

    def _stored_times(self, path: str) -> Array:
        # A killed run may have written more than its last checkpoint vouches for.
        times = self._results._read(path, self.number)
        return np.asarray(times[times <= self["t_reached"]])

    def series(self, name: str) -> Array:
        """One time series, such as "t", "mass" or "error_linf", without its unused samples."""
        known = [key for key in self._results._file["series"] if key not in ("run", "sample")]
        if name not in known:
            raise KeyError(f"no series '{name}'; there are {', '.join(known)}")
        count = len(self._stored_times("series/t"))
        return self._results._read(f"series/{name}", (self.number, slice(count)))

    @property
    def times(self) -> Array:
        """The times of the snapshots."""
        return self._stored_times("fields/t")

    @property
    def _points(self) -> int:
        results = self._results
        name = OWN_PREFIX + "points" if OWN_PREFIX + "points" in results.columns else "points"
        is_stored = name in results.columns and name not in results._parameters
        return int(self[name] if is_stored and self[name] > 0 else self["N"])

    @property
    def x(self) -> Array:
        """The points of the stored fields."""
        spacing = (self["xmax"] - self["xmin"]) / self._points
        return np.asarray(self["xmin"] + spacing * np.arange(self._points))

    def draws(self, name: str) -> Array:
        """The vector that this run has drawn for a parameter. A single number is in its column."""
        if name not in self._results._file.get("draws", ()):
            raise KeyError(f"no vector '{name}' was drawn")
        values = self._results._read(f"draws/{name}", self.number)
        return np.asarray(values[~np.isnan(values)])

    def field(self, snapshot: int = -1) -> Array:
        """u at one snapshot; by default the last."""
        count = len(self.times)
        if not -count <= snapshot < count:
            raise IndexError(f"run {self.number} has {count} snapshots")
        return self._results._read("fields/u",
                                   (self.number, snapshot % count, slice(self._points)))

    def fields(self) -> Array:
        """u at all snapshots, as [snapshot, point]."""
        return self._results._read(
            "fields/u", (self.number, slice(len(self.times)), slice(self._points)))

    def exact(self) -> Array | None:
        """The exact solution at T, if the run has one, is ok and stores snapshots."""
        if self["status"] != "ok" or self["error_source"] != "exact" or not len(self.times):
            return None
        return self._results._read("fields/exact", (self.number, slice(self._points)))
