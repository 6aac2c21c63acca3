"""Which Python makes the report."""
import os
import sys
from pathlib import Path

from driver import GKDV, ROOT, call, gkdv

from gkdv import _start


def old_jinja():
    Path("old").mkdir()
    Path("old/jinja2.py").write_text("__version__ = '2.11.3'")
    return os.path.abspath("old")


def test_the_active_python_comes_first_and_the_systems_serves_if_it_lacks_packages():
    def python_used(*options):
        call([sys.executable, "-m", "venv", "--without-pip", "--clear", *options, "active"])
        Path("sitecustomize.py").write_text("import sys; print(sys.executable)")
        environment = {**os.environ, "PATH": f"{os.getcwd()}/active/bin:{os.environ['PATH']}",
                       "PYTHONPATH": os.getcwd(), "PYTHONUNBUFFERED": "1"}
        environment.pop("GKDV_PYTHON", None)
        return gkdv("report", "--help", env=environment).stdout.split("usage")[0].split()[-1]

    assert python_used("--system-site-packages") == os.path.abspath("active/bin/python3")
    assert python_used() == "/usr/bin/python3"


def test_what_is_too_old_is_named():
    environment = {**os.environ, "GKDV_PYTHON": sys.executable, "PYTHONPATH": old_jinja()}
    assert "jinja2 2.11.3 is older than 3" in gkdv("report", "r.h5", env=environment, code=1).stderr


def test_the_least_versions_are_those_of_the_package():
    project = (ROOT / "analysis/pyproject.toml").read_text()
    for name, least in [("", _start.LEAST_PYTHON), *_start.LEAST.items()]:
        assert f'"{name}>={least}"' in project


def test_help_into_a_closed_pipe_ends_in_silence():
    assert call(["sh", "-c", '"$0" report --help | true', GKDV]).stderr == ""
