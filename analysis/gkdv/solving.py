"""Solves studies in this process, without MPI and without a file."""
from __future__ import annotations

import numbers
import os
import threading
import warnings
from typing import Any, Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from .columns import Array
from .engine import engine
from .errors import InputError
from .hdf5_lock import hdf5_lock
from .memory_store import MemoryStore
from .progress import ProgressLine
from .request import Request, Study, make_request
from .results import Results
from .run_table import RunTable

MOST_THREADS = 1024  # beyond any one machine's cores


def _read_study(request: Request) -> Any:
    text = None if request.text is None else request.text.encode(errors="surrogateescape")
    overrides = [os.fsencode(one) for one in request.overrides + request.overrides_for_u0]
    u0, x = (None if one is None else one.astype(complex) for one in (request.u0, request.x))
    read_study = engine().read_study
    with hdf5_lock():
        return read_study(text, os.fsencode(request.path), overrides, u0, x)


def _warn(messages: Iterable[str]) -> None:
    """As warnings, of which a loop shows each only once."""
    for message in filter(None, messages):
        warnings.warn(f"gkdv: {message.rstrip()}", stacklevel=3)


def solve(study: Study, *, u0: ArrayLike | None = None, x: ArrayLike | None = None,
          threads: int | None = None, overrides: Mapping[str, Any] | None = None,
          progress: bool = True) -> Results:
    """Solves a study in memory: a path, the text of a study file, or a dictionary of keys.

    `u0` is one field, or a stack with x along the last axis, and `x` says where its points lie.
    There are as many `threads` as cores, unless you say. Notes, and the reasons not to trust a run,
    come as warnings unless `progress` is false. Ctrl-C raises a KeyboardInterrupt whose attribute
    `results` has the runs that had ended.
    """
    if threads is not None and (not isinstance(threads, numbers.Integral) or threads < 1):
        raise InputError(f"threads is {threads!r}; give a whole number from 1 up")
    solved = engine().SolvedStudy(_read_study(make_request(study, u0, x, overrides)))
    if progress:
        _warn(solved.notes())
    line = ProgressLine(progress)
    try:
        solved.solve(min(int(threads or 0), MOST_THREADS), line.show)
    except KeyboardInterrupt as interrupt:
        setattr(interrupt, "results", Results(RunTable(MemoryStore(solved))))
        raise
    finally:
        line.clear()
    if progress:
        _warn([solved.doubts()])
    return Results(RunTable(MemoryStore(solved)))


def start(study: Study, *, u0: ArrayLike | None = None, x: ArrayLike | None = None,
          overrides: Mapping[str, Any] | None = None) -> LiveRun:
    """Starts a study that has one run, for you to advance. It takes what `solve` takes."""
    run = engine().PacedRun(_read_study(make_request(study, u0, x, overrides)))
    _warn(run.notes())
    return LiveRun(run)


class LiveRun:
    """One run that you advance yourself. `gkdv.start` makes it."""

    def __init__(self, run: Any) -> None:
        self._run = run
        self._lock = threading.Lock()  # the engine works without the GIL

    def _call(self, name: str) -> Any:
        with self._lock:
            return getattr(self._run, name)()

    def advance(self, duration: float) -> None:
        """By so much time, or to the run's end if that comes first. It warns if the run fails."""
        with self._lock:
            failure = self._run.advance(float(duration))
        _warn([failure])

    @property
    def t(self) -> float:
        return float(self._call("t"))

    @property
    def x(self) -> Array:
        return np.frombuffer(self._call("x"))

    @property
    def u(self) -> Array:
        """A copy of the solution at `t`."""
        return np.frombuffer(self._call("u"))

    @property
    def status(self) -> str:
        """It is partial until the run has ended, and then ok, diverged or stalled."""
        return str(self._call("status"))

    @property
    def warnings(self) -> str:
        """The reasons so far not to trust it, separated by spaces."""
        return str(self._call("warnings"))

    def __repr__(self) -> str:
        return f"<live run at t = {self.t:g}: {f'{self.status} {self.warnings}'.strip()}>"
