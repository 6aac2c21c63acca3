"""The statistics of an ensemble, and of a scan over ensembles."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from ..columns import FAILED, Array, is_text
from ..names import pick
from . import answers, maps, style
from .bands import Members
from .blocks import Plot, Section, Table
from .catalogue import Catalogue, Rows

MOST_ENSEMBLES = 4
MOST_VALUES = 20_000_000  # of fields that are read for one ensemble
MOST_NAMED = 12
BLUE, ORANGE = "#0072B2", "#D55E00"
SERIES = {"max_u": "greatest $u$", "min_u": "least $u$", "skewness": "skewness",
          "kurtosis": "kurtosis", "peak_x": "place of the peak", "mass": "mass"}
GAUSSIAN = {"skewness": 0, "kurtosis": 3}


def most_extreme(runs: Catalogue, rows: Rows) -> int:
    heights = np.fmax(*(np.abs(runs[name][rows] - runs["background"][rows])
                        for name in ("highest_u", "lowest_u")))
    return rows[int(np.argmax(np.nan_to_num(heights)))]


def name_member(runs: Catalogue, row: int) -> str:
    return f"{np.nan_to_num(runs['member'][row], nan=runs['source_row'][row]):.0f}"


def _bands(runs: Catalogue, rows: Rows, extreme: int) -> Iterator[Plot]:
    members = Members(runs.files[runs.file_of[rows[0]]].store, runs["run"][rows])
    if members.counts.min() < 2:
        return
    t = members.t
    titles = {name: answers.title(runs, rows[0], name)
              for name in answers.with_series(runs, rows)} | SERIES
    panels = [(name, title, values) for name, title in titles.items()
              if np.isfinite(values := members.values(name)).any(axis=0).sum() > 1]
    figure, axes = style.panels(len(panels), 2, 2.1)
    for axis, (name, title, values) in zip(axes, panels):
        members.draw_band(axis, values, 90, color=BLUE, alpha=0.15, label="90% of members")
        members.draw_band(axis, values, 50, color=BLUE, alpha=0.35, label="half of them")
        axis.plot(t, members.mean(values), color=BLUE, label="mean")
        if extreme in rows and name != "peak_x":
            axis.plot(t, values[rows.index(extreme)], color=ORANGE, lw=0.7, label="most extreme")
        if name in GAUSSIAN:
            axis.axhline(GAUSSIAN[name], color="black", lw=0.7, ls="--", label="Gaussian")
        axis.set(title=title, xlabel="$t$")
        style.widen(axis)
    style.legend_below(figure, axes)
    yield Plot("bands", "The members' series over time.", figure)


def _crests(waves: Array) -> Array:
    """The greatest value between each crossing of zero upwards and the next."""
    waves = 8 * np.fft.irfft(np.fft.rfft(waves), 8 * len(waves))  # crests lie between the points
    starts = np.flatnonzero((waves > 0) & (np.roll(waves, 1) <= 0))
    if not len(starts):
        return np.empty(0)
    return np.asarray(np.maximum.reduceat(np.roll(waves, -starts[0]), starts - starts[0]))


def _mean_spectrum(fields: list[Array]) -> Array:
    modes = min(len(u) for u in fields) // 2
    return np.asarray(np.mean([np.abs(np.fft.rfft(u)[1:modes] / len(u)) ** 2 for u in fields], 0))


def _fields(runs: Catalogue, rows: Rows) -> Iterator[Plot]:
    first = runs.run(rows[0])
    if not len(first.times) or len(first.x) < 8:
        return
    start = runs["from"][rows[0]]
    late = np.flatnonzero(first.times >= start).tolist() or [len(first.times) - 1]
    taken = rows[::-(-len(rows) // min(5000, max(1, MOST_VALUES // len(first.x) // len(late))))]
    figure, axes = style.panels(3, 3, 2.7)
    spectrum, density, crests = axes
    for snapshots in [[0]] * (late[0] > 0) + [late]:
        # An event may have ended a member before some of them.
        fields = [u - u.mean() for run in map(runs.run, taken) for u in (
            run.field(i) for i in sorted({min(i, len(run.times) - 1) for i in snapshots}))]
        size = np.sqrt(np.mean([np.mean(u * u) for u in fields])) or 1.0
        power = _mean_spectrum(fields) * 2 * first.cell("L") / np.pi
        k = np.pi / first.cell("L") * np.arange(1, len(power) + 1)
        line = {"color": BLUE, "lw": 1} if snapshots is late else {"color": "#999999", "lw": 2.5}
        times = dict.fromkeys(f"{t:.4g}" for t in first.times[[snapshots[0], snapshots[-1]]])
        spectrum.semilogy(k, np.maximum(power, 1e-14 * power.max()), **line,
                          label="$t$ = " + " to ".join(times))
        share, edges = np.histogram(np.concatenate(fields) / size, 60, density=True)
        density.semilogy((edges[1:] + edges[:-1]) / 2, np.where(share > 0, share, np.nan), **line)
        heights = np.sort(np.concatenate([_crests(u) for u in fields]))[::-1] / size
        kept = np.unique(np.geomspace(1, max(len(heights), 1), 300).astype(int))[:len(heights)]
        crests.semilogy(heights[kept - 1], kept / max(len(heights), 1), **line)
    for axis, law in ((density, 1 / np.sqrt(2 * np.pi)), (crests, 1)):
        z = np.linspace(-5 if axis is density else 0, 5, 200)
        limits = axis.get_ylim()
        axis.plot(z, law * np.exp(-z * z / 2), "k--", lw=0.8, label="Gaussian sea")
        axis.set_ylim(limits[0], max(limits[1], 1.2 * law))
    spectrum.set(title="mean spectrum", xlabel="wavenumber $k$")
    density.set(title="distribution of $u$", xlabel=r"$(u - \bar u) / \sigma$")
    crests.set(title="share of higher crests", xlabel=r"crest height$\,/\,\sigma$")
    style.legend_below(figure, axes)
    yield Plot("distributions", f"From the stored fields of {len(taken)} members"
               + f", at {len(late)} times each" * (len(late) > 1) + ". σ is their root "
               "mean square, and a crest is the top of a wave. The crests of a "
               "narrow Gaussian sea follow Rayleigh's law, which is dashed.", figure)


def _count_members(runs: Catalogue, rows: Rows, ok: Rows) -> str:
    failed = runs.where(rows, "status", *FAILED)
    text = f"{len(rows)} members, of which the figures count the {len(ok)} that reached T."
    for named, outcome in ((failed, "failed, and may be the extreme ones"),
                           ([row for row in ok if runs["warnings"][row]], "have warnings")):
        if named:
            text += (f" {len(named)} {outcome}: "
                     + ", ".join(name_member(runs, row) for row in named[:MOST_NAMED])
                     + (", and more in the table of runs." if len(named) > MOST_NAMED else "."))
    return text


class Ensembles:
    def __init__(self, runs: Catalogue) -> None:
        self.runs = runs
        members = np.flatnonzero(~np.isnan(runs["ensemble"])).tolist()
        self.groups = [rows for rows in runs.group(members, ["(file)", "ensemble"])
                       if len(rows) > 1]
        self.firsts = [rows[0] for rows in self.groups]
        self.tables = {number: runs.files[number].store.table("statistics")
                       for number in set(runs.file_of[self.firsts])}
        settings = runs.with_role("problem", "helper", "method")
        drawn = {key for rows in self.groups[:20] for key in settings
                 if runs.count_values(rows, key) > 1}
        self.drawn = [*drawn, "member", "source_row"]
        self.keys = runs.varying(self.firsts, [key for key in settings if key not in self.drawn])
        count = min(len(self.groups), MOST_ENSEMBLES)
        self.shown = [self.groups[int(i)] for i in np.linspace(0, len(self.groups) - 1, count)]

    def _statistic(self, rows: Rows, column: str) -> Array:
        """One value for each quantity."""
        table = self.tables[self.runs.file_of[rows[0]]]
        ensemble, values = pick(table, "ensemble"), pick(table, column)
        return np.asarray(values[ensemble == self.runs["ensemble"][rows[0]]])

    def _table(self, groups: list[Rows], keys: list[str]) -> Table:
        columns = ["quantity", "count", "mean", "standard_error", "solver_error", "min", "q05",
                   "median", "q95", "max", "late_after", "warned", "failed"]
        return Table("statistics", "max_u and min_u are each member's extremes at any sample. "
                     "The others are at the end. Where events have not come by T, late_after has "
                     "that time, and what lies beyond it is left out.", keys + columns,
                     [[[*(self.runs[key][rows[0]] for key in keys), *cells]
                       for cells in zip(*(self._statistic(rows, name).tolist()
                                          for name in columns))]
                      for rows in groups]).drop_empty_columns()

    def _means(self, groups: list[Rows], quantity: str) -> tuple[Array, Array]:
        """Of each ensemble, with their standard errors."""
        mean, error = (
            np.array([pick(dict(zip(self._statistic(rows, "quantity"),
                                    self._statistic(rows, name))), quantity, np.nan)
                      for rows in groups]) for name in ("mean", "standard_error"))
        return mean, error

    def _titles(self) -> dict[str, str]:
        rows = self.firsts
        names = answers.of_scan(self.runs, rows) if self.runs.answers(rows) else list(SERIES)[:4]
        return {name: SERIES.get(name) or answers.title(self.runs, rows[0], name) for name in names}

    def _slices(self, keys: list[str]) -> list[list[Rows]]:
        """The ensembles that differ in these keys alone."""
        runs = self.runs
        members = dict(zip(self.firsts, self.groups))
        return [[members[row] for row in sorted(line, key=lambda row: float(runs[keys[0]][row]))]
                for line in runs.group(list(members), self._others(keys))]

    def _others(self, keys: list[str]) -> list[str]:
        return [name for name in self.keys if name not in keys and (
            is_text(self.runs[name]) or self.runs.has_list(self.firsts[0], name))]

    def _curves(self, key: str) -> Plot:
        runs = self.runs
        titles = list(self._titles().items())[:answers.MOST_PANELS]
        figure, axes = style.panels(len(titles), 2, 2.3)
        for groups in self._slices([key])[:8]:
            firsts = [rows[0] for rows in groups]
            for axis, (name, title) in zip(axes, titles):
                axis.errorbar(runs[key][firsts], *self._means(groups, name), marker="o", capsize=2,
                              label=style.plain(runs.settings(firsts[0], self._others([key]))))
                axis.set(title=title, xlabel=style.axis_name(key))
        style.legend_below(figure, axes)
        return Plot("statistics", "The means over the members, with their standard errors.", figure)

    def _heat_map(self, keys: list[str]) -> Plot:
        groups = self._slices(keys)[0]
        grid = maps.Grid(self.runs, [rows[0] for rows in groups], keys)
        status, warnings = self.runs["status"], self.runs["warnings"]
        grid.marked = {"failed": np.array([np.isin(status[rows], FAILED).any() for rows in groups]),
                       "has warnings": np.array([any(warnings[rows]) for rows in groups])}
        panels = []
        for name, title in list(self._titles().items())[:answers.MOST_MAPS]:
            means, errors = self._means(groups, name)
            panels += [maps.Panel(title, means), maps.Panel("its standard error", errors)]
        fixed = self.runs.settings(groups[0][0], self._others(keys))
        return grid.plot("statistics-map", "The means over the members"
                         + f", at {fixed}" * bool(fixed) + "." + " A mark stands for any of them."
                         * any(marked.any() for marked in grid.marked.values()), panels)

    def _scan(self) -> Iterator[Plot]:
        runs = self.runs
        numbers = [key for key in self.keys if not is_text(runs[key])]
        swept = [key for key in numbers if runs.has_list(self.firsts[0], key)]
        counts = [runs.count_values(self.firsts, key) for key in swept[:2]]
        if len(swept) > 1 and min(counts) > 2:
            yield self._heat_map(swept[:2])
        elif numbers:
            yield self._curves((swept or numbers)[0])

    def sections(self) -> Iterator[Section]:
        runs = self.runs
        if len(self.groups) > 1:
            yield Section("ensembles", "Scan over ensembles",
                          f"{len(self.groups)} ensembles, of which {len(self.shown)} are drawn.",
                          [*self._scan(), self._table(self.groups, self.keys)])
        for rows in self.shown:
            ok = runs.where(rows, "status", "ok")
            settings = runs.settings(rows[0], self.keys)
            section = Section(
                "ensemble", "Ensemble" + f": {settings}" * bool(settings),
                f"{runs.describe_problem(rows[0], self.drawn)}. {_count_members(runs, rows, ok)}")
            if ok:
                section.blocks += [self._table([rows], []),
                                   *_bands(runs, ok, most_extreme(runs, rows)), *_fields(runs, ok)]
            yield section
