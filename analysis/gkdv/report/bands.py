"""The series of an ensemble's members, on common times."""
from __future__ import annotations

from typing import Any

import numpy as np

from ..columns import Array
from ..store import Store, read_in_blocks


class Members:
    def __init__(self, store: Store, runs: Array) -> None:
        self._store, self._runs = store, runs
        self._times = self._read("t")
        self.counts = np.isfinite(self._times).sum(axis=1)  # of samples
        self.t = self._times[self.counts.argmax(), :self.counts.max()]

    def _read(self, name: str) -> Array:
        return np.concatenate(list(read_in_blocks(self._store, f"series/{name}", self._runs)))

    def values(self, name: str) -> Array:
        """As [member, time]; NaN after a member's event."""
        values = self._read(name)[:, :len(self.t)]
        # With a goal, members take different steps.
        for i in np.flatnonzero((self._times[:, :len(self.t)] != self.t).any(axis=1)):
            own = slice(self.counts[i])
            values[i] = np.interp(self.t, self._times[i, own], values[i, own], right=np.nan)
        return values

    @staticmethod
    def mean(values: Array) -> Array:
        """Of those that have a value."""
        with np.errstate(invalid="ignore"):
            return np.asarray(np.nansum(values, axis=0) / np.sum(~np.isnan(values), axis=0))

    def draw_band(self, axis: Any, values: Array, percent: float, **options: Any) -> None:
        """It holds the middle `percent` of the members."""
        known = ~np.isnan(values).all(axis=0)
        # The quick one will do unless an event has ended some members.
        percentile = np.nanpercentile if np.isnan(values[:, known]).any() else np.percentile
        ends = percentile(values[:, known], [50 - percent / 2, 50 + percent / 2], axis=0)
        axis.fill_between(self.t[known], *ends, linewidth=0, **options)
