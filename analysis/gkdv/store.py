"""What Results needs of the place where its numbers lie: a file, or memory."""
from __future__ import annotations

from typing import Any, Iterator, Protocol

import numpy as np

from .columns import Array, Columns

ROWS_AT_ONCE = 1000  # few calls of HDF5, and little memory for the rows that are not wanted


class Store(Protocol):
    """Columns and series go by their ids. Arrays are shaped as in a results file."""

    columns: Columns
    complete: bool

    @property
    def path(self) -> str | None: ...

    @property
    def attributes(self) -> dict[str, Any]: ...

    @property
    def roles(self) -> dict[str, str]: ...

    def is_open(self) -> bool: ...

    def names(self, group: str) -> list[str]:
        """The ids of the "series", or the names in "draws" or "eigenvalues"."""

    def shape(self, path: str) -> tuple[int, ...]: ...

    def read(self, path: str, index: Any) -> Array:
        """The index is made of numbers and slices. A slice of the runs has no step."""

    def table(self, name: str) -> Columns:
        """By the names of its columns."""

    def save(self, path: str) -> None: ...

    def close(self) -> None: ...


def read_in_blocks(store: Store, path: str, runs: Array) -> Iterator[Array]:
    """The rows of these runs, whose numbers must rise."""
    starts = runs // ROWS_AT_ONCE * ROWS_AT_ONCE
    for start in np.unique(starts):
        yield store.read(path, slice(start, start + ROWS_AT_ONCE))[runs[starts == start] - start]
