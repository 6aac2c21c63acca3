"""One style for all figures. Colours are from Okabe and Ito's and Paul Tol's colour-blind sets."""
from __future__ import annotations

import itertools
import textwrap
from collections import Counter
from typing import Any, Sequence

import matplotlib
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ..columns import MOVING, Array
from ..names import plain_name
from .latex import SYMBOLS

WIDTH = 7.0  # inches: the text width of a journal page
MOST_MARKERS = 40  # on one curve of a scan; more would merge

_GAUSS_COLOURS = {
    "sav-irk": ["#E69F00", "#0072B2", "#332288", "#882255", "#999933", "#117733", "#661100",
                "#AA4499"],
    "irk": ["#997700", "#56B4E9", "#8877CC", "#EE99AA", "#BBCC33", "#44AA99", "#AA7744",
            "#774488"],
}
# Each scheme's colour and marker.
MARKS = {f"{family}{2 * stages}": (colour, marker)
         for family, colours in _GAUSS_COLOURS.items()
         for stages, (colour, marker) in enumerate(zip(colours, "soD^v<>p"), 1)}
MARKS.update({"mcn": ("#009E73", "P"), "sav-lf": ("#CC79A7", "*"), "ss": ("#555555", "X"),
              "metdrk4": ("#D55E00", "h")})
_FURTHER_COLOURS = ["#D55E00", "#009E73", "#CC79A7", "#E69F00", "#0072B2", "#332288", "#56B4E9",
                    "#882255", "#999933", "#555555"]
_DASHES: list[Any] = ["-", (0, (5, 2)), (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)), (0, (2.5, 2.5)),
                      (0, (9, 2)), (0, (4, 1, 1, 1, 1, 1))]

SETTINGS = {
    "font.family": "serif", "font.serif": ["STIXGeneral", "DejaVu Serif"], "font.size": 10,
    "mathtext.fontset": "stix", "axes.titlesize": 10, "legend.fontsize": 9,
    "legend.frameon": False, "axes.linewidth": 0.6, "axes.grid": True, "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5, "axes.axisbelow": True, "lines.linewidth": 1.2, "lines.markersize": 4.5,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42, "savefig.dpi": 200, "svg.hashsalt": "gkdv", "text.usetex": False,
}


def apply() -> None:
    matplotlib.rcdefaults()
    matplotlib.rcParams.update(SETTINGS)


def colour(scheme: str) -> str:
    return MARKS.get(scheme.removeprefix(MOVING), ("#000000", "o"))[0]


def line_styles(schemes: Sequence[str], markers: bool = False) -> list[dict[str, Any]]:
    """A scheme's colour for its first curve. Its others get dashes, and colours that are free.

    Beside other schemes, plain IRK is dashed and has small markers, because it often lies on top
    of its SAV twin. A moving scheme counts as the one at rest.
    """
    schemes = [scheme.removeprefix(MOVING) for scheme in schemes]
    taken = {colour(scheme) for scheme in schemes}
    free = itertools.cycle([one for one in _FURTHER_COLOURS if one not in taken] or taken)
    seen: Counter[str] = Counter()
    result = []
    for scheme in schemes:
        may_hide = scheme.startswith("irk") and len(taken) > 1
        dash = _DASHES[(seen[scheme] + may_hide) % len(_DASHES)]
        is_users = bool(scheme) and scheme not in MARKS
        result.append({"color": next(free) if seen[scheme] or is_users else colour(scheme),
                       "linestyle": dash,
                       "marker": MARKS.get(scheme, ("", "o"))[1] if markers else "",
                       "markersize": 2.8 if may_hide else 5})
        seen[scheme] += 1
    return result


def plain(text: str, width: int = 60) -> str:
    """The user's text for a label, where dollar signs would start mathematics."""
    return "\n".join(textwrap.wrap(text, width, max_lines=2, placeholder=" ...")).replace(
        "$", r"\$")


def axis_name(key: str) -> str:
    column = plain_name(key)
    return SYMBOLS.get(column, f"${column}$" if len(column) == 1 else plain(column))


