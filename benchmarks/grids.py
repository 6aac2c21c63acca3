"""What large grids cost for each point, and what a second thread gains on one run."""
from __future__ import annotations

import os
import tempfile
from typing import Any

import numpy as np
from studies import Problem, solve

POWERS = (14, 16, 18, 20)
# The time step, and the steps on the largest grid.
SCHEMES = {"metdrk4": (0.01, 200), "sav-irk4": (0.05, 60), "irk8": (0.1, 30)}
ROUNDS = 2


def sea(scheme: str, power: int) -> Problem:
    """The same waves on every grid. A smaller one takes more steps, to last long enough."""
    dt, steps = SCHEMES[scheme]
    return Problem(scheme, {
        "domain.L": f"{2 ** power // 32}*pi", "domain.N": str(2 ** power),
        "initial.spectrum": "k < 1", "initial.rms": "0.3", "ensemble.members": "1",
        "time.dt": str(dt), "time.T": str(dt * steps * 1.7 ** (POWERS[-1] - power)),
        "scheme.name": scheme, "scheme.tolerance": "1e-9", "output.samples": "2",
        "output.snapshots": "1"})


def nanoseconds(problem: Problem, keys: dict[str, Any], threads: int) -> float:
    """For each point and transform of a whole run."""
    with solve(problem, keys, ranks=1, threads=threads) as results:
        return float(1e9 * (results["wall_seconds"] / results["transforms"] / results["N"]).mean())


def main() -> None:
    print("| Scheme | N | ns for each point and transform | Over that at 2^14 | "
          "Gain of two threads | Over the gain of two runs |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for scheme in SCHEMES:
            smallest = None
            for power in POWERS:
                problem = sea(scheme, power)
                rounds = [(nanoseconds(problem, {}, 1), nanoseconds(problem, {}, 2),
                           nanoseconds(problem, {"ensemble.members": 2}, 2))
                          for _ in range(ROUNDS)]
                alone, shared, side_by_side = np.min(rounds, axis=0)
                smallest = smallest or alone
                print(f"| `{scheme}` | 2^{power} | {alone:.1f} | {alone / smallest:.1f} | "
                      f"{alone / shared:.2f} | {side_by_side / 2 / shared:.0%} |", flush=True)


if __name__ == "__main__":
    main()
