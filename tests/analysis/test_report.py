import csv
import os
from pathlib import Path

import numpy as np
import pytest
from driver import SMALL, call, study
from driver import gkdv as program
from matplotlib.colors import LogNorm, Normalize

import gkdv
from gkdv.file_store import FileStore
from gkdv.report import build, rates, style
from gkdv.report.catalogue import Catalogue
from gkdv.report.latex import cell as latex_cell
from gkdv.rounding import with_error
from gkdv.run_table import RunTable


def catalogue(*paths):
    return Catalogue([RunTable(FileStore(path)) for path in paths])


def sections(*paths):
    runs = catalogue(*paths)
    found, _ = build._sections(runs, rates.find_refinements(runs))
    return {section.title: {getattr(block, "name", "player"): block
                            for block in section.blocks + section.diagnostics}
            for section in found}


def test_the_reports_rates_are_those_of_the_program_and_belong_to_their_rows():
    program("run", study(), "-o", "a.h5", "--domain.N=128, 256")
    program("run", "s.ini", "-o", "b.h5", "--time.dt=0.025")
    runs = catalogue("a.h5", "b.h5")
    coarse, fine, *along_n = rates.find_refinements(runs)
    assert (coarse.rows, fine.rows) == ([0, 1], [2, 3, 4])
    assert [one.rows for one in along_n] == [[0, 2], [1, 3]]
    assert fine.rates["error"].tolist() == runs["error_linf"][2:].tolist()
    assert fine.rates["order"][2] == pytest.approx(4, abs=0.1) and fine.limit.dt_stable == 0.1


def test_files_share_a_section_only_for_the_same_problem():
    program("run", study(), "-o", "a.h5", "--scheme.name=mcn")
    program("run", "s.ini", "-o", "b.h5", "--scheme.name=mcn, ss", "--time.dt=0.05, 0.025")
    program("run", "s.ini", "-o", "c.h5", "--initial.c=2")
    found = sections("a.h5", "b.h5", "c.h5")
    assert list(found) == ["soliton: c = 1", "soliton: c = 2"]
    assert [len(group) for group in found["soliton: c = 1"]["rates-dt"].groups] == [3, 2]


def test_a_case_named_reference_is_a_run_like_any_other():
    program("run", study(SMALL + "[case.reference]\n[case.b]\nscheme.name = mcn\n"))
    drifts = sections("s.h5")["soliton"]["drifts"]
    assert [row[0] for row in drifts.groups[0]] == ["sav-irk4", "mcn"]


def test_scans_follow_from_what_was_swept():
    keys = [study(), "--time.dt=0.2", "--scheme.name=metdrk4", "--initial.c=1, 2, 9"]
    program("run", *keys, "-o", "line.h5")
    program("run", *keys, "--equation.dispersion=1, 2", "-o", "map.h5")
    assert "curves" in sections("line.h5")["Scan over c"]
    figure = sections("map.h5")["Scan over c and dispersion"]["map-1"].figure
    assert "failed" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_scan_is_over_what_was_swept_and_not_what_follows_from_it():
    text = ("parameters.K = sqrt(A/12)/h\nparameters.A = linspace(0.5, 3, 6)\ndomain.L = 150\n"
            "domain.N = 512\ninitial.u0 = A*sech(K*x)^2\ntime.T = 1\ntime.dt = 0.1\n")
    program("run", study(text), "--parameters.h=1, 2, 3, 4", "--output.snapshots=0")
    program("run", "s.ini", "--parameters.h=1", "--output.snapshots=0", "-o", "line.h5")
    image = sections("s.h5")["Scan over A and h"]["map-1"].figure.axes[0].images[0].get_array()
    assert image.shape == (4, 6) and image.count() == 24
    assert "curves" in sections("line.h5")["Scan over A"]


