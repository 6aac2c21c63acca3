"""The time to an error on one core, beside the solvers that people would pick instead.

With the argument `calls`, it times only whole calls from Python, beside exponax. With `large`,
it takes three of the large problems, beside exponax and rkstiff.
"""
from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from calls import our_calls, show_calls, show_overhead
from large import LargeProblem
from peers.search import Field, Found, Method, Point, Task, search
from peers.solvers import PEERS
from studies import HERE, PROGRAM, Problem, problems, resampled, solve

from gkdv.report import style

TARGETS = (1e-4, 1e-8)
SIZES = sorted(factor * 2 ** power for factor in (4, 5, 6) for power in range(5, 11))
PACKAGES = ["dedalus", "exponax", "rkstiff", "joe-lab", "jedi"]  # joe-lab imports the last
MEMBERS = 512
LEAST_GAIN_OF_FRAME = 1.1
# The first members of configs/data-set.ini stand for all.
DATA_SET = Problem("data-set", {
    "ensemble.members": "4", "parameters.a": "uniform(-0.5, 0.5, 10)", "time.T": "100",
    "parameters.mode": "integers(1, 3, 10)", "parameters.phase": "uniform(0, 2*pi, 10)",
    "domain.xmin": "0", "domain.xmax": "128",
    "initial.u0": "sum(j, 1, 10, a[j]*sin(2*pi*mode[j]*x/128 + phase[j]))"})
BARE = {"output.samples": 2, "output.snapshots": 2}
FINE = {**BARE, "scheme.name": "sav-irk14", "time.dt": "T/3000", "scheme.tolerance": 1e-13}
# The host's speed drifts, so the solvers take turns, and the least time of each counts.
ROUNDS = 5
GOAL = "gkdv with a goal"
LARGE = ("modified-shock", "soliton-gas", "random-sea")


def peers_python(packages: list[str]) -> Path:
    folder = Path(os.environ.get("GKDV_PEERS", PROGRAM.parent / "peers"))
    if not folder.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    mpi = subprocess.run(["mpicc", "--showme:incdirs"], capture_output=True, text=True, check=True)
    subprocess.run([folder / "bin/pip", "install", "-q", *packages], check=True, env={
        "CC": "mpicc", "MPI_PATH": str(Path(mpi.stdout.split()[0]).parent), "FFTW_PATH": "/usr",
        **os.environ})
    return folder / "bin/python"


def fields_of(problem: Problem, keys: dict[str, Any]) -> tuple[Field, float]:
    """At both ends, with the least seconds of two solves."""
    with solve(problem, {**BARE, **keys, "parameters.repeat": [1, 2]}, ranks=1) as results:
        seconds = results["wall_seconds"].reshape(2, -1).sum(axis=1).min()
        blank = np.full((2, int(keys.get("output.points") or keys["domain.N"])), np.nan)
        return np.array([run.fields() if run["status"] == "ok" else blank
                         for run in results.select(repeat=1)]), float(seconds)


def tasks_of(problem: Problem) -> list[Task]:
    """Each on the smallest grid that leaves half of its target."""
    with solve(problem, {**FINE, "domain.N": 3072}, ranks=1) as results:
        ends, heights = np.array([run.fields() for run in results]), results["wave_height"]
        p, a, mu, half, duration = (results[name][0].item()
                                    for name in ("p", "nonlinearity", "dispersion", "L", "T"))
    tasks: list[Task] = []
    for size in SIZES:
        u0, truth = resampled(ends, size).swapaxes(0, 1)
        target = TARGETS[len(tasks)]
        if (np.abs(resampled(truth, 3072) - ends[:, 1]).max(axis=1) / heights).max() > target:
            continue
        found = fields_of(problem, {**FINE, "time.dt": "T/1500", "domain.N": size})[0][:, 1]
        if (np.abs(found - truth).max(axis=1) / heights).max() < target / 2:
            tasks.append(Task(int(p), a, mu, 2 * half, duration, u0, truth, heights, target))
        if len(tasks) == len(TARGETS):
            return tasks
    raise RuntimeError(f"no grid resolves {problem.name}")


