"""Remakes docs/gallery.md and its pictures from the studies in configs/, in about a minute.

usage: PYTHONPATH=analysis python3 scripts/gallery.py [FOLDER]

Each entry is a function that draws its picture and says what to notice. Its docstring is the
question, and its name is that of the study.
"""
from __future__ import annotations

import os
import re
import sys
import textwrap
from pathlib import Path
from typing import Any, Callable

import numpy as np

import gkdv
from gkdv.report import stability, style
from gkdv.rounding import with_error

ROOT = Path(__file__).resolve().parent.parent
INTRODUCTION = """\
# Gallery

Each entry has a question, a picture, the study file, and what to notice. The files are in
`configs/`. To run one and get its full report, type for example:

    scripts/run configs/shoaling.ini

`scripts/gallery.py` remakes this page, with its pictures and numbers.
"""


def answer(run: gkdv.Run, name: str) -> str:
    return with_error(run[name], run[name + "_error"])


def from_above(axis: Any, run: gkdv.Run, **options: Any) -> None:
    mesh = axis.pcolormesh(run.x, run.times, run.fields(), cmap="magma_r", shading="gouraud",
                           **options)
    axis.figure.colorbar(mesh, label="$u$")
    axis.set(xlabel="$x$", ylabel="$t$")
    axis.grid(False)


def first_and_last(axis: Any, run: gkdv.Run) -> None:
    axis.plot(run.x, run.field(0), "--", color="grey", label=f"$t$ = {run.times[0]:.3g}")
    axis.plot(run.x, run.field(), label=f"$t$ = {run.times[-1]:.3g}")
    axis.set(xlabel="$x$", ylabel="$u$")
    axis.legend()


def zabusky_kruskal(results: gkdv.Results, left: Any, right: Any) -> str:
    """What becomes of a cosine?"""
    run = results[0]
    from_above(left, run)
    first_and_last(right, run)
    return f"""The cosine steepens, as if it would form a shock. Dispersion prevents that, and
        splits the front into eight solitons. The tallest is {run.field().max():.1f} times as high
        as the cosine was. This is the experiment in which Zabusky and Kruskal found solitons."""


def soliton_resolution(results: gkdv.Results, left: Any, right: Any) -> str:
    """Does theory predict the heights of the solitons?"""
    first_and_last(left, results[-1])
    left.set_xlim(-60, 260)
    for order, name in enumerate(("tallest", "second")):
        right.plot(results["A"], 3 * (results["s"] - order) ** 2, color="grey",
                   label="inverse scattering" * order)
        right.plot(results["A"], results[name], "o", label=name)
    right.set(xlabel="height $A$ of the hump", ylabel="height of the soliton")
    right.legend()
    gap = max(np.abs(results[name]).max() for name in ("gap1", "gap2"))
    return f"""A hump splits into solitons and a weak dispersive tail. Inverse scattering gives the
        solitons' heights from the initial data alone. The measured heights differ from those by at
        most {gap:.1e}. The line `of` makes the goal apply to these two heights, and not to the
        whole field."""


def two_soliton(results: gkdv.Results, left: Any, right: Any) -> str:
    """Does a scheme show its order of convergence?"""
    from_above(left, results[-1])
    rates = results.table("convergence")
    orders = []
    for scheme in dict.fromkeys(rates["scheme"]):
        own = rates["scheme"] == scheme
        orders.append(f"{rates['order'][own][-1]:.2f} for `{scheme}`")
        right.loglog(rates["dt"][own], rates["error"][own], "o-", color=style.colour(scheme),
                     label=scheme)
    right.set(xlabel="time step", ylabel="error at $T$")
    right.set_xticks(rates["dt"][own], [f"{dt:g}" for dt in rates["dt"][own]])
    right.minorticks_off()
    right.legend()
    return f"""A fast soliton overtakes a slow one, and both come out with their shapes unchanged.
        The exact solution is known, so gkdv measures the true error of each run. The orders between
        the last two time steps are {' and '.join(orders)}."""


