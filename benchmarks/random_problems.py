"""Seeded random problems across the whole equation.

Each is drawn in units in which its waves are about 1 high and wide. Its formulas are both gkdv's
and, with ** for ^, NumPy's. `study_keys` then states it in other units and on a background.
"""
from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Callable, Sequence, TypeVar

import numpy as np

T = TypeVar("T")

PHASE_SPEEDS = {"KdV": "-k^2", "weak KdV": "-0.05*k^2", "negative KdV": "0.5*k^2",
                "Kawahara": "-k^2 - 0.05*k^4", "Benjamin-Ono": "-k",
                "long waves": "1 - k/tanh(k)", "Whitham": "sqrt(tanh(k)/k)",
                "fractional": "-k^1.5", "Ostrovsky": "0.1/k^2 - k^2", "Burgers": "0*k"}
FLUXES = ["u^2/2", "u^2/2", "u^3/3", "u^2/2 - u^3/6", "u^4/4", "1 - cos(u)"]
# Fast waves are drawn with at most so many radians in the run, which the reference can afford.
MOST_RADIANS = 3000


@dataclass
class RandomProblem:
    seed: int
    half_length: float
    end: float
    goal: float
    flux: str = ""
    phase_speed: str = ""
    damping: str = ""
    forcing: str = ""
    u0: str = ""
    inertia: str = ""
    pace: str = ""  # a positive factor in t, on both the phase speed and the damping
    absorbing: float = 0
    step: float = 0  # the left level of the data less its right one
    kinds: list[str] = field(default_factory=list)
    # What the reference must know, and gkdv is not told.
    switches: list[float] = field(default_factory=list)
    pulses: list[tuple[float, float]] = field(default_factory=list)  # time and width
    clock: str = "t"  # the integral of the pace
    highest_mode: int = 0
    frequency: float = 0
    # The units of x, t and u, and the background.
    length: float = 1
    time: float = 1
    height: float = 1
    level: float = 0

    def study_keys(self) -> dict[str, str]:
        inner = {"x": f"(x/{self.length!r})", "t": f"(t/{self.time!r})",
                 "k": f"(k*{self.length!r})", "u": f"((u - {self.level!r})/{self.height!r})"}

        def scaled(formula: str, unit: float) -> str:
            words = [inner.get(word, word) for word in re.split(r"\b", formula)]
            return f"{unit!r}*({''.join(words)})"

        speed = self.length / self.time
        pace = f"*{scaled(self.pace, 1)}" if self.pace else ""
        keys = {"domain.L": repr(self.half_length * self.length),
                "time.T": repr(self.end * self.time), "accuracy.goal": repr(self.goal),
                "initial.u0": f"{self.level!r} + {scaled(self.u0, self.height)}",
                "equation.flux": scaled(self.flux, self.height * speed),
                "equation.phase_speed": scaled(self.phase_speed, speed) + pace}
        if self.damping:
            keys["equation.damping"] = scaled(self.damping, 1 / self.time) + pace
        if self.forcing:
            keys["equation.forcing"] = scaled(self.forcing, self.height / self.time)
        if self.inertia:
            keys["equation.inertia"] = scaled(self.inertia, 1)
        if self.absorbing:
            keys["domain.absorbing"] = repr(self.absorbing * self.length)
        return keys


