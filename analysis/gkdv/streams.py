"""Uses HDF5 and files in a way that threads, a fork and an exit do no harm to."""
from __future__ import annotations

import atexit
import contextlib
import io
import os
import threading
from typing import Any, Iterator

import h5py

_OF_H5PY: Any = getattr(h5py._objects, "phil", threading.RLock())
_OF_ENGINE = threading.RLock()


@contextlib.contextmanager
def hdf5_lock() -> Iterator[None]:
    """For the engine. It may share one HDF5 with h5py, which serves one thread at a time."""
    with _OF_ENGINE, _OF_H5PY:
        yield


# A child would inherit the locks, and a half-done call, from a thread that it does not have.
for _lock in (_OF_H5PY, _OF_ENGINE):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release,
                        after_in_child=_lock.release)
# Python ends a daemon thread wherever it is, and then needs h5py's lock itself.
atexit.register(_OF_ENGINE.acquire)


class OwnPosition(io.FileIO):
    """Forked processes share the position of an open file. This keeps its own."""

    _position = 0

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (os.fstat(self.fileno()).st_size if whence == os.SEEK_END
                                   else self._position if whence == os.SEEK_CUR else 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        start, rest = self._position, memoryview(buffer).cast("B")
        while len(rest) and (count := os.preadv(self.fileno(), [rest], self._position)):
            self._position, rest = self._position + count, rest[count:]
        return self._position - start
