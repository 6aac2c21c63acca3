"""A results file. Series and fields are read only when asked for."""
from __future__ import annotations

import copy
import errno
import functools
import io
import os
import shutil
import tempfile
import weakref
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np

from . import program
from .columns import ENDED, Array, Columns, apply_choices, drop_uncommitted, read_column
from .errors import InputError, ResultsError
from .hdf5_lock import OPEN_FILES, hdf5_lock
from .names import MEASURE, by_name
from .old_names import old_ids
from .streams import ForkSafeFile

FORMAT_VERSION = 4
SIGNATURE = b"\x89HDF\r\n\x1a\n"
UNSTORED_TABLES = ("statistics", "findings", "eigenvalues")  # the program works them out
IDENTITY = ("created", "study", "command_line", "history")  # these attributes tell files apart


class FileStore:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path: Any = os.fspath(path)
        self._whole_path = os.path.abspath(path)
        self._load()

    def _open_stream(self) -> Any:
        return ForkSafeFile(self._whole_path)

    def _open(self) -> h5py.File:
        self._closer = ExitStack()
        OPEN_FILES.add(self._closer)
        start = bytearray(len(SIGNATURE))
        try:
            self._stream = self._closer.enter_context(self._open_stream())
            # HDF5's part closes when it is dropped.
            weakref.finalize(self, self._stream.close).atexit = False
            self._stream.readinto(start)
        except OSError as error:
            raise ResultsError(
                f"cannot read '{self.path}': {error.strerror}; check the path") from error
        if start != SIGNATURE:
            raise ResultsError(
                f"'{self.path}' is not an HDF5 file; name a results file that 'gkdv run' wrote")
        with self._reading():
            # Given the path, HDF5 would share one open file with h5py and xarray in this process,
            # and refuse whichever came second with other flags. A stream takes no lock either.
            return self._closer.enter_context(h5py.File(self._stream, "r"))

    @functools.cached_property
    def _file(self) -> h5py.File:
        """Of a copy, which opens the file when it first reads."""
        file = self._open()
        if any(file.attrs.get(name) != self.attributes.get(name) for name in IDENTITY):
            raise ResultsError(f"'{self.path}' has been written again since these results were "
                               "loaded; load it anew")
        return file

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items()
                if name not in ("_file", "_stream", "_closer")}

    def _load(self) -> None:
        try:
            self._file = self._open()
            with self._reading():
                self._read_columns()
        except ResultsError:
            self.close()
            raise

    def _read_columns(self) -> None:
        self.attributes: dict[str, Any] = dict(self._file.attrs)
        self._old_ids = old_ids(self._file["runs"]) if self._check_format() < 4 else None
        runs = self._datasets("runs")
        # The mark first: what a running job wrote before it is then there to be read.
        status = read_column(runs["status"])
        self.columns: Columns = {key: status if key == "status" else read_column(dataset)
                                 for key, dataset in runs.items()}
        self.roles = {key: str(dataset.attrs["role"]) for key, dataset in runs.items()}
        drop_uncommitted(self.columns, self.roles, self._file["commit/row"][:])
        if "chosen" in runs:
            apply_choices(self.columns, runs["chosen_stages"])
        self._series = self._list_series()
        self.complete = bool(self._file["commit/tables"][0] == 1
                             and np.isin(status, ENDED).all())

    def _datasets(self, path: str) -> dict[str, h5py.Dataset]:
        """The columns of a table, by their ids."""
        group = self._file[path]
        names = group.attrs["columns"].split()
        ids = (group.attrs["ids"].split() if self._old_ids is None
               else [self._old_ids.get(name, name) for name in names])
        return {key: group[name] for key, name in zip(ids, names)}

    def _list_series(self) -> dict[str, str]:
        """Their names in the file, by their ids."""
        group = self._file["series"]
        if self._old_ids is None:
            return dict(zip(group.attrs["ids"].split(), group.attrs["names"].split()))
        return {MEASURE + name if MEASURE + name in self.columns else name: name
                for name in group if name not in ("run", "sample")}

    def _array(self, path: str) -> h5py.Dataset:
        group, name = path.split("/")
        return self._file[f"{group}/{self._series[name] if group == 'series' else name}"]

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
            with hdf5_lock():
                yield
        except (OSError, KeyError, ValueError, RuntimeError, TypeError, IndexError) as error:
            if isinstance(error, OSError) and error.errno in (errno.EIO, errno.ESTALE):
                raise ResultsError(f"cannot read '{self.path}': {error.strerror}; check the disk, "
                                   "and try again") from error
            raise ResultsError(f"'{self.path}' is damaged ({error}); copy it again from its "
                               "source, or run the study again") from error

    def is_open(self) -> bool:
        with hdf5_lock():
            return bool(self._file)

    def _require_open(self) -> None:
        if not self.is_open():
            raise ValueError(f"'{self.path}' is closed")

    def names(self, group: str) -> list[str]:
        with self._reading():
            return list(self._series if group == "series" else self._file.get(group, ()))

    def shape(self, path: str) -> tuple[int, ...]:
        with self._reading():
            return tuple(self._array(path).shape)

    def read(self, path: str, index: Any) -> Array:
        self._require_open()
        with self._reading():
            return np.asarray(self._array(path)[index])

    def table(self, name: str) -> Columns:
        if name in UNSTORED_TABLES:
            return program.columns(self._whole_path, name)
        with self._reading():
            datasets = self._datasets("tables/" + name) if name in self._file["tables"] else {}
            return by_name({key: read_column(dataset) for key, dataset in datasets.items()})

    def _is_at(self, path: str) -> bool:
        return os.path.exists(path) and os.path.samefile(self._stream.fileno(), path)

    def _copy_to(self, path: str) -> None:
        # The file that was opened, also if its name has since gone to another.
        shutil.copyfile(f"/proc/self/fd/{self._stream.fileno()}", path)

    def save(self, path: str) -> None:
        self._require_open()
        if self._is_at(path):
            return
        target = os.path.realpath(path)
        try:
            with tempfile.TemporaryDirectory(dir=os.path.dirname(target), prefix=".gkdv") as folder:
                self._copy_to(os.path.join(folder, "draft"))
                os.replace(os.path.join(folder, "draft"), target)
        except OSError as error:
            raise InputError(
                f"cannot write '{path}': {error.strerror}; name another file") from error

    def close(self) -> None:
        if hasattr(self, "_closer"):
            with hdf5_lock():
                self._closer.close()


class ImageStore(FileStore):
    """The bytes of a results file, as which results in memory are pickled."""

    def __init__(self, image: bytes, tables: dict[str, Columns]) -> None:
        self.path, self._image, self._tables = None, image, tables
        self._load()

    def _open_stream(self) -> Any:
        return io.BytesIO(self._image)

    def _is_at(self, path: str) -> bool:
        return False

    def _copy_to(self, path: str) -> None:
        Path(path).write_bytes(self._image)

    def table(self, name: str) -> Columns:
        return copy.deepcopy(self._tables[name]) if name in self._tables else super().table(name)

    def close(self) -> None:
        """As with all results in memory, there is nothing to give back."""
