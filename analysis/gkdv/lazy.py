"""Series and fields for xarray, which are read when they are used."""
from __future__ import annotations

import os
from typing import Any

import numpy as np
import xarray
from xarray.core import indexing

from .columns import Array
from .errors import ResultsError
from .results import Results


class SharedResults:
    """Opens the file again once it is closed, or in another process. Copies share it."""

    def __init__(self, results: Results) -> None:
        self._results: Results | None = results
        self._path = results.path and os.path.abspath(results.path)
        self._identity = self._identity_of(results)

    @staticmethod
    def _identity_of(results: Results) -> tuple[Any, ...]:
        return len(results), *map(results.attributes.get, ("created", "study", "command_line"))

    def get(self) -> Results:
        if self._results is None or not self._results._store.is_open():
            results = Results(self._path)
            if self._identity_of(results) != self._identity:
                raise ResultsError(f"'{self._path}' has been written again since this Dataset was "
                                   "made; make it anew, or call its load() first")
            self._results = results
        return self._results

    def close(self) -> None:
        if self._results is not None:
            self._results.close()

    def __deepcopy__(self, memo: dict[int, Any]) -> SharedResults:
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_results": None}


class Rows(xarray.backends.BackendArray):  # type: ignore[misc]
    """A dataset whose first index, the run, is spread over several dimensions. -1 is no run."""

    def __init__(self, shared: SharedResults, path: str, runs: Array) -> None:
        self.shared, self.path, self.runs = shared, path, runs
        self.shape = (*runs.shape, *shared.get()._store.shape(path)[1:])
        self.dtype = np.dtype(float)

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC,
                                                  self._read)

    def _read(self, key: tuple[Any, ...]) -> Array:
        results = self.shared.get()
        runs, rest = np.asarray(self.runs[key[:self.runs.ndim]]), key[self.runs.ndim:]
        shape = np.broadcast_to(0.0, self.shape[self.runs.ndim:])[rest].shape
        values = np.full((runs.size, *shape), np.nan)
        for place, run in enumerate(runs.flat):
            if run >= 0:
                values[place] = np.where(self._is_written(results, run)[rest],
                                         results._store.read(self.path, (run, *rest)), np.nan)
        return values.reshape(runs.shape + shape)

    def _is_written(self, results: Results, run: int) -> Array:
        """A run under way has only a place for the snapshots to come."""
        inner = self.shape[self.runs.ndim:]
        is_partial = results._own("status")[run] == "partial"
        if not is_partial or self.path not in ("fields/u", "fields/x"):
            return np.broadcast_to(True, inner)
        taken = ~np.isnan(results._store.read("fields/t", run))
        return np.broadcast_to(taken[:, np.newaxis] if len(inner) > 1 else taken[0], inner)
