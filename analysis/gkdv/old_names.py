"""The ids of the columns in formats 1 to 3, which store none."""
from __future__ import annotations

import h5py

from .names import MEASURE, OWN, PARAMETER, error_id

# Where a measure had taken a key's name, the key's column had its path.
PATHS = {"initial.peak": "peak", "initial.amplitudes": "amplitudes", "equation.inertia": "inertia",
         "domain.absorbing": "absorbing", "tableau.NAME": "tableau"}


def old_ids(runs: h5py.Group) -> dict[str, str]:
    """By the names in the file."""
    about = {name: str(runs[name].attrs["long_name"]) for name in runs.attrs["columns"].split()}
    ids = {name: PATHS.get(name, name.removeprefix(OWN)) for name in about}
    for name, description in about.items():
        is_of_orbit = name.endswith("orbit_distance") and "largest_orbit_distance" in about
        if description == "the study's own parameter":
            ids[name] = PARAMETER + name.removeprefix(PARAMETER)
        elif description.endswith(", at the time reached") and name + "_error" in about:
            ids[name] = name if is_of_orbit else MEASURE + name
            ids[name + "_error"] = error_id(ids[name])
    return ids
