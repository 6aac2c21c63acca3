"""Finds the compiled engine. It is loaded at the first solve, so reading results never needs it."""
from __future__ import annotations

import contextlib
import functools
import importlib.machinery
import importlib.util
import sys
from pathlib import Path
from typing import Any

from .errors import ResultsError
from .program import find_program

NAME = "gkdv._engine"


def _folders() -> list[str]:
    """This package's, and else its copy beside the program, in a build or an installation."""
    folders = [Path(__file__).parent]
    with contextlib.suppress(ResultsError):
        beside = Path(find_program()).resolve().parent
        folders += [beside / "python/gkdv", beside / "../share/gkdv/python/gkdv"]
    return [str(folder) for folder in folders]


@functools.lru_cache(maxsize=None)
def engine() -> Any:
    found = importlib.machinery.PathFinder.find_spec(NAME, _folders())
    if found is None or found.loader is None:
        raise ImportError(f"gkdv's engine was not built for this Python ({sys.executable}); "
                          "install the wheel, or run 'pip install .' in gkdv's source. gkdv.run "
                          "needs only the program")
    module = importlib.util.module_from_spec(found)
    found.loader.exec_module(module)
    return module
