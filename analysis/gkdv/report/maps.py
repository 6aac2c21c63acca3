"""Heat maps over two keys."""
from __future__ import annotations

from typing import Any, NamedTuple, Sequence

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.lines import Line2D

from ..columns import FAILED, Array
from . import style
from .blocks import Plot
from .catalogue import Catalogue, Rows

IMAGE_OPTIONS = {"origin": "lower", "aspect": "auto", "interpolation": "nearest"}
ZERO_COLOUR = "#f6e3cf"  # far from all of viridis, and from the grey of no result
MARKS: dict[str, dict[str, Any]] = {
    "failed": {"marker": "X", "markerfacecolor": "#D55E00", "markeredgecolor": "white"},
    "has warnings": {"marker": "o", "markerfacecolor": "white", "markeredgecolor": "black"},
}


def _draw_numbers(axis: Any, image: Array, is_logarithmic: bool) -> None:
    """Positive values that span two decades get a logarithmic scale in any case."""
    known = image[image > 0 if is_logarithmic else np.isfinite(image)]
    low, high = (known.min(), known.max()) if len(known) else (1, 1)
    if is_logarithmic or (low > 0 and high > 100 * low):
        norm = LogNorm(low, max(high, 1.5 * low))
    else:
        norm = Normalize(low, max(high, low + 1e-6 * (abs(low) or 1)))
    shown = axis.imshow(np.maximum(image, low), cmap="viridis", norm=norm, **IMAGE_OPTIONS)
    if len(known):
        style.colour_bar(axis, shown)


def _draw_schemes(axis: Any, image: Array, schemes: Sequence[str]) -> None:
    shown = axis.imshow(image, cmap=ListedColormap([style.colour(one) for one in schemes]),
                        vmin=-0.5, vmax=len(schemes) - 0.5, **IMAGE_OPTIONS)
    axis.figure.colorbar(shown, ax=axis).set_ticks(range(len(schemes)), labels=schemes)


def _draw_zeros(axis: Any, image: Array, label: str) -> None:
    axis.imshow(np.where(image == 0, 0, np.nan), cmap=ListedColormap([ZERO_COLOUR]),
                **IMAGE_OPTIONS)
    axis.add_line(Line2D([], [], linestyle="", label=label, marker="s", markersize=8,
                         color=ZERO_COLOUR))


class Panel(NamedTuple):
    title: str
    values: Array  # one for each run of the grid
    is_logarithmic: bool = False
    schemes: Sequence[str] | None = None  # if the values are places among these
    zero_means: str = ""  # if cells of 0 get a colour of their own


class Grid:
    """Cells are equal, whatever the spacing of the values, and the ticks name them."""

    def __init__(self, runs: Catalogue, rows: Rows, keys: list[str]) -> None:
        self.keys = keys
        (self.xs, self.columns), (self.ys, self.lines) = (
            np.unique(runs["dt_requested" if key == "dt" else key][rows], return_inverse=True)
            for key in keys)
        status = runs["status"][rows]
        self.marked = {"failed": np.isin(status, FAILED),
                       "has warnings": (status == "ok") & (runs["warnings"][rows] != "")}

    def plot(self, name: str, caption: str, panels: list[Panel]) -> Plot:
        has_gaps = False
        figure, axes = style.panels(len(panels), 2, 2.8)
        for axis, (title, values, is_logarithmic, schemes, zero_means) in zip(axes, panels):
            image = np.full((len(self.ys), len(self.xs)), np.nan)
            image[self.lines, self.columns] = values
            has_gaps |= bool(np.isnan(image).any())
            if schemes is None:
                _draw_numbers(axis, image, is_logarithmic)
            else:
                _draw_schemes(axis, image, schemes)
            if zero_means and (image == 0).any():
                _draw_zeros(axis, image, zero_means)
            self._annotate(axis, title)
        style.legend_below(figure, axes)
        return Plot(name, caption + " Grey cells have no result." * has_gaps, figure)

    def _annotate(self, axis: Any, title: str) -> None:
        """Marks the runs that have failed or have warnings, and names the axes."""
        size = float(np.clip(60 / max(len(self.xs), len(self.ys)), 0.6, 6))
        for label, chosen in self.marked.items():
            scale = 1.5 if label == "failed" else 0.7
            axis.plot(self.columns[chosen], self.lines[chosen], linestyle="",
                      markersize=scale * size, markeredgewidth=size / 12,
                      rasterized=len(chosen) > 1000, **MARKS[label])
            if chosen.any():
                axis.add_line(Line2D([], [], linestyle="", label=label, markersize=6,
                                     markeredgewidth=0.5, **MARKS[label]))
        axis.set(title=title, facecolor="#e0e0e0")
        axis.grid(False)
        for side, key, values in zip((axis.xaxis, axis.yaxis), self.keys, (self.xs, self.ys)):
            ticks = range(0, len(values), -(-len(values) // 6))
            side.set_ticks(list(ticks), [f"{values[i]:.4g}" for i in ticks])
            side.set_label_text(style.axis_name(key))
