"""Decides which sections the runs call for, and writes the page and the files beside it."""
from __future__ import annotations

import warnings
from pathlib import Path
from typing import Sequence

import jinja2
import numpy as np

from ..columns import FAILED, is_text
from ..run_table import RunTable
from . import (answers, blow_up, convergence, ensembles, fields, histories, lifetimes, overview,
               scans, stability, style)
from .blocks import Plot, Section, Table
from .catalogue import Catalogue, Rows
from .rates import Refinement, by_axis, find_refinements
from .rendering import render
from .saving import save

# Limits on what is drawn keep a large study's page small and quick. Its tables hold every run.
FEW_PROBLEMS = 4
MOST_PROBLEMS = 12
MOST_GROUPS_ON_PAGE = 40


def _examples(runs: Catalogue, problems: list[Rows], is_scan: bool) -> list[Rows]:
    """All of a few problems that make no scan, or that have a rate table each. Else one: the most
    unstable wave, or that with most runs, from the middle. And a failure."""
    if len(problems) <= FEW_PROBLEMS and (not is_scan or max(map(len, problems), default=0) > 1):
        return problems
    middle = len(problems) // 2
    rates = np.nan_to_num(runs["growth_rate"], nan=-1)
    chosen = sorted(problems[middle:] + problems[:middle],
                    key=lambda rows: (-rates[rows].max(), -len(rows)))[:1]
    chosen += [rows for rows in problems if runs.where(rows, "status", *FAILED)][:1]
    return list({rows[0]: rows for rows in chosen}.values())


def _problem_section(runs: Catalogue, rows: Rows, keys: list[str],
                     refinements: list[Refinement]) -> Section:
    kind = runs["kind"][rows[0]]
    names = ", ".join(dict.fromkeys(runs.file_names[number] for number in runs.file_of[rows]))
    title = Path(names.split(", ")[0]).stem if kind in ("formula", "file") else kind
    section = Section(kind, ": ".join(filter(None, [title, runs.settings(rows[0], keys)])),
                      f"{runs.describe_problem(rows[0])}. {len(rows)} "
                      f"run{'s' * (len(rows) > 1)}, from {names}.")
    own = set(rows)
    # The answers come first, and then the solution that they are of.
    # Errors at the ends of different lifetimes make no rates.
    section.blocks += list(lifetimes.plots(runs, rows)) or convergence.blocks(
        runs, [one for one in refinements if one.rows[0] in own])
    section.blocks += answers.of_problem(runs, rows)
    section.blocks += stability.wave(runs, rows)
    if runs.is_stepped[rows[0]]:
        section.blocks += [*blow_up.plots(runs, rows), *fields.solution(runs, rows),
                           *answers.over_time(runs, rows)]
        section.diagnostics += histories.blocks(runs, rows)
    section.diagnostics += fields.spectra(runs, rows)
    return section


def _sections(runs: Catalogue, refinements: list[Refinement]) -> tuple[list[Section], int]:
    """The sections, and the number of problems that have none of their own."""
    found = ensembles.Ensembles(runs)
    sections = list(found.sections())
    if found.shown:
        row = ensembles.most_extreme(runs, sum(found.shown, []))
        if runs["status"][row] != "pending":
            section = _problem_section(runs, runs.like(row, runs.problem_keys), found.keys,
                                       refinements)
            member = ensembles.name_member(runs, row)
            section.title = f"The most extreme member, {member}, of {section.title}"
            sections.append(section)
    left_out = shown = 0
    members = {row for rows in found.groups for row in rows}
    single = [row for row in runs.everything
              if row not in members and not (members and runs.is_reference[row])]
    for family in runs.group(single,
                             [key for key in runs.problem_keys if is_text(runs[key])]):
        scan = scans.section(runs, family) if len(sections) < 2 * MOST_PROBLEMS else None
        problems = runs.group(family, runs.problem_keys)
        # Every file gets its share, so that a large scan does not crowd out a small study.
        chosen = {rows[0]: rows for number in dict.fromkeys(runs.file_of[family])
                  for rows in _examples(
                      runs, [rows for rows in problems if number in runs.file_of[rows]],
                      scan is not None)}
        kept = list(chosen.values())[:MOST_PROBLEMS - shown]
        keys = runs.varying([rows[0] for rows in kept], runs.problem_keys)
        sections += [scan] if scan and scan.blocks + scan.diagnostics else []
        sections += [_problem_section(runs, rows, keys, refinements) for rows in kept]
        shown += len(kept)
        left_out += len(problems) - len(kept)
    for number, section in enumerate(sections, 1):
        section.name = f"{number}-{section.name}"
    return sections, left_out


def _render_plots(sections: list[Section], folder: Path | None) -> None:
    plots = [(block, folder and folder / f"{section.name}-{block.name}") for section in sections
             for block in section.blocks + section.diagnostics if isinstance(block, Plot)]
    for (plot, _), url in zip(plots, render([(plot.figure, stem) for plot, stem in plots])):
        plot.data_url = url


def _save_tables(runs: Catalogue, sections: list[Section], table: Table,
                 refinements: list[Refinement], folder: Path) -> None:
    for section in sections:
        for block in section.blocks + section.diagnostics:
            if isinstance(block, Table):
                block.save(folder, f"{section.name}-")
    overview.runs_table(runs, everything=True).save_csv(folder / "runs.csv")
    table.save_latex(folder / "runs.tex")
    for axis, along in by_axis(refinements):
        convergence.rate_table(runs, along, axis).save(folder, "all-")
        if along[0].limit:
            convergence.stability_table(runs, along).save(folder, "all-")


def write_report(files: Sequence[RunTable], page: Path, figures: Path | None) -> None:
    style.apply()
    runs = Catalogue(files)
    refinements = find_refinements(runs)
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent / "page"),
                                   autoescape=True, trim_blocks=True, lstrip_blocks=True,
                                   undefined=jinja2.StrictUndefined)
    with warnings.catch_warnings():
        # Missing glyphs and empty log axes are no news to the reader, who sees the figure.
        warnings.simplefilter("ignore", UserWarning)
        warnings.filterwarnings("ignore", "All-NaN|Mean of empty")
        sections, left_out = _sections(runs, refinements)
        _render_plots(sections, figures)
        table = overview.runs_table(runs)
        html = templates.get_template("report.html").render(
            total=len(runs.everything), counts=overview.counts(runs),
            studies=overview.studies(runs), verdicts=overview.verdicts(runs), sections=sections,
            left_out=left_out, most_groups=MOST_GROUPS_ON_PAGE,
            runs={"columns": table.names, "is_text": table.is_text(),
                  "rows": [table.cells(row) for row in table.groups[0]]})
        if figures:
            _save_tables(runs, sections, table, refinements, figures)
    save(page, html)
