#!python
"""The wheel's `gkdv` command. auditwheel's own misses the program after `pip install --user`."""
import importlib.util
import os
import signal
import sys

package = importlib.util.find_spec("gkdv")
if package is None or package.origin is None:
    sys.exit("gkdv: error: the Python package is missing; install gkdv again")
os.environ.setdefault("GKDV_PYTHON", sys.executable)
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
os.execv(os.path.join(os.path.dirname(package.origin), "../gkdv.scripts/gkdv"), sys.argv)
