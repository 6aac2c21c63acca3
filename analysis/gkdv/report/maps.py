"""Heat maps over two keys."""
from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D

from ..columns import FAILED, Array
from . import style
from .catalogue import Catalogue, Rows

LOOK = {"origin": "lower", "aspect": "auto", "interpolation": "nearest"}
MARKS: dict[str, dict[str, Any]] = {
    "failed": {"marker": "X", "markerfacecolor": "#D55E00", "markeredgecolor": "white"},
    "has warnings": {"marker": "o", "markerfacecolor": "white", "markeredgecolor": "black"},
}


def is_geometric(values: Array) -> bool:
    return bool(values[0] > 0 and len(values) > 2 and values[-1] > 3 * values[0]
                and np.ptp(np.diff(np.log(values))) * np.ptp(values)
                < np.ptp(np.diff(values)) * np.ptp(np.log(values)))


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

    def image(self, values: Array) -> Array:
        image = np.full((len(self.ys), len(self.xs)), np.nan)
        image[self.lines, self.columns] = values
        return image

    def paint(self, axis: Any, values: Array, is_logarithmic: bool = False) -> None:
        """Positive values that span two decades get a logarithmic scale in any case."""
        known = values[values > 0 if is_logarithmic else np.isfinite(values)]
        low, high = (known.min(), known.max()) if len(known) else (1, 1)
        if is_logarithmic or (low > 0 and high > 100 * low):
            norm = LogNorm(low, max(high, 1.5 * low))
        else:
            norm = Normalize(low, max(high, low + 1e-6 * (abs(low) or 1)))
        shown = axis.imshow(np.maximum(self.image(values), low), cmap="viridis", norm=norm, **LOOK)
        if len(known):
            style.colour_bar(axis, shown)

    def finish(self, axis: Any, title: str) -> None:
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
