"""Other solvers, each used as its manual shows. Times leave out set-up and compilation.

usage: python -m peers.solvers PEER TASKS.pickle RESULTS.pickle

None dealiases, since gkdv does not either, and all are given a grid on which that is enough.
"""
from __future__ import annotations

import functools
import itertools
import logging
import pickle
import signal
import sys
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np

from .search import BUDGET, Field, Method, Task, search


def _each_member(task: Task, solve: Callable[[Field], tuple[Field, float]]) -> tuple[Field, float]:
    fields, seconds = zip(*map(solve, task.u0))
    return np.array(fields), sum(seconds)


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def _symbols(task: Task) -> tuple[Any, Callable[[Any], Any]]:
    """The linear part, and the nonlinear term of a spectrum."""
    from scipy import fft
    k = 2 * np.pi / task.length * np.arange(task.u0.shape[1] // 2 + 1)
    k[-1] = 0
    factor = -1j * k * task.a / task.p

    def nonlinear(hat: Any) -> Any:
        u = fft.irfft(hat)
        return factor * fft.rfft(u * u if task.p == 2 else u * u * u)
    return 1j * (task.mu * k ** 3 + task.speed * k), nonlinear


def dedalus(task: Task) -> list[Method]:
    import dedalus.public as d3
    logging.disable(logging.WARNING)

    def solve(scheme: str, steps: int, u0: Field) -> tuple[Field, float]:
        x = d3.Coordinate("x")
        basis = d3.RealFourier(x, size=len(u0), bounds=(0, task.length))
        u = d3.Distributor(x, dtype=np.float64).Field(name="u", bases=basis)
        problem = d3.IVP([u], namespace={"u": u, "dx": lambda f: d3.Differentiate(f, x)})
        carried = f" - ({task.speed!r})*dx(u)" if task.speed else ""
        problem.add_equation(f"dt(u) + {task.mu!r}*dx(dx(dx(u))){carried} = "
                             f"-{task.a / task.p!r}*dx({'*'.join('u' * task.p)})")
        solver = problem.build_solver(getattr(d3, scheme))
        u["g"] = u0
        solver.step(task.duration / steps)  # factorises its matrices
        _, seconds = _timed(lambda: [solver.step(task.duration / steps) for _ in range(steps - 1)])
        return u["g"].copy(), seconds

    def method(scheme: str, order: int) -> Method:
        return Method(scheme, order,
                      lambda steps: _each_member(task, functools.partial(solve, scheme, steps)))
    return [method("RK443", 3), method("SBDF2", 2)]


def exponax_compiler(task: Task) -> Callable[[int, int, Field], Callable[[], Field]]:
    """From the steps to T, the steps to take and the data, it compiles a solve."""
    import jax
    jax.config.update("jax_enable_x64", True)
    import equinox
    import exponax as ex

    class Flux(ex.nonlin_fun.BaseNonlinearFun):  # type: ignore[misc]
        derivative: Any

        def __init__(self, derivative: Any) -> None:
            super().__init__(1, task.u0.shape[1], dealiasing_fraction=None)
            self.derivative = derivative.at[0, -1].set(0)

        def __call__(self, hat: Any) -> Any:
            return -task.a / task.p * self.derivative * self.fft(self.ifft(hat) ** task.p)

    class Equation(ex.BaseStepper):  # type: ignore[misc]
        def _build_linear_operator(self, derivative: Any) -> Any:
            return jax.numpy.asarray(_symbols(task)[0][None])

        def _build_nonlinear_fun(self, derivative: Any) -> Any:
            return Flux(derivative)

    def mended(stepper: Any) -> Any:
        """Version 0.2 keeps only the real parts of its coefficients, which leaves it order 1 on a
        dispersive equation. It is given the whole ones, as a user would have to."""
        circle = np.exp(2j * np.pi * (np.arange(32) + 0.5) / 32)
        z = stepper.dt * _symbols(task)[0] + circle[:, None, None]
        half, e = (np.exp(z / 2) - 1) / z, np.exp(z)
        terms = [half, half, half, (-4 - z + e * (4 - 3 * z + z * z)) / z ** 3,
                 (2 + z + e * (z - 2)) / z ** 3, (-4 - 3 * z - z * z + e * (4 - z)) / z ** 3]
        return equinox.tree_at(
            lambda its: [getattr(its._integrator, f"_coef_{i}") for i in range(1, 7)], stepper,
            [jax.numpy.asarray(stepper.dt * term.mean(axis=0)) for term in terms])

    def compiled(steps: int, taken: int, u0: Field) -> Callable[[], Field]:
        stepper = mended(Equation(1, task.length, u0.shape[1], task.duration / steps,
                                  num_channels=1, order=4))
        fields = jax.numpy.asarray(u0[:, None])
        solve = jax.jit(jax.vmap(ex.RepeatedStepper(stepper, taken))).lower(fields).compile()
        return lambda: np.asarray(solve(fields))[:, 0]
    return compiled


def exponax(task: Task) -> list[Method]:
    compiled = exponax_compiler(task)

    def batch(steps: int, taken: int, u0: Field) -> tuple[Field, float]:
        return _timed(compiled(steps, taken, u0))

    @functools.cache
    def gain() -> float:
        """Of the best batch size over the few members that are solved to the end."""
        copies = (1, 8, 128) if len(task.u0) > 1 else (1,)
        seconds = [min(batch(10**6, 1000 // count + 10, np.tile(task.u0, (count, 1)))[1]
                       for _ in range(2)) / count / (1000 // count + 10) for count in copies]
        return seconds[0] / min(seconds)

    def solve(steps: int) -> tuple[Field, float]:
        fields, seconds = batch(steps, steps, task.u0)
        return fields, seconds / gain()
    return [Method("ETDRK4", 4, solve)]


def rkstiff(task: Task) -> list[Method]:
    from rkstiff import etd4, etd5, etd35, solveras
    logging.disable(logging.WARNING)

    def solve(name: str, steps: int, u0: Field) -> tuple[Field, float]:
        hat = np.fft.rfft(u0)
        if name == "ETD35":
            config = solveras.SolverConfig(epsilon=min(0.1, (30 / steps) ** 4))
            solver = etd35.ETD35(*_symbols(task), config=config)
            signal.signal(signal.SIGALRM, signal.default_int_handler)
            signal.setitimer(signal.ITIMER_REAL, 4 * BUDGET)
            try:
                hat, seconds = _timed(lambda: solver.evolve(hat, 0, task.duration,
                                                            store_data=False))
            except (RuntimeError, KeyboardInterrupt):  # its step has become too small
                return np.full_like(u0, np.nan), np.inf
            finally:
                signal.alarm(0)
            return np.fft.irfft(hat), seconds
        fixed = (etd4.ETD4 if name == "ETD4" else etd5.ETD5)(*_symbols(task))
        dt = task.duration / steps
        hat = fixed.step(hat, dt)  # works out its coefficients
        hat, seconds = _timed(lambda: functools.reduce(fixed.step, [dt] * (steps - 1), hat))
        return np.fft.irfft(hat), seconds

    def method(name: str, order: int) -> Method:
        return Method(name, order,
                      lambda steps: _each_member(task, functools.partial(solve, name, steps)))
    return [method("ETD5", 5), method("ETD4", 4), method("ETD35", 5)]


def joe_lab(task: Task) -> list[Method]:
    from joe_lab import joe, time_stepper
    linear, nonlinear = _symbols(task)
    model = joe.model("gkdv", 1, lambda k: linear, lambda hat, k, x, _: nonlinear(hat))

    def solve(scheme: str, steps: int, u0: Field) -> tuple[Field, float]:
        # It takes int(T / dt) steps.
        grid = {"length": task.length, "T": task.duration * (1 + 1e-12), "N": len(u0),
                "dt": task.duration / steps}
        simulation = joe.simulation(grid, model, joe.initial_state("u0", lambda x: u0), "periodic",
                                    ndump=steps)
        stepper = time_stepper.timestepper(scheme, simulation)
        stepper.get_aux()
        stepper.save_aux()  # where the solve finds its coefficients
        fields, seconds = _timed(lambda: time_stepper.do_time_stepping(simulation, scheme))
        return fields[-1], seconds

    def method(scheme: str) -> Method:
        return Method(scheme, 4,
                      lambda steps: _each_member(task, functools.partial(solve, scheme, steps)))
    return [method("etdrk4"), method("ifrk4")]


PEERS = {"Dedalus": dedalus, "exponax": exponax, "rkstiff": rkstiff, "joe-lab": joe_lab}


def exponax_calls(task: Task, steps: int) -> tuple[float, float]:
    """The seconds of a call for new settings, which must compile, and of a later one."""
    compiled = exponax_compiler(task)
    compiled(steps + 1, 1, task.u0)()  # JAX's own start is left out, as gkdv's is
    solve, compiling = _timed(lambda: compiled(steps, steps, task.u0))
    first, *later = (_timed(solve)[1] for _ in range(4))
    return compiling + first, min(later)


if __name__ == "__main__":
    # As lists, since the two environments may have different versions of NumPy.
    lists, earlier = pickle.loads(Path(sys.argv[2]).read_bytes())
    tasks = [Task._make(np.array(value) if isinstance(value, list) else value for value in task)
             for task in lists]
    found = [exponax_calls(task, its[0].steps) if sys.argv[1] == "exponax calls"
             else search(task, PEERS[sys.argv[1]](task), its)
             for task, its in itertools.zip_longest(tasks, earlier)]
    Path(sys.argv[3]).write_bytes(pickle.dumps(found))
