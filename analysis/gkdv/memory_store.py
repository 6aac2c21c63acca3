"""The results that the engine holds, in the shapes that a file would give them."""
from __future__ import annotations

import functools
import math
import os
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from .columns import Array, Columns, is_text
from .errors import InputError
from .file_store import UNSTORED_TABLES, ImageStore
from .hdf5_lock import hdf5_lock
from .names import by_name
from .program import typed


class MemoryStore:
    path = None

    def __init__(self, solved: Any) -> None:
        self._solved = solved
        self.columns = self._table("runs")
        self.complete: bool = solved.is_complete()
        self._shapes: dict[str, tuple[int, ...]] = {}
        self._latest: tuple[str, range, Array] | None = None

    @functools.cached_property
    def attributes(self) -> dict[str, Any]:
        return dict(self._solved.attributes())

    @functools.cached_property
    def roles(self) -> dict[str, str]:
        return dict(self._solved.roles())

    def __reduce__(self) -> tuple[Any, ...]:
        with tempfile.TemporaryDirectory() as folder:
            self.save(f"{folder}/results.h5")
            image = Path(folder, "results.h5").read_bytes()
        return ImageStore, (image, {name: self.table(name) for name in UNSTORED_TABLES})

    def is_open(self) -> bool:
        return True

    def names(self, group: str) -> list[str]:
        return sorted(self._solved.names(group))

    def shape(self, path: str) -> tuple[int, ...]:
        if path not in self._shapes:
            self._shapes[path] = tuple(self._solved.shape(path))
        return self._shapes[path]

    def _rows(self, path: str, runs: range) -> Array:
        """The latest are kept, since a run's snapshots tend to be read one by one."""
        latest = self._latest
        if latest is None or latest[:2] != (path, runs):
            *lines, width = self.shape(path)[1:]
            cells = self._solved.rows(path, runs.start, len(runs), math.prod(lines), width)
            latest = path, runs, np.frombuffer(cells).reshape(len(runs), *lines, width)
            self._latest = latest if len(runs) == 1 else None
        return latest[2]

    def read(self, path: str, index: Any) -> Array:
        first, *rest = index if isinstance(index, tuple) else (index,)
        runs = range(self.shape(path)[0])[first]
        if isinstance(runs, range):
            return np.array(self._rows(path, runs)[(slice(None), *rest)])
        return np.array(self._rows(path, range(runs, runs + 1))[(0, *rest)])

    def _table(self, name: str, has_integers: bool = True) -> Columns:
        ids, cells, labels, counts = self._solved.table(name)
        if not cells:
            return {}
        columns = list(np.frombuffer(cells).reshape(len(ids), -1))
        for place, texts in labels.items():
            columns[place] = np.array(texts, dtype=object)[columns[place].astype(int)]
        for place in counts if has_integers else ():
            columns[place] = np.fmax(columns[place], 0).astype(int)
        return dict(zip(ids, columns))

    def table(self, name: str) -> Columns:
        if name not in UNSTORED_TABLES:
            return by_name(self._table(name))
        # A file does not hold the others, and they are typed as the program prints them.
        return {key: typed(key, list(column)) if is_text(column) else column
                for key, column in by_name(self._table(name, has_integers=False)).items()}

    def save(self, path: str) -> None:
        try:
            with hdf5_lock():
                self._solved.save(os.fsencode(path))
        except InputError as error:  # the program's option is of no use here
            raise InputError(re.sub(",? with -o", "", str(error))) from None

    def close(self) -> None:
        """There is nothing to give back before the results themselves are dropped."""
