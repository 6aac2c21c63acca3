"""Finds the gkdv program, and asks it for tables."""
from __future__ import annotations

import csv
import io
import os
import shutil
import subprocess
from pathlib import Path
from typing import Sequence

from .results import ResultsError


def find_program() -> str:
    """The one that started this, the one beside this package, or the one on the PATH."""
    beside = [Path(__file__).parent / path for path in (
        "../../gkdv", "../../../../bin/gkdv", "../../build/gkdv")]
    for candidate in (os.environ.get("GKDV_PROGRAM"), *beside, "gkdv"):
        if found := shutil.which(str(candidate or "")):
            return found
    raise ResultsError("the gkdv program is not on the PATH; name it in GKDV_PROGRAM")


def table(paths: Sequence[str], name: str, columns: Sequence[str]) -> list[list[str]]:
    done = subprocess.run(
        [find_program(), "table", *map(os.path.abspath, paths), name, "--format=csv",
         "--columns=" + ",".join(columns)],
        capture_output=True, text=True, errors="surrogateescape", stdin=subprocess.DEVNULL)
    if done.returncode:
        raise ResultsError(done.stderr.strip().removeprefix("gkdv: error: "))
    return list(csv.reader(io.StringIO(done.stdout)))[1:]