def label_scan(axis: Any, title: str, key: str, values: Array) -> None:
    """The swept key's axis is logarithmic if that spreads its values more evenly."""
    values = np.unique(values)
    is_geometric = (values[0] > 0 and len(values) > 2 and values[-1] > 3 * values[0]
                    and np.ptp(np.diff(np.log(values))) * np.ptp(values)
                    < np.ptp(np.diff(values)) * np.ptp(np.log(values)))
    axis.set(title=title, xlabel=axis_name(key), xscale="log" if is_geometric else "linear")
    if is_geometric:
        tick_plainly(axis.xaxis)


def tick_plainly(side: Any) -> None:
    """Over few decades, the labels of a logarithmic axis are too few, or else they overlap."""
    low, high = side.get_view_interval()
    if high < 1e3 * low:
        side.set_major_locator(MaxNLocator(4) if high < 5 * low else
                               LogLocator(subs=(1, 2, 5) if high < 50 * low else (1, 3)))
        side.set_major_formatter("{x:g}")
    side.set_minor_locator(NullLocator())


def panels(count: int, columns: int, height: float) -> tuple[Figure, list[Any]]:
    """A figure of `count` panels, each `height` inches high."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(WIDTH, rows * height), constrained_layout=True)
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def curve(axis: Any, x: Any, y: Any, hollow: Any, options: dict[str, Any], label: str) -> None:
    """The markers that `hollow` picks are drawn open."""
    axis.plot(x, y, label=plain(label), **options)
    axis.plot(x[hollow], y[hollow], **{**options, "linestyle": ""}, markerfacecolor="white")


def explain_open_markers(warnings: Array) -> str:
    return " Open markers are runs with warnings." * any(warnings)


def widen(axis: Any) -> None:
    """Keeps round-off from filling a panel: two decades on a log axis, and a part in 1e4 else."""
    low, high = axis.get_ylim()
    if axis.get_yscale() == "log":
        factor = max(1.0, 120 * low / high) ** 0.5
        axis.set_ylim(low / factor, high * factor)
    else:
        margin = max(0.0, 1e-4 * abs(high) - (high - low)) / 2
        axis.set_ylim(low - margin, high + margin)


def colour_bar(axis: Any, shown: Any, label: str = "") -> None:
    """With several ticks that differ, however narrow its range."""
    low, high = shown.get_clim()
    bar = axis.figure.colorbar(shown, ax=axis, label=label)
    if isinstance(shown.norm, LogNorm) and high > 1e3 * low:
        return
    ticks = np.empty(0)
    for locator in ([LogLocator(subs=(1, 3)), LogLocator(subs=(1, 2, 3, 5))]
                    * isinstance(shown.norm, LogNorm) + [MaxNLocator(5, min_n_ticks=3)]):
        if len(ticks) < 3:
            ticks = locator.tick_values(low, high)
            ticks = ticks[(ticks >= low) & (ticks <= high)]
    bar.set_ticks(ticks, labels=[f"{0 if abs(tick) < 1e-9 * (high - low) else tick:.10g}"
                                 for tick in ticks])
    bar.ax.yaxis.set_minor_locator(NullLocator())


def legend_below(figure: Figure, axes: Sequence[Any]) -> None:
    """One legend for all panels, in a strip added under them so that it covers no data."""
    entries = {label: handle for axis in axes
               for handle, label in zip(*axis.get_legend_handles_labels())}
    if not entries:
        return
    longest = max(len(line) for label in entries for line in label.splitlines())
    columns = max(1, min(len(entries), 105 // (longest + 11)))
    lines = sum(label.count("\n") + 1 for label in entries)
    strip = 0.2 * -(-lines // columns) + 0.15
    height = figure.get_figheight() + strip
    figure.set_figheight(height)
    figure.set_layout_engine("constrained", rect=(0, strip / height, 1, 1 - strip / height))
    figure.legend(list(entries.values()), list(entries), loc="lower center", ncol=columns,
                  handlelength=2.8)