def test_a_joint_refinement_is_a_convergence_study_and_no_scan():
    program("run", study(), "--domain.N=64, 128, 256", "--time.dt=12.8/N")
    program("run", "s.ini", "--time.dt=0.01", "-o", "other.h5")
    found = sections("s.h5", "other.h5")
    assert list(found) == ["soliton"] and "convergence-dt" in found["soliton"]
    assert found["soliton"]["rates-dt"].columns[:3] == ["scheme", "N", "dt"]


def test_pictures_show_the_waves_and_not_their_background():
    program("run", study(), "--equation.flux=(u-1025)^2/2", "--initial.kind=formula",
            "--initial.exact=1025 + 3*sech((x-t)/2)^2")
    blocks = sections("s.h5")["s"]
    assert blocks["evolution"].figure.axes[1].collections[0].get_clim() == pytest.approx(
        (1022, 1028))
    assert blocks["player"].data["u"] == ["1025", "1028"]


def test_figures_tables_and_the_users_text():
    hostile = r"=<script>$\x_{&"
    program("run", study(SMALL + f"[case.{hostile}]\n[case.Ωéą]\nscheme.name = mcn\n"),
            "-o", "$a_$.h5")
    program("run", "s.ini", "-o", "b.h5", "--case.Ωéą.scheme.name=ss")
    program("report", "$a_$.h5", "b.h5", "-o", "r.html", "--figures", "out")
    page = Path("r.html").read_text()
    assert hostile not in page and "=&lt;script&gt;" in page
    for name in ("convergence-dt", "work-precision", "invariants", "profiles", "evolution",
                 "spectra"):
        assert Path(f"out/1-soliton-{name}.pdf").read_bytes().startswith(b"%PDF")
        assert Path(f"out/1-soliton-{name}.png").read_bytes().startswith(b"\x89PNG")
    with open("out/runs.csv") as file:
        assert next(csv.DictReader(file))["case"] == "'" + hostile
    assert r"$\Omega$é(U+0105)" in Path("out/runs.tex").read_text()
    assert r"\$\textbackslash{}x\_\{\&" in Path("out/runs.tex").read_text()
    latex = Path("out/all-rates-dt.tex").read_text()
    assert r"\times 10^{-" in latex and r"$\Delta t$ & $\|u - u_{\mathrm{exact}}\|_" in latex
    Path("paper.tex").write_text(r"\documentclass{article}\begin{document}" + "".join(
        path.read_text() for path in Path("out").glob("*.tex")) + r"\end{document}")
    call(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper.tex"])


@pytest.mark.parametrize("keys", [
    ["--output.samples=0", "--output.snapshots=0"],
    ["--output.samples=1", "--output.snapshots=1", "--time.dt=5"],
    ["--initial.kind=formula", "--initial.u0=0"],
    ["--initial.kind=formula", "--initial.u0=1e150*cos(pi*x/L)", "--domain.N=16, 32"],
    ["--scheme.max_iterations=1", "--initial.c=1, 2"],
    ["--max-time=0", "--time.T=1e4", "--reference.dt=0.01"],
])
def test_studies_with_little_to_show_still_give_a_page(keys):
    program("run", study(), *keys, code=None)
    assert program("report", "s.h5").stderr == f"gkdv: the report is {os.getcwd()}/s.html\n"
    assert "Provenance" in Path("s.html").read_text()


def test_the_page_never_replaces_a_results_file():
    program("run", study())
    assert "is a results file" in program("report", "s.h5", "-o", "s.h5", code=2).stderr
    assert "cannot write" in program("report", "s.h5", "-o", "no/r.html", code=2).stderr


@pytest.mark.parametrize("second, name", [("--time.T=1", "curves"), ("--time.T=1, 2", "map-1")])
def test_a_scan_with_a_goal_shows_what_was_chosen_and_its_cost(second, name):
    program("run", study(SMALL.replace("N = 256", "").replace("dt = 0.1, 0.05", "")),
            "--initial.c=0.5, 1, 2, 4", second)
    scan = list(sections("s.h5").values())[0][name]
    assert {"scheme chosen", "$N$ chosen", "transforms of all trials"} <= {
        axis.get_title() for axis in scan.figure.axes}
    program("report", "s.h5")


def test_a_blow_up_is_drawn_against_the_time_that_is_left():
    program("run", study("equation.p = 6\ndomain.L = 20\ninitial.u0 = 2.5*sech(x)\ntime.T = 1\n"
                         "accuracy.goal = 1e-3\naccuracy.max_N = 4096\n"))
    (blocks,) = sections("s.h5").values()
    dots, fit = blocks["blow-up"].figure.axes[0].lines
    assert dots.get_xdata()[-1] < 1e-2 * dots.get_xdata()[0]
    assert dots.get_ydata()[-6:] == pytest.approx(fit.get_ydata()[-6:], rel=0.01)


def test_the_page_leads_with_the_scan_and_then_one_example():
    program("run", study(SMALL.replace("T = 2", "T = 30")), "--initial.c=0.8, 1, 1.2",
            "--time.dt=0.1", "--accuracy.goal=1e-3", "--measure.gauge=at(u, 25)",
            "--time.until=gauge > 1")
    runs = catalogue("s.h5")
    (scan, waves), _ = build._sections(runs, [])
    assert [block.name for block in waves.blocks if block.kind != "player"] == [
        "measures", "evolution", "profiles", "over-time"]
    assert "dots mark their crests" in waves.blocks[1].caption
    assert "invariants" in [block.name for block in waves.diagnostics]
    times = scan.blocks[0].figure.axes[0]
    assert times.get_title().startswith("time of the event")
    assert times.lines[0].get_ydata() == pytest.approx(runs["t_reached"])


def test_curves_have_their_own_colours_and_colour_bars_several_ticks():
    assert len({line["color"] for line in style.line_styles(["irk4"] * 5 + ["mcn"] * 2)}) == 7
    for norm in (LogNorm(2e-9, 3e-9), LogNorm(4e-3, 9e-2), Normalize(1025, 1025.001)):
        figure, (axis,) = style.panels(1, 1, 2)
        style.colour_bar(axis, axis.imshow([[norm.vmin]], norm=norm))
        assert len({label.get_text() for label in figure.axes[1].get_yticklabels()}) >= 3


def test_a_scan_over_ensembles_shows_statistics_and_the_most_extreme_member():
    program("run", study(SMALL.replace("kind = soliton", "spectrum = exp(-4k^2)\nrms = 0.1, 0.2")),
            "--ensemble.members=5", "--time.dt=0.1")
    found = sections("s.h5")
    assert found["Scan over ensembles"] and {"bands", "distributions"} <= set(
        found["Ensemble: rms = 0.2"])
    with gkdv.load("s.h5") as results:
        extreme = max(results.select(rms=0.2), key=lambda run: abs(run.fields()).max())
    assert any(f"member, {extreme['member']:.0f}, of" in title for title in found)
    program("report", "s.h5")


def test_waves_are_drawn_with_their_branch_their_spectrum_and_a_map():
    waves = study("equation.p = 3\ndomain.L = pi\ninitial.kind = periodic\n"
                  "initial.height = 4, 6, 7, 8\nstability.floquet = 0, 0.01\n")
    program("run", waves, "--stability.floquet=0")
    scan, *_ = sections("s.h5").values()
    stable, unstable = scan["branch"].figure.axes[0].lines[1:]
    assert (stable.get_label(), list(stable.get_ydata() > -1)) == ("stable", [1, 1, 0, 0])
    assert unstable.get_ydata()[-1] == pytest.approx(2.4308063577)

    program("run", waves, "--domain.L=3, 4", "--overwrite")
    scan, worst = sections("s.h5").values()
    assert scan["answers-1"].figure.axes[0].get_title() == "growth rate"
    assert [axis.get_title()[:8] for axis in worst["wave"].figure.axes] == [
        "the wave", "eigenval", "growth r", "most uns"]
    program("report", "s.h5")


def test_a_power_law_gets_its_slope_and_no_caption_tells_of_what_is_not_there():
    program("run", study("domain.L = 60\ninitial.kind = soliton\ninitial.c = geomspace(0.3, 3, 5)\n"
                         "time.T = 0.1\nmeasure.squares = integral(u^2)\n"))
    plot = sections("s.h5")["Scan over c"]["answers"]
    axis, = plot.figure.axes
    assert axis.get_yscale() == "log" and axis.get_title().endswith("slope 1.5")
    assert "power law" in plot.caption and "Open markers" not in plot.caption


def test_lifetimes_are_drawn_against_the_schemes_own_cost():
    program("run", study(SMALL), "--scheme.name=metdrk4, irk4", "--equation.damping=0.5",
            "--time.until=mass < first(mass)/2")
    (blocks,) = sections("s.h5").values()
    assert next(iter(blocks)) == "lifetime" and "rates-dt" not in blocks
    explicit = blocks["lifetime"].figure.axes[0].lines[0]
    assert explicit.get_ydata() == pytest.approx([np.log(2)] * 2, rel=1e-3)
    # A step has four stages of two transforms.
    assert explicit.get_xdata() == pytest.approx([8 * 256 / 0.1, 8 * 256 / 0.05], rel=0.35)


def test_an_ensemble_is_gathered_over_time_and_plotted_as_a_band():
    program("run", study(SMALL.replace("kind = soliton", "spectrum = exp(-4k^2)\nrms = 0.1")),
            "--ensemble.members=4", "--time.dt=0.1", "--output.from=1.1", "--measure.top=max(u)")
    plot = sections("s.h5")["Ensemble"]["distributions"]
    assert "4 members, at 5 times each" in plot.caption
    assert plot.figure.axes[0].lines[1].get_label() == "$t$ = 1.2 to 2"
    with gkdv.load("s.h5") as results:
        axis, = results.plot().axes
        mean = np.mean([run.series("top") for run in results], axis=0)
    assert axis.lines[0].get_ydata() == pytest.approx(mean) and len(axis.collections) == 1


def test_a_periodic_wave_is_seen_from_its_own_frame():
    run, = gkdv.solve({"domain.L": np.pi, "initial.kind": "periodic", "initial.height": 1,
                       "time.T": 55}, progress=False)
    rows = run.plot().axes[0].collections[0].get_array().reshape(len(run.times), -1)
    assert np.abs(rows - rows[0]).max() < 1e-4


@pytest.mark.parametrize("value, error, text", [
    (2.381549, 0.00111, "2.3815 ± 0.0012"), (1.23456, 0.0995, "1.23 ± 0.10"),
    (-1, 0.3, "-1.00 ± 0.30"), (123456, 1101, "123500 ± 1200"), (1e-9, 2e-6, "0 ± 2.0e-06"),
    (9.0000031, 6e-6, "9.0000031 ± 6.0e-06"), (3.14159e-7, 2e-10, "3.1416e-07 ± 2.0e-10"),
    (np.pi, np.nan, "3.1415927"), (np.nan, 1, "")])
def test_a_value_is_rounded_to_its_bar(value, error, text):
    assert with_error(value, error) == text


def test_the_terminal_the_page_and_latex_round_alike():
    program("run", study("domain.L = 30\ninitial.u0 = 2*sech(x)\ntime.T = 1\n"),
            "--parameters.scale=geomspace(1e-9, 1e9, 19)", "--measure.top=scale*max(u)")
    printed, latex = (program("table", "s.h5", "measures", "--format", style).stdout
                      for style in ("text", "latex"))
    table = sections("s.h5")["Scan over scale"]["measures"]
    assert table.names[:2] == ["scale", "top"] and "top_error" not in table.names
    for row in table.groups[0]:
        cell = table.cells(row)[1]
        assert "±" in cell and cell in printed and latex_cell(cell, False) in latex
