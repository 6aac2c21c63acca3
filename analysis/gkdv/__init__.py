"""Runs gkdv studies, and loads their results. The names below are public; the modules are not.

    with gkdv.load("two-soliton.h5") as results:
        for run in results.select(scheme="sav-irk4"):
            print(run["dt"], run["error_linf"], run.field()[:3])
"""
from .errors import ResultsError
from .results import Results, Run, load
from .running import InputError, run

__all__ = ["InputError", "Results", "ResultsError", "Run", "load", "run"]
