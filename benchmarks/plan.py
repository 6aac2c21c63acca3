"""The time that `gkdv plan` foresees, over the true one, with measures, events and layers."""
from __future__ import annotations

import os
import re
import subprocess
import tempfile

from studies import PROGRAM, Problem, solve

SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600}
SOLITON = Problem("soliton", {
    "domain.L": "60", "domain.N": "1024", "initial.kind": "soliton", "time.T": "100",
    "initial.perturbation": "0.1*exp(-x^2)", "time.dt": "0.002"})
CHANGES: dict[str, dict[str, str]] = {
    "nothing": {},
    "30 runs": {"initial.c": "linspace(1, 2, 30)", "time.T": "5"},
    "131072 points": {"domain.L": "7680", "domain.N": "131072", "time.T": "1"},
    "a flux in x": {"equation.flux": "u^2/2 + sech(x)*u/10", "time.T": "40"},
    "a layer": {"domain.absorbing": "20", "initial.x0": "-30", "time.T": "60"},
    "`orbit_distance` at 20000 samples": {"output.samples": "20000"},
    "a narrow weight": {"measure.m": "integral(u*exp(-1e4*(x - t/2)^2))", "output.samples": "9000"},
    "a level set": {"measure.m": "integral(u > 0.01)", "output.samples": "3000", "time.T": "10"},
    "`largest`": {"measure.m": "largest(max(u_x))", "time.T": "30"},
    "an event that comes": {"time.until": "at(u, 50) > 1"},
    "an event that does not": {"time.until": "max(u) > 9", "time.T": "40"},
}
GOALS: dict[str, dict[str, str]] = {
    "a goal, 40 short runs": {"initial.c": "linspace(1, 2, 40)", "time.T": "2"},
    "a goal with a layer": {"domain.absorbing": "20", "time.T": "10", "accuracy.goal": "1e-4"},
    "a goal, one long run": {},
}


def main() -> None:
    print("| A perturbed soliton with | Seconds | The plan's over those |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for problem, changes in ((SOLITON, CHANGES),
                                 (SOLITON.without("domain.N", "time.dt"), GOALS)):
            for name, keys in changes.items():
                with solve(problem, keys, ranks=1) as results:
                    seconds = results["wall_seconds"].sum()
                said = subprocess.run([PROGRAM, "plan", "s.ini"], capture_output=True, text=True,
                                      check=True, timeout=60).stdout
                (number, unit), = re.findall(r"roughly (\S+) (\w+) of one core", said)
                ratio = f"{float(number) * SECONDS[unit] / seconds:.2f}"
                shown = f"cannot tell ({ratio})" if "cannot tell" in said else ratio
                print(f"| {name} | {seconds:.2g} | {shown} |", flush=True)


if __name__ == "__main__":
    main()