class Draw:
    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.is_periodic = self.chance(0.5)
        half_length = np.pi * self.choice([1, 2, 3]) if self.is_periodic else self.between(18, 25)
        self.problem = RandomProblem(seed, half_length, self.spread(0.5, 8),
                                     self.choice([1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7]))
        self.first_k = np.pi / half_length
        self.current = self.choice([0, 0, 0, self.between(-3, 3)])

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def choice(self, items: Sequence[T]) -> T:
        return items[int(self.random.integers(len(items)))]

    def between(self, least: float, most: float) -> float:
        return float(f"{self.random.uniform(least, most):.5g}")

    def spread(self, least: float, most: float) -> float:
        """Evenly in the logarithm."""
        return float(f"{np.exp(self.random.uniform(np.log(least), np.log(most))):.4g}")

    def shape(self, place: str = "x") -> str:
        if self.is_periodic:
            wave = f"{self.first_k * self.choice([1, 2])!r}*{place} + {self.between(0, 6)}"
            return self.choice([f"cos({wave})", f"(exp(sin({wave})) - 1.2)/1.5"])
        y = f"(({place} - {self.between(-3, 3)})/{self.between(0.8, 1.3)})"
        return self.choice([f"sech({y})^2", f"exp(-{y}^2)", f"2*tanh({y})/cosh({y})^2"])

    def fast_wave(self) -> tuple[float, float]:
        """The wavenumber and frequency of a free wave well beyond the data's."""
        k = self.first_k * np.arange(1, 91)
        speed = eval(self.problem.phase_speed.replace("^", "**"), {**vars(np), "k": k})
        frequency = k * (speed + self.current)
        highest = int(np.flatnonzero(np.abs(frequency) * self.problem.end < MOST_RADIANS)[-1])
        index = int(self.random.integers(highest // 3, highest + 1))
        self.problem.highest_mode = max(self.problem.highest_mode, index + 1)
        self.problem.frequency = max(self.problem.frequency, abs(float(frequency[index])))
        return float(k[index]), float(frequency[index])

    def small(self) -> float:
        """A height that the goal can just see, or well see."""
        return min(self.problem.goal * self.spread(2, 300), 0.05)

    def moment(self) -> float:
        late = 1 - self.spread(1e-4, 1e-2)
        return self.problem.end * float(self.choice([late, 0.5, *self.random.random(3).tolist()]))

    def resonant(self) -> str:
        k, frequency = self.fast_wave()
        detuning = self.choice([0, 0, self.between(-3, 3) / self.problem.end])
        return f"{self.small() / self.problem.end!r}*cos({k!r}*x - {frequency + detuning!r}*t)"

    def pulsed(self) -> str:
        when, width = self.moment(), self.problem.end * self.spread(1e-6, 1e-2)
        self.problem.pulses.append((when, width))
        s = f"((t - {when!r})/{width!r})"
        pulse = self.choice([f"exp(-{s}^2)", f"sech({s})^2", f"{s}*exp(-{s}^2)"])
        return f"{self.choice([0.3, self.small()]) / width!r}*{pulse}*{self.shape()}"

    def switched(self) -> str:
        when, end = self.moment(), self.problem.end
        width, period = end * self.spread(1e-4, 0.1), end * self.spread(0.03, 0.5)
        halves = (period / 2 * np.arange(1, 70)).tolist()
        switch, times = self.choice([
            (f"heaviside(t - {when!r})", [when]), (f"(t < {when!r})", [when]),
            (f"max(t - {when!r}, 0)/{end!r}", [when]),
            (f"(abs(t - {when!r}) < {width!r})/{2 * width!r}", [when - width, when + width]),
            (f"sign(sin({2 * np.pi / period!r}*t))", halves),
            (f"mod(t/{period!r}, 1)", halves)])
        self.problem.switches += times
        return f"{self.spread(0.03, 0.4)}*{switch}*{self.shape()}"

    def travelling(self) -> str:
        speed = self.choice([-1, 1]) * self.spread(0.3, 30)
        self.problem.frequency = max(self.problem.frequency, 5 * abs(speed))
        half = self.problem.half_length
        place = f"(x - {speed}*t)"
        if not self.is_periodic:
            place = f"(mod({place} + {half!r}, {2 * half!r}) - {half!r})"
        return f"{self.spread(0.03, 0.4)}*{self.shape(place)}"

    def oscillating(self) -> str:
        rate = self.spread(1, MOST_RADIANS / 10) / self.problem.end
        self.problem.frequency = max(self.problem.frequency, 2 * rate)
        phase = self.choice([f"{rate!r}*t", f"{rate / self.problem.end!r}*t^2"])
        return f"{self.spread(0.03, 0.4)}*sin({phase})*{self.shape()}"

    def steady(self) -> str:
        return f"{self.spread(0.1, 1) / self.problem.end!r}*{self.shape()}"

    def uniform(self) -> str:
        return f"{self.spread(0.1, 1) / self.problem.end!r} + 0*x"

    def growth(self) -> str:
        end = self.problem.end
        if self.chance(0.2):
            return "0.3*(k^4 - 2*k^2)"
        if self.chance(0.4):
            folds = self.between(0.3, 1.5 if self.problem.forcing else 8)
            self.problem.u0 = f"{float(np.exp(-folds))!r}*({self.problem.u0})"
            return f"-{folds / end!r} + 0*k"
        k, _frequency = self.fast_wave()
        folds = self.between(3, 12)
        seed = float(self.small() * np.exp(-folds))
        self.problem.u0 += f" + {seed!r}*cos({k!r}*x)"
        return f"-{folds / end!r}*exp(-((k - {k!r})/{0.7 * self.first_k!r})^2)"

    def decay(self) -> str:
        return self.choice([f"{self.spread(0.05, 2)} + 0*k", f"{self.spread(0.01, 1)}*k^2",
                            f"{self.spread(1e-4, 0.1)}*k^4", f"{self.spread(0.03, 0.5)}*k"])

    def add(self, makers: list[Callable[[], str]]) -> str:
        self.problem.kinds += [maker.__name__ for maker in makers]
        return " + ".join(maker() for maker in makers)

    def equation(self) -> None:
        problem = self.problem
        name = self.choice(list(PHASE_SPEEDS))
        problem.kinds.append(name)
        problem.phase_speed = PHASE_SPEEDS[name]
        # Whitham's waves would break.
        strength = 0.1 / problem.end if name == "Whitham" else 1
        problem.flux = f"{strength!r}*({self.choice(FLUXES)}) + {self.current}*u"
        problem.u0 = f"{self.choice([self.between(0.3, 1.2), 0.01])}*{self.shape()}"
        if self.chance(0.3):
            problem.kinds.append("fast ripple")
            problem.u0 += f" + {self.small()!r}*cos({self.fast_wave()[0]!r}*x)"
        terms = [self.resonant, self.pulsed, self.switched, self.travelling] * 2
        terms += [self.oscillating, self.steady, self.uniform]
        forcings = [self.choice(terms) for _ in range(self.choice([0, 1, 1, 1, 2]))]
        problem.forcing = self.add(forcings)
        if forcings and self.chance(0.2):
            problem.u0 = "0*x"
        problem.damping = self.add(self.choice([[], [], [self.decay], [self.growth]]))
        if name == "Burgers":
            problem.damping += f" + {self.between(0.1, 0.4)}*k^2"

    def units(self) -> None:
        problem = self.problem
        if self.chance(0.4):
            problem.kinds.append("units")
            problem.length, problem.time, problem.height = (
                self.spread(1e-4, 1e4) for _ in range(3))
        # Damping of the mean would act on the background too.
        if not problem.damping and self.chance(0.4):
            problem.kinds.append("background")
            problem.level = float(f"{problem.height * self.spread(1, 1e4):.3g}")


def draw_problem(seed: int) -> RandomProblem:
    draw = Draw(seed)
    draw.equation()
    draw.units()
    return draw.problem
