"""The results as an xarray Dataset, with a dimension for each swept key."""
from __future__ import annotations

from typing import Any, Iterable

import numpy as np
import xarray
from xarray.core import indexing

from .columns import Array, is_text
from .file_store import FileStore
from .lazy import Rows, SharedStore
from .names import OWN, is_own
from .run_table import RunTable
from .store import Store, read_in_blocks

COUNTS = ("member", "source_row")


class Backend(xarray.backends.BackendEntrypoint):  # type: ignore[misc]
    """For `xarray.open_dataset(path, engine="gkdv")`, which adds a cache and copy on write."""

    description = "Opens gkdv results files"
    open_dataset_parameters = ("filename_or_obj", "drop_variables")

    def open_dataset(self, filename_or_obj: Any, *,
                     drop_variables: str | Iterable[str] | None = None) -> xarray.Dataset:
        opens_file = not isinstance(filename_or_obj, RunTable)
        table = RunTable(FileStore(filename_or_obj)) if opens_file else filename_or_obj
        shared = SharedStore(table.store)
        data = _dataset(table, shared).drop_vars(drop_variables or [], errors="ignore")
        data.set_close(shared.close if opens_file else None)
        return data


def to_xarray(table: RunTable) -> xarray.Dataset:
    data = xarray.open_dataset(table, engine=Backend)
    # Without a file to open again, a pickled Dataset must have its own values.
    return data if table.store.path else data.load()


def _in_order(column: Array) -> tuple[Array, Array]:
    """The distinct values in order of appearance, and each cell's place among them."""
    values, first, places = np.unique(column, return_index=True, return_inverse=True)
    return values[np.argsort(first)], np.argsort(np.argsort(first))[places]


def _dimensions(table: RunTable, runs: Array) -> tuple[dict[str, Array], Array]:
    """The coordinates, and the run at each of their combinations, or -1."""
    found = {}
    for key in table.swept():
        values, places = _in_order(table[key][runs])
        if len(values) > 1:
            found["dt" if key == "dt_requested" else key] = values, places
    found = dict(sorted(found.items(), key=lambda item: item[0] in COUNTS))
    shape = [len(values) for values, _ in found.values()]
    if np.prod(shape, dtype=float) <= 20 * len(runs):
        grid = np.full(shape, -1)
        grid[tuple(places for _, places in found.values())] = runs if found else runs[0]
        if (grid >= 0).sum() == len(runs):
            return {table.names[key]:
                    values.astype(int) if key in COUNTS and np.isfinite(values).all() else values
                    for key, (values, _) in found.items()}, grid
    return {"run": runs}, runs


def _shared(store: Store, path: str, runs: Array) -> Array | None:
    """The row that all these runs have, rounding aside."""
    if not len(runs):
        return None
    first = store.read(path, runs[0])
    agree = all((np.abs(rows - first) <= 1e-13 * np.abs(first).max()).all()
                for rows in read_in_blocks(store, path, runs))
    return first if agree else None


def _dataset(table: RunTable, file: SharedStore) -> xarray.Dataset:
    taken = {name for key, name in table.names.items() if not is_own(key)}

    def free(name: str) -> str:
        return OWN + name if name in taken else name

    runs = np.flatnonzero(~table.is_reference)
    coordinates, grid = _dimensions(table, runs)
    names = tuple(coordinates)
    variables: dict[str, Any] = {}
    for key, name in table.names.items():
        column = table[key]
        cells = column[grid] if grid.min() >= 0 else np.where(
            grid >= 0, column[grid], "" if is_text(column) else np.nan)
        if name not in names or key == "dt":
            variables[free("dt_used") if name in names else name] = names, cells

    begun = np.where((grid >= 0) & (table["status"][grid] != "pending"), grid, -1)

    def add(name: str, path: str, *inner: str, rows: Array = begun) -> None:
        variables[name] = xarray.Variable((*names, *inner),
                                          indexing.LazilyIndexedArray(Rows(file, path, rows)))

    def add_axis(name: str, path: str, otherwise: str) -> str:
        """Values that all runs share become a coordinate."""
        shared = _shared(file.get(), path, runs[table["status"][runs] == "ok"])
        if shared is None:
            add(free(name), path, free(otherwise))
            return free(otherwise)
        coordinates[free(name)] = shared
        return free(name)

    sample = add_axis("t", "series/t", "sample")
    for key, name in sorted(table.series.names.items()):
        if key != "t":
            add(free(name + "_series") if name in variables or name in names else name,
                f"series/{key}", sample)
    snapshot, point = add_axis("time", "fields/t", "snapshot"), add_axis("x", "fields/x", "point")
    add("u", "fields/u", snapshot, point)
    if file.get().names("eigenvalues"):
        ended = np.where(np.isfinite(table["growth_rate"][begun]), begun, -1)
        exponent, number = free("exponent"), free("eigenvalue")
        add(free("eigenvalue_floquet"), "eigenvalues/floquet", exponent, rows=ended)
        for name in ("real", "imag", "error"):
            add(free("eigenvalue_" + name), "eigenvalues/" + name, exponent, number, rows=ended)
        add(free("eigenmode"), "fields/eigenmode", free("part"), point, rows=ended)
        coordinates[free("part")] = np.array(["real", "imag"])
    for name in file.get().names("draws"):
        add(free(name + "_draws"), f"draws/{name}", free(name + "_index"))
    study = table.store.attributes.get("study", "")
    return xarray.Dataset(variables, coordinates, {"study": study})