def in_frame(task: Task) -> Task | None:
    """As seen from the speed that makes u_t least at first. None if that gains little."""
    k = 2 * np.pi / task.length * np.arange(task.u0.shape[1] // 2 + 1)
    slope = 1j * k * np.fft.rfft(task.u0)
    change = task.mu * k ** 2 * slope - 1j * k * np.fft.rfft(task.a / task.p * task.u0 ** task.p)
    speed = float(-np.vdot(slope, change).real / np.vdot(slope, slope).real)
    if np.linalg.norm(change + speed * slope) > np.linalg.norm(change) / LEAST_GAIN_OF_FRAME:
        return None
    truth = np.fft.irfft(np.fft.rfft(task.truth) * np.exp(1j * k * speed * task.duration))
    return task._replace(truth=truth, speed=speed)


def ours(problem: Problem, task: Task, earlier: dict[str, Found]) -> dict[str, Found]:
    def method(scheme: str, order: int, tolerance: float) -> Method:
        def solve_in(steps: int) -> tuple[Field, float]:
            ends, seconds = fields_of(problem, {
                "domain.N": task.u0.shape[1], "time.dt": f"T/{steps}", "scheme.name": scheme,
                "scheme.tolerance": tolerance})
            return ends[:, 1], seconds
        return Method(f"{scheme} {tolerance}", order, solve_in)

    ends, seconds = fields_of(problem, {"accuracy.goal": task.target,
                                        "output.points": task.u0.shape[1]})
    error = (np.abs(ends[:, 1] - task.truth).max(axis=1) / task.heights).max()
    if not error <= task.target:
        raise RuntimeError(f"{problem.name} has missed its goal")
    goal = Point("goal", error, min(seconds, earlier[GOAL][0].seconds if earlier else np.inf), 1)
    methods = [method(f"moving-irk{order}", 8, task.target * factor)
               for order in (12, 16, 8) for factor in (1, 0.01)]
    return {"gkdv": search(task, [method("moving-metdrk4", 4, 1), *methods], earlier.get("gkdv")),
            GOAL: (goal, [goal])}


def theirs(python: Path, peer: str, tasks: list[Task], earlier: list[Found]) -> list[Any]:
    lists = [[value.tolist() if isinstance(value, np.ndarray) else value for value in task]
             for task in tasks]
    Path("tasks").write_bytes(pickle.dumps((lists, earlier)))
    subprocess.run([python, "-m", "peers.solvers", peer, "tasks", "found"], check=True,
                   timeout=3600, stdout=subprocess.DEVNULL,
                   env={**os.environ, "PYTHONPATH": str(HERE), "OMP_NUM_THREADS": "1",
                        "MPLBACKEND": "agg"})
    found: list[Any] = pickle.loads(Path("found").read_bytes())
    return found


def draw(rows: list[tuple[str, dict[str, Found]]]) -> None:
    style.apply()
    names = list(dict.fromkeys(name for name, _ in rows))
    figure, axes = style.panels(len(names), 2, 2.4)
    colours = ["#0072B2", "#0072B2", "#555555", "#D55E00", "#009E73", "#CC79A7"]
    for name, found in rows:
        axis, scale = axes[names.index(name)], MEMBERS / 4 if name == DATA_SET.name else 1
        for (solver, (best, points)), colour in zip(found.items(), colours):
            shown = sorted({point for point in [*points, best] if point.error < 0.03
                            and best.error / 3 < point.error < 1e3 * best.error},
                           key=lambda point: point.error)
            axis.loglog([point.error for point in shown],
                        [scale * point.seconds for point in shown], color=colour, lw=0.7)
            axis.loglog(best.error, scale * best.seconds, "*" if "goal" in solver else "o",
                        color=colour, label=solver * best.is_measured or None,
                        markersize=9 if "goal" in solver else 5,
                        markerfacecolor=colour if best.is_measured else "white")
        axis.set(title=name, xlabel="error over the wave's height", ylabel="seconds")
    style.legend_below(figure, axes)
    figure.savefig(HERE.parent / "docs/pictures/peers.png", dpi=110)


def cell(best: Point, scale: float = 1) -> str:
    return "~" * (not best.is_measured) + f"{float(f'{scale * best.seconds:.2g}'):g}"


def show(rows: list[tuple[str, dict[str, Found]]]) -> None:
    solvers = list(rows[0][1])
    print(f"| Problem | Error | {' | '.join(solvers)} |\n|" + "---|" * (len(solvers) + 2))
    for (name, found), target in zip(rows, TARGETS * len(rows)):
        scale = MEMBERS / 4 if name == DATA_SET.name else 1
        cells = [cell(best, scale) for best, _ in found.values()]
        print(f"| {name} | {target:.0e} | {' | '.join(cells)} |")
    logs = np.log([[best.seconds for best, _ in found.values()] for _, found in rows]).mean(axis=0)
    for own in (0, 1):
        print(f"| **times {solvers[own]}** | | " + " | ".join(
            f"{float(f'{ratio:.2g}'):g}" for ratio in np.exp(logs - logs[own])) + " |")


def time_calls(python: Path, pairs: list[tuple[Problem, Task]], own: list[dict[str, Found]],
               of_exponax: list[Found]) -> None:
    calls = theirs(python, "exponax calls", [task for _, task in pairs], of_exponax[:len(pairs)])
    rows = []
    for (problem, task), found, (first, later) in zip(pairs, own, calls):
        finer = fields_of(problem, {**FINE, "domain.N": 2 * task.u0.shape[1]})[0][:, 0]
        seconds = [*our_calls(task, found["gkdv"][0], finer), later, first]
        rows.append((problem.name, task.target, seconds))
    print("\nWhole calls from Python, in milliseconds:\n")
    show_calls(rows)
    show_overhead()


def compare_all(python: Path, pairs: list[tuple[Problem, Task]]) -> None:
    framed = {row: moved for row, (_, task) in enumerate(pairs) if (moved := in_frame(task))}
    tasks = [task for _, task in pairs] + list(framed.values())
    own: list[dict[str, Found]] = [{} for _ in pairs]
    of_peers: dict[str, list[Found]] = {peer: [] for peer in PEERS}
    for _ in range(ROUNDS):
        own = [ours(problem, task, found) for (problem, task), found in zip(pairs, own)]
        of_peers = {peer: theirs(python, peer, tasks, of_peers[peer]) for peer in PEERS}
    rows, framed_rows = [], []
    for row, (problem, _) in enumerate(pairs):
        in_its_frame = len(pairs) + list(framed).index(row) if row in framed else row
        rows.append((problem.name, own[row] | {peer: its[row] for peer, its in of_peers.items()}))
        framed_rows.append((problem.name, own[row] | {
            peer: min(its[row], its[in_its_frame], key=lambda found: found[0].seconds)
            for peer, its in of_peers.items()}))
    show(rows)
    print("\nWith a frame for the peers too:\n")
    show(framed_rows)
    draw(rows)
    time_calls(python, pairs, own, of_peers["exponax"])


def compare_large(python: Path) -> None:
    """The peers get the grid of the best fixed run, and only their error at T counts."""
    print("| Problem | Error | gkdv | gkdv with a goal | exponax | rkstiff |\n|" + "---|" * 6)
    for problem in [one for one in problems("large-problems.ini") if one.name in LARGE]:
        large = LargeProblem(problem)
        with solve(large.problem, large.best.keys(), ranks=1) as results:
            p, a, mu, half, duration, seconds = (results[name][0].item() for name in (
                "p", "nonlinearity", "dispersion", "L", "T", "wall_seconds"))
            task = Task(int(p), a, mu, 2 * half, duration, results[0].fields()[:1],
                        resampled(large.truth[-1:], large.best.points), results["wave_height"],
                        large.goal)
        cells = [f"{seconds:.2g}", f"{large.run({'accuracy.goal': large.goal})[0]:.2g}"]
        for peer in ("exponax", "rkstiff"):
            (best, _), = theirs(python, peer, [task], [])
            cells.append(cell(best))
        print(f"| {problem.name} | {large.goal:.0e} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    part = "".join(sys.argv[1:])
    python = peers_python(["exponax", "rkstiff", "scipy"] if part else PACKAGES)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    chosen = [problem.without("domain.N") for problem in problems("problems.ini")
              if problem.name in ("breather", "soliton-gas", "scattering")] + [DATA_SET]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if part == "large":
            return compare_large(python)
        pairs = [(problem, task) for problem in chosen for task in tasks_of(problem)]
        if part == "calls":
            time_calls(python, pairs, [ours(problem, task, {}) for problem, task in pairs],
                       theirs(python, "exponax", [task for _, task in pairs], []))
        else:
            compare_all(python, pairs)


if __name__ == "__main__":
    main()