def breather_scan(results: gkdv.Results, left: Any, right: Any) -> str:
    """For which breathers are this grid and time step good enough?"""
    first_and_last(left, results.select(alpha=3, beta=1)[0])
    left.set_xlim(-18, 18)
    data = results.to_xarray()
    error = np.log10(data.error_linf.where(data.status == "ok")).transpose("beta", "alpha")
    right.figure.colorbar(right.pcolormesh(data.alpha, data.beta, error), label="log10 of error")
    doubtful = (results["warnings"] != "") | (results["status"] != "ok")
    right.plot(results["alpha"][doubtful], results["beta"][doubtful], "x", color="firebrick")
    right.set(xlabel=r"$\alpha$", ylabel=r"$\beta$")
    right.grid(False)
    return f"""Two lists give {len(results)} runs. A cross marks each of the {doubtful.sum()} that
        failed or have a warning. The wide breathers (small β) reach the ends of the domain. The
        steep ones (large α and β) need a smaller time step. One setting rarely suits a whole scan,
        so read the warnings, or let a [goal](goals.md) choose the settings of each run."""


def gauge(results: gkdv.Results, left: Any, right: Any) -> str:
    """When does the wave reach a gauge?"""
    for run in (results[0], results[len(results) // 2], results[-1]):
        left.plot(run.series("t"), run.series("gauge"), label=f"$A$ = {run['A']:g}")
    left.set(xlabel="$t$", ylabel="$u$ at the gauge")
    left.legend(loc="upper center", bbox_to_anchor=(0.62, 1))
    right.errorbar(results["A"], results["t_reached"], results["t_reached_error"], fmt="o-")
    right.set(xlabel="height $A$ of the hump", ylabel="time of arrival")
    first = results[0]
    return f"""Each run ends when u at the gauge passes 1, and a higher wave arrives sooner. The
        time is found within a time step, and has an error bar that is too small to see here. For A
        = {first['A']:g} it is {answer(first, 't_reached')}."""


def shoaling(results: gkdv.Results, left: Any, right: Any) -> str:
    """What happens to a soliton that runs onto a shelf?"""
    run = results[0]
    first_and_last(left, run)
    left.set_xlim(-30, 30)
    right.plot(run.series("t"), run.series("first_height"))
    right.set(xlabel="$t$", ylabel="height of the tallest crest")
    return f"""Near t = 3 the dispersion falls from 1 to 0.4. The soliton is then too wide for its
        height, and splits into {run['solitons']:.0f} solitons. The taller grows from 2 to
        {run['first_height']:.3f}. A coefficient that varies is only a formula in the file."""


def real_line(results: gkdv.Results, left: Any, right: Any) -> str:
    """How fast does a small wave decay on the real line?"""
    run = results[0]
    left.plot(run.x, run.field())
    for edge in (-1, 1):
        left.axvspan(edge * (run["L"] - run["absorbing"]), edge * run["L"], color="grey", alpha=0.2)
    left.set(xlabel="$x$", ylabel="$u$ at $T$")
    right.semilogx(run.series("t")[1:], run.series("scaled")[1:])
    right.axhline(0.1309, color="grey", linestyle="--", label="Airy limit")
    right.set(xlabel="$t$", ylabel="$t^{1/3} u(0, t)$")
    right.legend()
    return f"""The waves run to the left into a grey absorbing layer, and do not come round again as
        they would on a periodic domain. At x = 0 the solution decays like t^(−1/3). The scaled
        value is {run['scaled']:.4f} at T, and linear theory gives the limit 0.1309."""


def bbm_collision(results: gkdv.Results, left: Any, right: Any) -> str:
    """Do solitary waves of the BBM equation survive a collision?"""
    run = results[0]
    first_and_last(left, run)
    right.plot(run.x, run.field())
    right.set(xlabel="$x$", ylabel="$u$ at $T$, magnified",
              ylim=(-2 * run["tail"], 2 * run["tail"]))
    return f"""Almost. Both waves come out of the collision, but they leave behind a tail of depth
        {run['tail']:.3g}. Its error bar is only {run['tail_error']:.0e}, so the tail is real. Two
        KdV solitons would leave none, since that equation is integrable."""


def random_sea(results: gkdv.Results, left: Any, right: Any) -> str:
    """Does a random sea stay Gaussian?"""
    data = results.to_xarray()
    for axis, name, of_gaussian in ((left, "skewness", 0), (right, "kurtosis", 3)):
        values = data["final_" + name]
        error = values.std("member", ddof=1) / np.sqrt(data.sizes["member"])
        axis.errorbar(data.rms, values.mean("member"), error, fmt="o-", capsize=3)
        axis.axhline(of_gaussian, color="grey", linestyle="--", label="Gaussian")
        axis.set(xlabel="root mean square of $u$", ylabel=f"{name} at $T$")
    left.legend()
    return f"""Only a low sea does. A high one gets sharp crests and flat troughs, so its skewness
        is positive. Each point is the mean of {data.sizes['member']} members, with its standard
        error. The lowest sea's kurtosis is a little below 3, because it has few modes and their
        [amplitudes are not random](ensembles.md#a-random-sea)."""


def soliton_stability(results: gkdv.Results, left: Any, right: Any) -> str:
    """Which solitons are stable?"""
    left.errorbar(results["power"], results["growth_rate"], results["growth_rate_error"], fmt="o-")
    left.set(xlabel="$p$", ylabel="growth rate")
    run = results.select(power=6)[0]
    right.plot(run.x, run.field(), color="grey")
    stability.draw_mode(right, run)
    right.set(title="", xlim=(-20, 10))
    return f"""Up to p = 5 the growth rate is 0. Beyond that one mode grows, for p = 6 at the rate
        {answer(run, 'growth_rate')}. The picture shows that mode over
        the grey soliton. Its tail trails behind, and grows longer as p falls to 5. No time step is
        taken, since the file has no T."""


def whitham_stability(results: gkdv.Results, left: Any, right: Any) -> str:
    """Which periodic waves of Whitham's equation are unstable?"""
    rates = results.to_xarray().growth_rate.transpose("height", "wavenumber")
    mesh = left.pcolormesh(rates.wavenumber, rates.height, np.log10(rates.where(rates > 0)))
    left.figure.colorbar(mesh, label="log10 of growth rate")
    left.axvline(1.146, color="firebrick", linestyle="--")
    left.set(xlabel="wavenumber", ylabel="height")
    left.grid(False)
    stability.draw_spectrum(right, results[-1])
    lowest = rates[0]
    return f"""The white waves are stable. Of the lowest waves, that of wavenumber
        {lowest.wavenumber[lowest == 0].max():.2f} is the last stable one, and theory puts the edge
        at 1.146 (dashed). The next grows at a rate of only {lowest[lowest > 0].min():.1e}, in a
        band of exponents that a list would miss. The eigenvalues of the last wave trace the figure
        eight of a modulational instability."""


def mkdv_break_up(results: gkdv.Results, left: Any, right: Any) -> str:
    """What does an instability lead to?"""
    run = results[0]
    from_above(left, run)
    t, distance = run.series("t"), run.series("orbit_distance")
    right.semilogy(t, distance, label="run")
    right.semilogy(t, distance[0] * np.exp(run["growth_rate"] * t), "--", color="grey",
                   label="eigenvalue")
    right.set(xlabel="$t$", ylabel="distance from the wave", ylim=(None, 2))
    right.legend()
    early = np.log(distance[10] / distance[0]) / t[10]
    return f"""The eigenvalues predict the growth rate {run['growth_rate']:.4f}, and the run begins
        to leave the wave at the rate {early:.4f}. So two independent methods agree. By t =
        {run['t_reached']:.3f} the wave has broken up: its trough has flattened, and its crest has
        risen from 4 to {run['highest_u']:.1f}."""


def blow_up(results: gkdv.Results, left: Any, right: Any) -> str:
    """When does a supercritical wave blow up?"""
    run = results.select(case="p6")[0]
    first_and_last(left, run)
    left.set_xlim(-4, 8)
    remaining = run["blow_up_time"] - run.series("t")
    right.loglog(remaining, run.series("max_u"), ".", label="computed")
    late = np.geomspace(remaining[-1], 0.1)
    right.loglog(late, run.series("max_u")[-1] * (late / late[0]) ** (-2 / 15), color="grey",
                 label="exponent 2/15")
    right.set(xlabel="$T^* - t$", ylabel="height")
    right.invert_xaxis()
    right.legend()
    return f"""The picture shows the case `p6`. The wave narrows and grows without bound, and gkdv
        follows it with ever smaller time steps and finer grids. Its fit gives the time T* =
        {run['blow_up_time']:.4f} and the exponent {run['blow_up_exponent']:.3f}; the scaling of the
        equation gives 2/15 = 0.133. The run has the warnings `goal-missed` and `blow-up`, since no
        run can reach T."""


def blow_up_threshold(results: gkdv.Results, left: Any, right: Any) -> str:
    """How much taller than the soliton must a wave be to blow up?"""
    run = results[0]
    first_and_last(left, run)
    left.set_xlim(-5, 15)
    right.plot(run.series("t"), run.series("max_u"))
    right.set(xlabel="$t$", ylabel="height")
    return f"""The [threshold](thresholds.md) is {answer(run, 'a')}, from {run['solves']:.0f}
        solves. So the soliton itself, with the factor 1, divides the waves that disperse from those
        that blow up. The picture shows the nearest solve above it, which stays near the soliton
        for a long time. More digits would need a later T."""


def bump(results: gkdv.Results, left: Any, right: Any) -> str:
    """Which solitons pass a bump, and which does it reflect?"""
    from_above(left, results[-1])
    right.errorbar(results["bump"], results["speed"], results["speed_error"], fmt="o")
    # The soliton keeps its energy, and just comes to rest on top of the bump.
    c = np.linspace(1, 1.6)
    right.plot(1 - (2.5 * c ** 1.5 * (1 - 0.6 * c)) ** 0.4, c - 1, "--", color="grey")
    right.set(xlabel="strength of the bump", ylabel="least speed that passes")
    return f"""Each point of the curve is a threshold, and one run of the scan. The strongest bump
        reflects solitons below the speed {answer(results[-1], 'speed')}. The picture shows one
        that only just passes it. The dashed curve is the theory for a very wide bump."""


def mkdv_threshold(results: gkdv.Results, left: Any, right: Any) -> str:
    """At which height does a periodic wave turn unstable?"""
    run = results[0]
    left.plot(run.x, run.field())
    left.set(xlabel="$x$", ylabel="$u$")
    stability.draw_mode(right, run)
    return f"""The height is {answer(run, 'height')}, for perturbations of the wave's own period.
        The picture shows that wave, and the mode that has just begun to grow."""


def kuramoto_sivashinsky(results: gkdv.Results, left: Any, right: Any) -> str:
    """How chaotic is the Kuramoto-Sivashinsky equation?"""
    run = results[0]
    from_above(left, run)
    right.plot(run.series("t"), run.series("exponent"))
    right.axhline(0.048, color="grey", linestyle="--")
    right.set(xlabel="$t$", ylabel="exponent so far")
    return f"""The largest [Lyapunov exponent](averages.md) is {answer(run, 'exponent')}, and the
        mean square of u is {answer(run, 'variance')}. The run is chaotic, so those bars are
        standard errors. Much longer runs give 0.048 (dashed)."""


def breather_lifetime(results: gkdv.Results, left: Any, right: Any) -> str:
    """Which scheme keeps a breather alive longest for the same cost?"""
    life, outlives = results["t_reached"], results["triggered"] == 0
    for scheme in dict.fromkeys(results["scheme"]):
        own, options = results["scheme"] == scheme, style.line_styles([scheme], markers=True)[0]
        for axis, x in ((left, results["dt"]), (right, results["transforms"] / life)):
            style.curve(axis, x[own], life[own], outlives[own], options, scheme)
    left.set(xlabel=style.axis_name("dt"), ylabel="lifetime", xscale="log", yscale="log")
    right.set(xlabel="transforms per unit of time", xscale="log", yscale="log")
    style.legend_below(left.figure, [left])
    best = min(results.select(triggered=0), key=lambda run: float(run["transforms"]))
    return f"""Open markers are runs whose breather outlives T. The cheapest of those is
        `{best['scheme']}` with dt = {best['dt']:g}. The warnings are the point here: long steps
        lose the breather's phase, and only some schemes keep its shape all the same."""


def dispersive_shock(results: gkdv.Results, left: Any, right: Any) -> str:
    """What becomes of a step?"""
    run = results[0]
    first_and_last(left, run)
    left.lines[-1].set_linewidth(0.6)
    from_above(right, run)
    for speed in (-6, 4):
        left.axvline(speed * run["T"], color="black", linestyle=":")
        right.plot(speed * run.times, run.times, ":", color="black")
    for axis in (left, right):
        axis.set_xlim(run["xmin"] + run["absorbing"], run["xmax"] - run["absorbing"])
    left.legend(loc="upper left")
    return f"""It spreads into a dispersive shock. Each end keeps [its own level](real-line.md).
        Whitham's theory puts the edges at −6t and 4t (dotted), and the first crest at the height 2.
        That crest has reached {answer(run, 'height')}, and its speed is {answer(run, 'speed')}.
        Both near their limits slowly."""


def breather_spectrum(results: gkdv.Results, left: Any, right: Any) -> str:
    """What does a perturbed breather become?"""
    for alpha in dict.fromkeys(results["alpha"]):
        own = results["alpha"] == alpha
        for axis, name in ((left, "alpha"), (right, "beta")):
            axis.plot(results["bump"][own], (results["new_" + name] - results[name])[own], "o-",
                      label=rf"$\alpha$ = {alpha:g}")
            axis.set(xlabel="height of the bump", ylabel=rf"change of $\{name}$")
    left.legend()
    return f"""Another breather, and some radiation. [Scattering theory](scattering.md) gives its α
        and β at once, so the run can be short. The equation keeps them, and no β has drifted by
        more than {np.abs(results['drift']).max():.0e}."""


def soliton_breather(results: gkdv.Results, left: Any, right: Any) -> str:
    """Do a soliton and a breather survive a collision?"""
    run = results[0]
    from_above(left, run)
    left.set_xlim(-45, 35)
    for name, label in (("crest", "highest crest"), ("height", "soliton's height"),
                        ("alpha", r"$\alpha$"), ("beta", r"$\beta$")):
        right.plot(run.series("t"), run.series(name), label=label)
    right.set(xlabel="$t$")
    style.legend_below(right.figure, [right])
    return f"""They do, and only their paths are shifted. The highest crest says little of either,
        but the scattering data stay constant throughout. At T the soliton's height is
        {answer(run, 'height')}, and the breather's β is {answer(run, 'beta')}."""


STUDIES: list[Callable[[gkdv.Results, Any, Any], str]] = [
    zabusky_kruskal, soliton_resolution, two_soliton, breather_scan, gauge, shoaling, real_line,
    dispersive_shock, breather_spectrum, soliton_breather, bbm_collision, random_sea,
    soliton_stability, whitham_stability, mkdv_threshold, mkdv_break_up, blow_up,
    blow_up_threshold, bump, kuramoto_sivashinsky, breather_lifetime]


def without_opening_comment(study: str) -> str:
    return re.sub(r"\A(#.*\n)*\n", "", study).replace("\n\n", "\n")


def entry(folder: Path, draw: Callable[..., str], source: str, results: gkdv.Results) -> str:
    name = draw.__name__.replace("_", "-")
    figure, axes = style.panels(2, 2, 2.5)
    notice = " ".join(draw(results, *axes).split())
    figure.savefig(folder / f"pictures/gallery/{name}.png", dpi=110)
    return (f"## {draw.__doc__}\n\n![{draw.__doc__}](pictures/gallery/{name}.png)\n\n{source}\n\n"
            + textwrap.fill(f"**What to notice.** {notice}", 110, break_on_hyphens=False,
                            break_long_words=False) + "\n")


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs"
    (folder / "pictures/gallery").mkdir(parents=True, exist_ok=True)
    style.apply()
    parts = [INTRODUCTION]
    for draw in STUDIES:
        path = f"configs/{draw.__name__.replace('_', '-')}.ini"
        results = gkdv.solve(ROOT / path, threads=len(os.sched_getaffinity(0)), progress=False)
        study = without_opening_comment((ROOT / path).read_text())
        parts.append(entry(folder, draw, f"```ini\n# {path}\n{study}```", results))
    (folder / "gallery.md").write_text("\n".join(parts))


if __name__ == "__main__":
    main()
