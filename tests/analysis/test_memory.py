"""What does not fit into the memory that a process may use is refused, or takes fewer threads."""
import os
import sys

from driver import GKDV, ROOT, call, study

LIMITED = """
import gkdv, resource
keys = {"domain.L": 20, "domain.N": 2**19, "time.T": 1e-9, "time.dt": 1, "scheme.name": "ss",
        "initial.u0": "a*sech(x)", "parameters.a": list(range(1, 13)), "output.samples": 0,
        "output.snapshots": 0}
gkdv.solve({**keys, "domain.N": 16}, progress=False)
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + 500_000_000,) * 2)
print(*set(gkdv.solve(keys, threads=12, progress=False)["status"]))
try:
    gkdv.solve({**keys, "domain.N": 2**22})
except gkdv.InputError as error:
    print(error)
"""


def test_solve_keeps_to_a_ulimit():
    said = call([sys.executable, "-c", LIMITED],
                env={**os.environ, "PYTHONPATH": str(ROOT / "analysis")}).stdout
    assert said.startswith("ok\n") and "this process may use" in said


def test_the_program_refuses_a_run_that_cannot_fit():
    said = call(["sh", "-c", 'ulimit -v 2000000; exec "$@"', "-", GKDV, "run", study(),
                 "--domain.N=2^26"], code=2).stderr
    assert "this process may use" in said and os.listdir() == ["s.ini"]
