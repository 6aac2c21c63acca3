"""Runs a study into a file, through the real program."""
from __future__ import annotations

import codecs
import hashlib
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Iterator, Mapping, NamedTuple

import h5py
from numpy.typing import ArrayLike

from .errors import InputError
from .program import environment_without_launcher, find_program
from .progress import shows_bar
from .request import Request, Study, make_request
from .results import Results

BAD_INPUT = 2
# Any number of ranks may start, on any core, and Open MPI keeps its remarks to itself.
LAUNCH = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_orte_execute_quiet": "1",
          "OMPI_MCA_hwloc_base_binding_policy": "none", "PRTE_MCA_prte_execute_quiet": "1",
          "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
          "PRTE_MCA_hwloc_default_binding_policy": "none",
          "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
# Open MPI 6 has new names for two of them, and version 5 complains if it meets both.
LAUNCH_SINCE_6 = {"PRTE_MCA_mapby": ":oversubscribe", "PRTE_MCA_bindto": "none"}
# It reads the job's process number, and then a line that says that the job has ended. If the pipe
# closes first, Python has died, and the job must save its work and stop. A launcher that is still
# starting may miss a signal. MPICH's dies if nobody reads its messages, so they are drained from
# descriptor 1. The arguments are the files to remove.
WATCHDOG = """
read -r job && read -r ended
rm -f -- "$@"
[ -n "$job" ] && [ -z "$ended" ] || exit 0
cat <&1 >/dev/null &
for try in 1 2 3 4 5 6 7 8 9 10; do kill -USR1 "$job" && sleep 1 || exit 0; done
"""


class Pipes(NamedTuple):
    to_watchdog: IO[bytes]  # takes what WATCHDOG reads
    job_stderr: IO[bytes]
    messages: IO[bytes]  # the other end of that


@contextmanager
def _watchdog(files: list[Path]) -> Iterator[Pipes]:
    """Cleans up however Python ends."""
    reader, writer = os.pipe()
    with open(reader, "rb", buffering=0) as messages, open(writer, "wb") as job_stderr:
        with subprocess.Popen(["/bin/sh", "-c", WATCHDOG, "gkdv-guard", *files],
                              stdin=subprocess.PIPE, stdout=messages, stderr=subprocess.DEVNULL,
                              bufsize=0, start_new_session=True) as watchdog:
            assert watchdog.stdin
            yield Pipes(watchdog.stdin, job_stderr, messages)


def _environment(ranks: int) -> dict[str, str]:
    own = environment_without_launcher() if ranks == 1 else os.environ
    return {**LAUNCH, "GKDV_PROGRESS": "bar" if shows_bar() else "lines", **own}


def _relay_stderr(job: subprocess.Popen[bytes], stderr: IO[bytes],
                  progress: bool) -> tuple[str, bool]:
    """What the program says, and whether Ctrl-C has made it save its work and stop."""
    messages = ""
    is_interrupted = False
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    while True:
        try:
            chunk = stderr.read(4096)
            if not chunk:
                return messages, is_interrupted
            messages += (text := decoder.decode(chunk))
            if progress and "gkdv: error" not in messages:
                # A notebook cannot move its cursor up, so the bar's line is left open.
                shown = text.replace("\x1b[K\n", "\x1b[K").replace("\x1b[A", "")
                print(shown, end="", file=sys.stderr, flush=True)
        except KeyboardInterrupt:
            job.send_signal(signal.SIGTERM if is_interrupted else signal.SIGUSR1)
            is_interrupted = True


def _execute(words: list[str], ranks: int, progress: bool, pipes: Pipes) -> None:
    launcher = _launcher(words[0], ranks)
    environment = _environment(ranks)
    if launcher and _open_mpi_version(launcher[0]) >= 6:
        environment = {**LAUNCH_SINCE_6, **environment}
    # A session of its own, since a launcher that hears Ctrl-C itself kills the ranks.
    with subprocess.Popen([*launcher, *words], stdin=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL, stderr=pipes.job_stderr,
                          env=environment, start_new_session=True) as job:
        try:
            pipes.to_watchdog.write(b"%d\n" % job.pid)
            pipes.job_stderr.close()
            messages, is_interrupted = _relay_stderr(job, pipes.messages, progress)
        except BaseException:  # from a signal's handler, such as that of a time limit
            job.send_signal(signal.SIGUSR1)
            raise
        finally:
            job.wait()
            with suppress(BrokenPipeError):
                pipes.to_watchdog.write(b"ended\n")
    if is_interrupted:
        raise KeyboardInterrupt("the work is saved, and the same call goes on with it")
    if job.returncode:
        message = messages.rpartition("gkdv: error: ")[2].strip()
        message = re.sub(r"\S*\.gkdv-\w+\.ini", "study", message)
        raise (InputError if job.returncode == BAD_INPUT else RuntimeError)(message)


