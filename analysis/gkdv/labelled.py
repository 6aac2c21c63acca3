"""The results as an xarray Dataset, with a dimension for each swept key."""
from __future__ import annotations

from typing import Any, Protocol

import numpy as np
import xarray
from xarray.core import indexing

from .columns import OWN_PREFIX, Array, Columns, is_text


class Stored(Protocol):
    """What this needs of a `Results`."""

    attributes: dict[str, Any]
    columns: Columns
    _file: Any
    _parameters: list[str]
    _roles: dict[str, str]

    def __len__(self) -> int: ...

    def _read(self, path: str, index: Any) -> Array: ...


class _Rows(xarray.backends.BackendArray):  # type: ignore[misc]
    """A dataset whose first index, the run, is spread over several dimensions."""

    def __init__(self, results: Stored, path: str, runs: Array) -> None:
        self.results, self.path, self.runs = results, path, runs
        self.shape = (*runs.shape, *results._file[path].shape[1:])
        self.dtype = np.dtype(float)

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC,
                                                  self._read)

    def _read(self, key: tuple[Any, ...]) -> Array:
        runs, rest = np.asarray(self.runs[key[:self.runs.ndim]]), key[self.runs.ndim:]
        shape = np.broadcast_to(0.0, self.shape[self.runs.ndim:])[rest].shape
        values = np.full((runs.size, *shape), np.nan)
        for place, run in enumerate(runs.flat):
            if run >= 0:
                values[place] = np.where(self._is_written(run)[rest],
                                         self.results._read(self.path, (run, *rest)), np.nan)
        return values.reshape(runs.shape + shape)

    def _is_written(self, run: int) -> Array:
        """A run under way has only a place for the snapshots to come."""
        inner = self.shape[self.runs.ndim:]
        is_partial = self.results.columns["status"][run] == "partial"
        if not is_partial or self.path not in ("fields/u", "fields/x"):
            return np.broadcast_to(True, inner)
        taken = ~np.isnan(self.results._read("fields/t", run))
        return np.broadcast_to(taken[:, np.newaxis] if len(inner) > 1 else taken[0], inner)


def _in_order(column: Array) -> tuple[Array, Array]:
    """The distinct values in order of appearance, and each cell's place among them."""
    values, first, places = np.unique(column, return_index=True, return_inverse=True)
    return values[np.argsort(first)], np.argsort(np.argsort(first))[places]


def _dimensions(results: Stored, runs: Array) -> tuple[dict[str, Array], Array]:
    """The coordinates, and the run at each of their combinations, or -1."""
    swept = results.attributes.get("swept", "").split()
    found = {}
    for name, column in results.columns.items():
        own = name.removeprefix(OWN_PREFIX)
        is_parameter = name in results._parameters
        key = "parameters." + own.removeprefix("parameters.") if is_parameter else own
        if key in swept or key == "case":
            values, places = _in_order(column[runs])
            if len(values) > 1:
                found["dt" if key == "dt_requested" else name] = values, places
    found = dict(sorted(found.items(), key=lambda item: item[0].endswith(("member", "source_row"))))
    shape = [len(values) for values, _ in found.values()]
    if np.prod(shape, dtype=float) <= 20 * len(runs):
        grid = np.full(shape, -1)
        grid[tuple(places for _, places in found.values())] = runs if found else runs[0]
        if (grid >= 0).sum() == len(runs):
            return {name: values.astype(int) if name.endswith(("member", "source_row"))
                    and np.isfinite(values).all() else values
                    for name, (values, _) in found.items()}, grid
    return {"run": runs}, runs


def _shared(results: Stored, path: str, runs: Array) -> Array | None:
    """The row that all these runs have, rounding aside."""
    first = results._read(path, runs[0]) if len(runs) else np.array([np.nan])
    for start in range(0, len(results), 1000):
        rows = results._read(path, slice(start, start + 1000))[
            runs[(runs >= start) & (runs < start + 1000)] - start]
        if not (np.abs(rows - first) <= 1e-13 * np.abs(first).max()).all():
            return None
    return first if len(runs) else None


def to_xarray(results: Stored) -> xarray.Dataset:
    def own(name: str) -> Array:
        return results.columns.get(OWN_PREFIX + name, results.columns[name])

    runs = np.flatnonzero(~np.isin(own("run"), own("reference_run")))
    coordinates, grid = _dimensions(results, runs)
    names = tuple(coordinates)
    variables: dict[str, Any] = {}
    for name, column in results.columns.items():
        cells = column[grid] if grid.min() >= 0 else np.where(
            grid >= 0, column[grid], "" if is_text(column) else np.nan)
        variables["dt_used" if name == "dt" and "dt" in names else name] = names, cells
    for name in (*names, "x", "t", "u", "time"):
        if name in variables and name not in names:
            variables["parameters." + name] = variables[name]
        variables.pop(name, None)

    begun = np.where((grid >= 0) & (own("status")[grid] != "pending"), grid, -1)

    def add(name: str, path: str, *inner: str) -> None:
        variables[name] = xarray.Variable((*names, *inner),
                                          indexing.LazilyIndexedArray(_Rows(results, path, begun)))

    def add_axis(name: str, path: str, otherwise: str) -> str:
        """Values that all runs share become a coordinate."""
        shared = _shared(results, path, runs[own("status")[runs] == "ok"])
        if shared is None or name in names:
            add(name if name not in names else f"{otherwise}_{name}", path, otherwise)
            return otherwise
        coordinates[name] = shared
        return name

    sample = add_axis("t", "series/t", "sample")
    for name in set(results._file["series"]) - {"t", "run", "sample"}:
        add(name + "_series" * (name in results.columns), f"series/{name}", sample)
    add("u", "fields/u", add_axis("time", "fields/t", "snapshot"),
        add_axis("x", "fields/x", "point"))
    for name in results._file.get("draws", ()):
        add(name + "_draws", f"draws/{name}", name + "_index")
    return xarray.Dataset(variables, coordinates, {"study": results.attributes.get("study", "")})
