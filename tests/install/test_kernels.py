"""What the compiler made of the kernels. It holds for vectors that this processor lacks, too."""
import platform
import re
import subprocess

import pytest
from driver import BUILD


@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 has several widths")
def test_kernels_are_inlined_whole():
    """A part that is left out runs at the narrowest width, and passes vectors differently."""
    if "CMAKE_BUILD_TYPE:STRING=Release" not in (BUILD / "CMakeCache.txt").read_text():
        pytest.skip("the build is not optimised")
    code = subprocess.check_output(["objdump", "-dC", "--no-show-raw-insn", BUILD / "gkdv"],
                                   text=True, timeout=120)
    kernels = [body for body in code.split("\n\n") if re.match(r".{0,40}simd::run_avx", body)]
    called = {name for body in kernels for name in re.findall(r"\t(?:call|jmp) .*?<(.*)>", body)}
    assert len(kernels) > 100
    assert not {name for name in called if "__vector" in name and "simd::run_avx" not in name}