def _launcher(program: str, ranks: int) -> list[str]:
    if ranks == 1:
        return []
    # A program without MPI says what to install, once it is told of other ranks.
    if re.search(r"mpi_version +none", _capture(program, "--version").stdout):
        refusal = _capture(program, "run", OMPI_COMM_WORLD_SIZE="2", OMPI_COMM_WORLD_RANK="0")
        raise InputError(refusal.stderr.strip().replace("gkdv: error:", f"ranks={ranks}:"))
    return [os.environ.get("GKDV_MPIRUN", "mpirun"), "-n", str(ranks)]


def _open_mpi_version(launcher: str) -> int:
    """Its first number, or 0 for another launcher."""
    found = re.search(r"\(Open MPI\) (\d+)", _capture(launcher, "--version").stdout)
    return int(found[1]) if found else 0


def _capture(*words: str, **variables: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(words, text=True, capture_output=True, stdin=subprocess.DEVNULL,
                          env={**_environment(1), **variables})


def _digest(request: Request) -> str:
    options = ["--" + override for override in request.overrides]
    digest = hashlib.sha256(
        repr((request.text, options, request.u0 is not None and request.u0.shape)).encode())
    for array in request.u0, request.x:
        digest.update(b"" if array is None else array.tobytes())
    return digest.hexdigest()[:8]


def _default_output(request: Request, digest: str) -> str:
    if request.text is not None:
        return f"gkdv-{digest}.h5"
    if request.u0 is not None or request.overrides:
        return f"{Path(request.path).stem}-{digest}.h5"
    plan = _capture(find_program(), "plan", request.path, "--print=output")
    return plan.stdout.strip() or "gkdv.h5"


def _write_inputs(request: Request, study: Path, data: Path) -> list[str]:
    """Writes the files that the program needs, and gives its arguments."""
    overrides = request.overrides
    if request.text is not None:
        study.unlink(missing_ok=True)
        study.write_text(request.text, encoding="utf-8")
    if request.u0 is not None:
        data.unlink(missing_ok=True)  # a job that is reading it keeps the old one
        with open(data, "w+b") as stream, h5py.File(stream, "w") as file:
            file["<u0>"] = request.u0  # by this name the program knows that it was no file
            if request.x is not None:
                file["x"] = request.x
        overrides = [*overrides, f'initial.path="{data}"', *request.overrides_for_u0]
    return [request.path if request.text is None else str(study),
            *("--" + override for override in overrides)]


def run(study: Study, *, u0: ArrayLike | None = None, x: ArrayLike | None = None, ranks: int = 1,
        output: str | os.PathLike[str] | None = None, overrides: Mapping[str, Any] | None = None,
        overwrite: bool = False, progress: bool = True) -> Results:
    """Solves a study into a file: a path, the text of a study file, or a dictionary of keys.

    `u0` is one field, or a stack with x along the last axis, and `x` says where its points lie.
    What `output` holds already is kept, unless `overwrite` is set. By default it is named after the
    study's contents, or its file.
    """
    request = make_request(study, u0, x, overrides)
    digest = _digest(request)
    path = _default_output(request, digest) if output is None else os.fspath(output)
    # In the working folder, which other nodes share, and where the text's paths start. The same
    # call takes the same names, so it also clears away what a lost machine has left.
    name = hashlib.sha256(os.fsencode(digest + os.path.abspath(path))).hexdigest()[:16]
    copies = [Path.cwd() / f".gkdv-{name}{suffix}" for suffix in (".ini", ".h5")]
    with _watchdog(copies) as pipes:
        _execute([find_program(), "run", *_write_inputs(request, *copies), "-o", path,
                  "--overwrite" if overwrite else "--extend"], ranks, progress, pipes)
    return Results(path)
