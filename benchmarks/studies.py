"""What the benchmarks share: the test problems, and running the program on them."""
from __future__ import annotations

import os
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import gkdv

HERE = Path(__file__).resolve().parent
PROGRAM = Path(os.environ["GKDV_BUILD"]) / "gkdv"
Field = NDArray[np.float64]


class Problem(NamedTuple):
    name: str
    keys: dict[str, str]

    def without(self, *names: str) -> Problem:
        return Problem(self.name, {k: v for k, v in self.keys.items() if k not in names})


def problems(*files: str) -> list[Problem]:
    found: list[Problem] = []
    for name in files or ("problems.ini", "more-problems.ini"):
        for line in (HERE / name).read_text().splitlines():
            if line.startswith("[case."):
                found.append(Problem(line[6:-1], {}))
            elif "=" in line and not line.startswith("#"):
                key, value = line.split("=", 1)
                found[-1].keys[key.strip()] = value.strip()
    return found


def solve(problem: Problem, keys: dict[str, Any], cases: str = "", ranks: int = 2,
          program: Path = PROGRAM, threads: int = 1) -> gkdv.Results:
    """In the working folder. A list among the keys is swept."""
    lines = [f"{key} = {', '.join(map(str, value)) if isinstance(value, list) else value}"
             for key, value in {**problem.keys, **keys}.items()]
    Path("s.ini").write_text("\n".join([*lines, cases]))
    launcher = [os.environ["GKDV_MPIRUN"], "-n", str(ranks)] if ranks > 1 else []
    options = ["--overwrite", *[f"--threads={threads}"] * (program == PROGRAM)]
    done = subprocess.run([*launcher, str(program), "run", "s.ini", *options], timeout=1800,
                          capture_output=True, text=True, stdin=subprocess.DEVNULL,
                          # Launchers that start side by side would race for one session folder.
                          env={**os.environ, "TMPDIR": os.getcwd()})
    if done.returncode:
        raise RuntimeError(f"{problem.name}: {done.stderr}")
    return gkdv.load("s.h5")


def resampled(fields: Field, points: int) -> Field:
    """The trigonometric interpolant of each field, at this many points."""
    size = fields.shape[-1]
    common = np.lcm(size, points)
    modes = np.fft.rfft(fields)
    if size % 2 == 0 and common > size:
        modes[..., -1] /= 2
    return np.asarray(np.fft.irfft(modes, common)[..., ::common // points] * common / size)
