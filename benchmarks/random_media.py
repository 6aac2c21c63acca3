"""Seeded random problems with an inertia, varying coefficients, the real line, or a step."""
from __future__ import annotations

from random_problems import FLUXES, PHASE_SPEEDS, Draw, RandomProblem

# Their waves have no algebraic tails, which would reach round any domain of the reference.
LOCAL_DISPERSIONS = ["KdV", "weak KdV", "negative KdV", "long waves"]


class MediumDraw(Draw):
    def inertia(self) -> None:
        self.problem.inertia = self.choice([f"1 + {self.spread(0.03, 1)}*k^2", "1 + k",
                                            f"{self.spread(0.5, 3)} + 0*k"])

    def factor_in_time(self) -> tuple[str, str]:
        """A positive factor that swings, ramps, jumps or has a pulse, and its integral."""
        problem, when, size = self.problem, self.moment(), self.between(0.1, 0.6)
        kind = self.choice(["swing", "ramp", "jump", "pulse"])
        if kind == "swing":
            rate = self.spread(1, 100) / problem.end
            problem.frequency = max(problem.frequency, 4 * rate)
            return f"1 + {size}*sin({rate!r}*t)", f"t - {size / rate!r}*cos({rate!r}*t)"
        if kind == "jump":
            problem.switches.append(when)
            return f"1 - {size}*(t > {when!r})", f"t - {size}*max(t - {when!r}, 0)"
        width = problem.end * self.spread(1e-4, 0.05)
        problem.pulses.append((when, width))
        s = f"((t - {when!r})/{width!r})"
        if kind == "ramp":
            return f"1 + {size}*tanh({s})", f"t + {size * width!r}*logaddexp({s}, -{s})"
        gain = 0.02 * size * problem.end
        return f"1 + {gain / width!r}*sech({s})^2", f"t + {gain!r}*tanh({s})"

    def rates_in_time(self) -> None:
        self.problem.pace, self.problem.clock = self.factor_in_time()

    def flux_in_time(self) -> None:
        self.problem.flux = f"({self.factor_in_time()[0]})*({self.problem.flux})"

    def flux_in_space(self) -> None:
        flux, term = self.problem.flux, f"{self.between(-0.4, 0.4)}*{self.shape()}"
        self.problem.flux = self.choice([f"(1 + {term})*({flux})", f"{flux} + {term}*u",
                                         f"{flux} + {term}"])

    def narrow_bump(self) -> None:
        problem, width = self.problem, self.problem.half_length * self.spread(4e-3, 2e-2)
        problem.highest_mode = max(problem.highest_mode, int(problem.half_length / width))
        height, place = 10 * self.small(), self.between(-1, 1)
        problem.flux += f" + {height!r}*exp(-((x - {place})/{width!r})^2)*u"

    def forcing_in_u(self) -> None:
        rate = self.spread(0.1, 2) / self.problem.end
        term = self.choice([f"-{10 * rate!r}*({self.shape()})^2*u", f"{rate!r}*u*(0.5 - u^2)",
                            f"-{rate!r}*({self.factor_in_time()[0]})*u"])
        self.problem.forcing += f" + {term}"

    def real_line(self) -> None:
        problem, name = self.problem, self.choice(LOCAL_DISPERSIONS)
        self.is_periodic = False
        problem.kinds += ["real line", name]
        problem.absorbing = self.spread(8, 40)
        problem.half_length = problem.absorbing + self.between(10, 15)
        problem.end = self.spread(1, 4)
        problem.phase_speed = PHASE_SPEEDS[name]
        problem.flux = f"{self.choice(FLUXES)} + {self.current}*u"
        problem.u0 = f"{self.choice([self.between(-1.2, 1.2), 0.01])}*{self.shape()}"
        problem.forcing = self.add(self.choice([[], [], [self.pulsed], [self.steady]]))

    def step(self) -> None:
        problem = self.problem
        problem.kinds.append("step")
        problem.step = self.choice([-1, 1]) * self.choice([self.between(0.3, 1), 0.01])
        y = f"(x - {self.between(-3, 3)})/{self.between(1, 3)}"
        problem.u0 = (f"{self.choice([0, -problem.step, 0.2])} + {problem.step}*(1 - tanh({y}))/2"
                      + f" + {problem.u0}" * self.chance(0.3))
        problem.damping = self.choice(["", "", f"{self.spread(0.01, 1)}*k^2"])

    def medium(self, least: int) -> None:
        changes = [self.inertia, self.rates_in_time, self.flux_in_time, self.flux_in_space,
                   self.narrow_bump]
        # It would move the levels of a step.
        changes += [] if self.problem.step else [self.forcing_in_u]
        for index in self.random.permutation(len(changes))[:least + self.chance(0.5)]:
            self.problem.kinds.append(changes[index].__name__.replace("_", " "))
            changes[index]()


def draw_medium(seed: int, has_step: bool = False) -> RandomProblem:
    draw = MediumDraw(seed)
    is_on_line = draw.chance(0.25) or has_step
    if is_on_line:
        draw.real_line()
    else:
        draw.equation()
    if has_step:
        draw.step()
    draw.medium(0 if is_on_line else 1)
    if is_on_line and draw.problem.inertia == "1 + k":
        draw.problem.inertia = "1 + k^2"
    draw.units()
    return draw.problem
