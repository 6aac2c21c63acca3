"""Decodes the columns of a results file, and checks which rows are committed."""
from __future__ import annotations

import re
from typing import Any, Callable, Dict

import h5py
import numpy as np
from numpy.typing import NDArray

from .names import plain_name, quantity_id

Array = NDArray[Any]
Columns = Dict[str, Array]

FAILED = ("diverged", "stalled")
ENDED = ("ok", *FAILED)
# What the codes of chosen_stages mean in a file that does not say.
FORMAT_2_SCHEMES = "metdrk4 irk2 irk4 irk6 irk8 irk10 irk12 irk14 irk16"
MOVING = "moving-"  # before the name of a scheme in a moving frame
RESULT_ROLES = ("result", "comparison", "error_bar")
# A run has each of these answers if it has a value in the other column.
ANSWERS_BY_COLUMN = {"blow_up_time": "blow_up_time", "blow_up_exponent": "blow_up_time",
                     "growth_rate": "floquet_list", "t_reached": "until"}


def is_censored(runs: Any) -> Array:
    """For each run, whether it has reached T before its event, whose time is then only a bound."""
    has_event = runs["until"].astype(object) != ""  # a file that lacks the column gives NaN
    return np.asarray(has_event & (runs["triggered"] == 0) & (runs["status"] == "ok"))


def sought_ids(found: Array) -> list[str]:
    """Of the values that are between(a, b), from the column `found`."""
    return [text.split()[0] for text in dict.fromkeys(found) if not is_empty(text)]


def answer_ids(roles: dict[str, str], column: Callable[[str], Array]) -> list[str]:
    """Thresholds, the fit of a blow-up, the growth rate and the time of an event, if one of these
    runs has them, and the measures."""
    asked = list(dict.fromkeys(sought_ids(column("found"))))
    asked += [key for key, setting in ANSWERS_BY_COLUMN.items()
              if not all(map(is_empty, column(setting)))]
    return asked + [quantity_id(key) for key, role in roles.items()
                    if role == "error_bar" and key != "t_reached_error"]


def is_empty(value: Any) -> bool:
    return bool(value == "" if isinstance(value, str) else value != value)


def is_text(column: Array) -> bool:
    return bool(column.dtype == object)


def read_column(dataset: h5py.Dataset) -> Array:
    """Numbers as they are, and text or coded words as an array of str."""
    if h5py.check_string_dtype(dataset.dtype):
        return np.asarray(dataset.asstr(errors="replace")[:], dtype=object)
    if "flag_meanings" not in dataset.attrs:
        return np.asarray(dataset[:])
    words = dataset.attrs["flag_meanings"].split()
    masks = "flag_masks" in dataset.attrs
    codes, places = np.unique(dataset[:], return_inverse=True)
    meanings = [
        " ".join(word for i, word in enumerate(words)
                 if (code >> i & 1 if masks else code == i) and word != "none")
        for code in codes.tolist()
    ]
    return np.asarray(np.array(meanings, dtype=object)[places])


def text_matches(name: str, column: Array, wanted: str) -> Array:
    def plain(text: str) -> str:
        return re.sub("[-_ ]", "", text.lower())

    def fits(text: str) -> bool:
        if name == "warnings" and wanted.strip():
            return {plain(word) for word in wanted.replace(",", " ").split()} <= {
                plain(word) for word in text.split()}
        if name in ("scheme", "reference_scheme", "kind", "status", "error_source"):
            return plain(text) == plain(wanted)
        if name == "case":
            return text.lower() == wanted.lower()
        if wanted in present:
            return text == wanted
        return name != "path" and text.lower() == wanted.lower().replace(" ", "")

    present = set(column)
    return np.isin(column, [text for text in present if fits(text)])


def _splitmix64(bits: Array) -> Array:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ (bits >> np.uint64(31)))


def _text_value(text: str) -> int:
    return sum(i * byte for i, byte in enumerate(text.encode(), 1))


def _row_checksums(columns: Columns, roles: dict[str, str]) -> Array:
    rows = np.arange(len(columns["run"]), dtype=np.uint64) << np.uint64(32)
    covers_errors = np.isin(columns["error_source"], ["exact", ""])
    trials = columns.get("trials", np.nan)
    # Errors from other runs come after a run's commit.
    covered: dict[str, bool | Array] = {"result": True, "comparison": covers_errors,
                                        "error_bar": ~np.isnan(trials)}
    total = np.zeros_like(rows)
    for name, column in columns.items():
        if roles[name] not in RESULT_ROLES:
            continue
        if is_text(column):
            known = {text: _text_value(text) for text in set(column)}
            column = np.array([known[text] for text in column])
        values = column.astype(np.float64)
        places = _splitmix64(rows + np.uint64(_text_value(plain_name(name)) + 1))
        counted = ~np.isnan(values) & covered[roles[name]]
        total[counted] += _splitmix64(places ^ values.view(np.uint64))[counted]
    return total


def drop_uncommitted(columns: Columns, roles: dict[str, str], stored: Array) -> None:
    """A row that fails its checksum becomes pending, and one that has not ended has no results."""
    status = columns["status"]
    partial = status == "partial"
    open_rows = ~(np.isin(status, ENDED) & (_row_checksums(columns, roles) == stored))
    for name, column in columns.items():
        if name == "status":
            column[open_rows & ~partial] = "pending"
        elif name == "t_reached":
            column[open_rows & ~partial] = np.nan
        elif roles[name] in RESULT_ROLES:
            column[open_rows] = "" if is_text(column) else np.nan


def apply_choices(columns: Columns, stages: h5py.Dataset) -> None:
    """Fills in what was chosen for a goal. The file's own settings have it once the study ends."""
    for name in ("N", "dt", "tolerance"):
        known = ~np.isnan(columns[f"chosen_{name}"])
        columns[name][known] = columns[f"chosen_{name}"][known]
    schemes = stages.attrs.get("schemes", FORMAT_2_SCHEMES).split()
    for run in np.flatnonzero(~np.isnan(columns["chosen_stages"])):
        moves = "chosen_moving" in columns and columns["chosen_moving"][run] == 1
        columns["scheme"][run] = MOVING * bool(moves) + schemes[int(columns["chosen_stages"][run])]
