"""The breather in XMDS2, with RK4 in the interaction picture: the best of its settings tried."""
from __future__ import annotations

import re
import subprocess
from pathlib import Path

import h5py
import numpy as np

from .numpy_irk import breather


def solve(end: float, dt: float) -> tuple[float, float]:
    """Its own timer's seconds, without compiling and planning, and its error."""
    Path("breather.xmds").write_text(
        Path(__file__).with_name("breather.xmds").read_text().replace("@T@", str(end))
        .replace("@STEPS@", str(round(end / dt))))
    subprocess.run(["xmds2", "breather.xmds"], capture_output=True, check=True, timeout=600)
    logs = [subprocess.check_output(["./breather"], text=True, timeout=600) for _ in range(2)]
    with h5py.File("breather.h5") as file:
        error = np.abs(file["1/value"][...].ravel() - breather(file["1/x"][...], end)).max()
    seconds = re.findall(r"Time elapsed for simulation is: ([\d.]+)", "".join(logs))
    return min(map(float, seconds)), float(error)
