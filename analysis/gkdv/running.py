"""Runs a study from Python, through the real program."""
from __future__ import annotations

import codecs
import hashlib
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterator, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike

from .columns import Array
from .program import find_program
from .results import Results

Study = Union[str, "os.PathLike[str]", Mapping[str, Any]]
BAD_INPUT = 2
# Any number of ranks may start, on any core, and Open MPI keeps its remarks to itself.
LAUNCH = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_orte_execute_quiet": "1",
          "OMPI_MCA_hwloc_base_binding_policy": "none", "PRTE_MCA_mapby": ":oversubscribe",
          "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
          "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


class InputError(ValueError):
    """The program has refused the study. Nothing was computed."""


def _value(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return f'"{os.fspath(value)}"'
    if isinstance(value, (list, tuple, range)) or np.ndim(value) > 0:
        return ", ".join(map(_value, value))
    return repr(float(value)) if isinstance(value, np.floating) else str(value).replace("\n", " ")


def _bracketed(value: Any) -> str:
    is_list = isinstance(value, (list, tuple)) or np.ndim(value) > 0
    return f"[{', '.join(map(_bracketed, value))}]" if is_list else _value(value)


def _lines(keys: Mapping[str, Any], section: str = "") -> Iterator[str]:
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from _lines(value, f"{section}{key}.")
        elif value is not None and f"{section}{key}".lower().startswith("tableau."):
            yield f"{section}{key} = {_bracketed(value)}"
        elif value is not None:
            yield f"{section}{key} = {_value(value)}"


def _text_of(study: Study) -> str | None:
    """None for a path."""
    if isinstance(study, Mapping):
        return "\n".join(_lines(study)) + "\n"
    return study if isinstance(study, str) and "=" in study and not os.path.exists(study) else None


def _fields(u0: Any) -> Array:
    """With x rising along the last axis, and NaN for what is masked, which the program refuses."""
    if "x" in getattr(u0, "dims", ()):
        u0 = (u0.sortby("x") if "x" in u0.coords else u0).transpose(..., "x").values
    with_mask: Any = np.ma.asarray  # which only later NumPy gives a type
    masked = with_mask(u0)
    masked = masked.astype(complex if np.iscomplexobj(masked) else float)
    return np.ascontiguousarray(masked.filled(np.nan))


def _shows_bar() -> bool:
    return "ipykernel" in sys.modules or sys.stderr.isatty()


def _execute(words: list[str], progress: bool) -> tuple[int, str]:
    """Passes on what the program says. On Ctrl-C it has the program save its work first."""
    environment = {**LAUNCH, "GKDV_PROGRESS": "bar" if _shows_bar() else "lines", **os.environ}
    said = ""
    is_interrupted = False
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    # A session of its own, since a launcher that hears Ctrl-C itself kills the ranks.
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, env=environment, start_new_session=True) as job:
        assert job.stderr
        while True:
            try:
                chunk = os.read(job.stderr.fileno(), 4096)
                if not chunk:
                    break
                said += (text := decoder.decode(chunk))
                if progress and "gkdv: error" not in said:
                    print(text, end="", file=sys.stderr, flush=True)
            except KeyboardInterrupt:
                job.send_signal(signal.SIGTERM if is_interrupted else signal.SIGUSR1)
                is_interrupted = True
    if is_interrupted:
        raise KeyboardInterrupt("the work is saved, and the same call goes on with it")
    return job.returncode, said


def run(study: Study, *, u0: ArrayLike | None = None, ranks: int = 1,
        output: str | os.PathLike[str] | None = None, overrides: Mapping[str, Any] | None = None,
        overwrite: bool = False, progress: bool = True) -> Results:
    """Solves a study: a path, the text of a study file, or a dictionary of keys.

    `u0` is one field, or a stack with x along the last axis. What `output` holds already is kept,
    unless `overwrite` is set. By default it is named after the study's contents, or its file.
    """
    text = _text_of(study)
    options = ["--" + line.replace(" = ", "=", 1) for line in _lines(overrides or {})]
    data = None if u0 is None else _fields(u0)
    name = hashlib.sha256(repr((text, options, data is not None and data.shape)).encode())
    if data is not None:
        name.update(data.tobytes())
    if output is None and (text is not None or data is not None or options):
        stem = "gkdv" if text is not None else Path(str(study)).stem
        output = f"{stem}-{name.hexdigest()[:8]}.h5"

    # In the working folder, which other nodes share, and where the text's paths start.
    with tempfile.NamedTemporaryFile(prefix=".gkdv-", suffix=".ini", dir=".") as written, \
            tempfile.NamedTemporaryFile(prefix=".gkdv-", suffix=".npy", dir=".") as array:
        Path(written.name).write_text(text or "", encoding="utf-8")
        if data is not None:
            np.save(array.name, data)
            options += [f'--initial.path="{os.path.abspath(array.name)}"']
            if data.ndim > 1 and not any(word.startswith("--initial.rows") for word in options):
                options += ["--initial.rows=all"]
        arguments = [written.name if text is not None else os.path.abspath(str(study)), *options]
        program = find_program()
        if output is None:
            output = subprocess.run([program, "plan", *arguments, "--print=output"], text=True,
                                    capture_output=True).stdout.strip() or "gkdv.h5"
        launcher = [os.environ.get("GKDV_MPIRUN", "mpirun"), "-n", str(ranks)] if ranks != 1 else []
        code, said = _execute([*launcher, program, "run", *arguments, "-o", os.fspath(output),
                               "--overwrite" if overwrite else "--extend"], progress)
    if code:
        message = said.rpartition("gkdv: error: ")[2].strip()
        message = re.sub(r"\S*\.gkdv-\w+\.ini", "study", message)
        raise (InputError if code == BAD_INPUT else RuntimeError)(message)
    return Results(output)
