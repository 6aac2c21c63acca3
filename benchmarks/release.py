"""How much quicker goals are than in release 2, which is built from the history."""
from __future__ import annotations

import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Callable

import numpy as np
from goals import GOALS
from studies import HERE, PROGRAM, problems, solve

import gkdv

RELEASE = "b4e2177"
# A part of each study stands for the whole.
STUDIES = {"breather-scan-goal": ["--initial.alpha=linspace(1, 4.75, 6)",
                                  "--initial.beta=linspace(0.4, 1.9, 6)"],
           "data-set": ["--ensemble.members=64"], "random-sea": ["--ensemble.members=12"],
           "soliton-gas": ["--ensemble.members=5"]}


def build_release() -> Path:
    folder = Path(os.environ.get("GKDV_RELEASE", PROGRAM.parent / "release"))
    if not (folder / "build/gkdv").exists():
        folder.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "-C", HERE.parent, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for words in (["-B", "build", "-DGKDV_TESTS=OFF"], ["--build", "build", "-j2"]):
            subprocess.run(["cmake", *words], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder / "build/gkdv"


def seconds(old: Path, run: Callable[[Path], gkdv.Results]) -> Any:
    """Each run's least time, then and now. The programs take turns, as the host's speed drifts."""
    def once(program: Path) -> Any:
        with run(program) as results:
            return results["wall_seconds"]

    return np.min([[once(program) for program in (old, PROGRAM)] for _ in range(3)], axis=0)


def run_study(name: str, program: Path) -> gkdv.Results:
    subprocess.run([program, "run", HERE.parent / f"configs/{name}.ini", *STUDIES[name], "-o",
                    "s.h5", "--overwrite"], check=True, capture_output=True, timeout=600)
    return gkdv.load("s.h5")


def show(title: str, gains: dict[str, float]) -> None:
    each = ", ".join(f"{name} {gain:.2f}" for name, gain in gains.items())
    print(f"| {title} | {np.exp(np.log(list(gains.values())).mean()):.2f} | {each} |", flush=True)


def main() -> None:
    old = build_release()
    print("| Measure | Times as quick | Of each |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for samples in (101, 2):
            keys = {"accuracy.goal": GOALS, "output.samples": samples}
            gains = {}
            for problem in problems():
                then, now = seconds(old, lambda program: solve(problem.without("domain.N"), keys,
                                                               ranks=1, program=program))
                gains[problem.name] = float(np.exp(np.log(then / now).mean()))
            show(f"16 problems, {samples} samples", gains)
        show("Four studies", {
            name: np.divide(*seconds(old, lambda program: run_study(name, program)).sum(axis=1))
            for name in STUDIES})


if __name__ == "__main__":
    main()
