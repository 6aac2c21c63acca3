"""The columns of a study's runs by their ids, and each run's series and fields."""
from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np

from .columns import Array
from .names import NameIndex
from .store import Store


class Eigenvalues(NamedTuple):
    """Equally long arrays, with an element for each eigenvalue."""

    floquet: Array
    values: Array  # complex
    errors: Array


class RunTable:
    """What the public `Results`, its views and the report all read."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.index = NameIndex(store.columns, "column")
        self.names = self.index.names  # as the user sees them, by id

    @functools.cached_property
    def series(self) -> NameIndex:
        return NameIndex(self.store.names("series"), "series")

    def __len__(self) -> int:
        return len(self.store.columns["run"])

    def __getitem__(self, key: str) -> Array:
        """NaN if the file is older than that column."""
        return self.store.columns[key] if key in self.names else np.full(len(self), np.nan)

    @property
    def is_reference(self) -> Array:
        return np.isin(self["run"], self["reference_run"])

    @property
    def is_stepped(self) -> Array:
        """False for the runs that only find a travelling wave."""
        return np.asarray(self["T"] != self["start"])

    def swept(self) -> list[str]:
        """The keys and parameters that have lists, and the case if there are several."""
        swept = self.store.attributes.get("swept", "").split() + ["case"]
        return [key for key in self.names if key in swept and len(set(self[key])) > 1]


class StoredRun:
    """One row of a RunTable, with its arrays."""

    def __init__(self, table: RunTable, number: int) -> None:
        self._table = table
        self._store = table.store
        self.number = number

    def cell(self, key: str) -> Any:
        """By the id of its column, which no name of the user's can hide."""
        return self._table[key][self.number]

    def _stored_times(self, path: str) -> Array:
        # A killed run may have written more than its last checkpoint vouches for.
        times = self._store.read(path, self.number)
        return np.asarray(times[times <= self.cell("t_reached")])

    def series(self, name: str) -> Array:
        """One time series, such as "t", "mass" or "error_linf", without its unused samples."""
        count = len(self._stored_times("series/t"))
        return self._store.read("series/" + self._table.series[name], (self.number, slice(count)))

    @property
    def times(self) -> Array:
        """The times of the snapshots."""
        return self._stored_times("fields/t")

    @property
    def _points(self) -> int:
        return int(self.cell("points" if self.cell("points") > 0 else "N"))

    @property
    def x(self) -> Array:
        """The points of the stored fields."""
        left, right = self.cell("xmin"), self.cell("xmax")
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
        has_exact = self.cell("status") == "ok" and self.cell("error_source") == "exact"
        if not has_exact or not len(self.times):
            return None
        return self._store.read("fields/exact", (self.number, slice(self._points)))

    @property
    def has_eigenvalues(self) -> bool:
        return bool(np.isfinite(self.cell("growth_rate")))

    def _require_eigenvalues(self) -> None:
        if not self.has_eigenvalues:
            raise ValueError(f"run {self.number} has no eigenvalues; give stability.floquet, and "
                             "let the run end")

    def eigenvalues(self) -> Eigenvalues:
        """Those that are resolved, or surely grow or decay. For each exponent, the most unstable
        comes first."""
        self._require_eigenvalues()
        floquet, real, imag, errors = (self._store.read("eigenvalues/" + name, self.number)
                                       for name in ("floquet", "real", "imag", "error"))
        known = ~np.isnan(real)
        return Eigenvalues(floquet[np.nonzero(known)[0]], (real + 1j * imag)[known], errors[known])

    def eigenmode(self) -> Array | None:
        """The most unstable mode at the points `x`: complex, and 1 where it is largest. None if
        the wave is stable."""
        self._require_eigenvalues()
        if self.cell("growth_rate") == 0:
            return None
        if not len(self.times):
            raise ValueError(f"run {self.number} stores no fields; raise output.snapshots")
        real, imag = self._store.read("fields/eigenmode",
                                      (self.number, slice(None), slice(self._points)))
        return np.asarray(real + 1j * imag)
