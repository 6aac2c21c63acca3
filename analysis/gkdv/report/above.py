"""The view from above: u over x and t."""
from __future__ import annotations

from typing import Any

import numpy as np

from ..columns import Array
from ..run_table import StoredRun
from . import style
from .histories import series
from .profiles import extent, level_of, profile, spread

MOST_SNAPSHOTS = 200
LEAST_OVERLAP = 0.85  # of two snapshots: a soliton has then moved by half its width
LEAST_CREST = 0.05  # of the wave's height
MOST_CRESTS = 8  # in one snapshot; with more, the eye cannot join the dots


def _snapshots_overlap(waves: Array) -> bool:
    """Whether each snapshot is so like the one before that they join into a picture."""
    sizes = np.sqrt(np.sum(waves * waves, axis=1))
    overlaps = np.sum(np.abs(waves[1:] * waves[:-1]), axis=1)
    return bool(np.median(overlaps - LEAST_OVERLAP * sizes[1:] * sizes[:-1]) >= 0)


def _draw_path(axis: Any, run: StoredRun) -> None:
    """Of the highest crest, from the samples."""
    path = series("peak_x")(run)
    moves = np.abs(np.diff(path, prepend=path[:1]))
    path[moves > min(run.cell("L"), 5 * np.median(np.append(moves, 0)))] = np.nan
    axis.plot(path, run.series("t"), color="#777777", linewidth=0.8, zorder=1)


def draw(axis: Any, run: StoredRun) -> str:
    """Returns what a caption should say of it."""
    shown = spread(len(run.times), MOST_SNAPSHOTS)
    times = run.times[shown]
    # At rest, a periodic wave that moves far between snapshots would seem to go any way at all.
    speed = run.cell("speed") if run.cell("kind") == "periodic" else 0
    image = np.array([profile(run, i, speed * (t - times[0]))[1] for i, t in zip(shown, times)])
    x = np.linspace(*extent(run), image.shape[1], endpoint=False)
    middle = level_of(image[0])
    sizes = np.abs(image - middle)
    height = sizes.max() or 1.0
    rows, points = np.nonzero((sizes > np.roll(sizes, 1, 1)) & (sizes >= np.roll(sizes, -1, 1))
                              & (sizes > LEAST_CREST * height))
    options = {"cmap": "RdBu_r", "vmin": middle - height, "vmax": middle + height}
    has_step = not np.isnan(run.cell("layer_step"))
    is_crowded = len(rows) > MOST_CRESTS * len(times)
    if speed or has_step or is_crowded or _snapshots_overlap(sizes / height):
        painted = axis.pcolormesh(x, times, image, shading="nearest", rasterized=True, **options)
        axis.grid(False)
        remark = (f"The view has one row for each of {len(shown)} snapshots"
                  + ", and moves with the wave" * bool(speed) + ".")
    else:
        _draw_path(axis, run)
        painted = axis.scatter(x[points], times[rows], 22, image[rows, points], zorder=3,
                               edgecolors="#444444", linewidths=0.3, clip_on=False, **options)
        remark = (f"The waves move too far between the {len(shown)} snapshots for a full picture, "
                  "so dots mark their crests and troughs, and the line follows the highest. For "
                  "the picture, raise output.snapshots.")
    axis.set(xlabel="$x - ct$" if speed else "$x$", ylabel="$t$", xlim=extent(run),
             ylim=times[[0, -1]])
    style.colour_bar(axis, painted, "$u$")
    return remark
