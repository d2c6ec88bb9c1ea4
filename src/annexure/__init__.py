"""A rules engine for regulated tariffs. The names here are the whole public API; see docs/python.md."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from annexure.analysis.check import CheckResult as CheckResult
    from annexure.analysis.check import check as check
    from annexure.analysis.diffing.diff import DiffResult as DiffResult
    from annexure.analysis.diffing.diff import diff as diff
    from annexure.analysis.evaluate import EvalResult as EvalResult
    from annexure.analysis.evaluate import evaluate as evaluate
    from annexure.analysis.expectations import AuditResult as AuditResult
    from annexure.analysis.expectations import audit as audit
    from annexure.analysis.explain import ExplainResult as ExplainResult
    from annexure.analysis.explain import explain as explain
    from annexure.analysis.figures import Figure as Figure
    from annexure.analysis.formula import to_sympy as to_sympy
    from annexure.analysis.library import library as library
    from annexure.analysis.lint import lint as lint
    from annexure.analysis.results import Results as Results
    from annexure.analysis.results import results as results
    from annexure.analysis.solving.solve import SolveResult as SolveResult
    from annexure.analysis.solving.solve import solve as solve
    from annexure.analysis.sweeping.sweep import Sweep as Sweep
    from annexure.analysis.sweeping.sweep import sweep as sweep
    from annexure.errors import AnnexureError as AnnexureError
    from annexure.errors import Problem as Problem
    from annexure.inputs.case import Case as Case
    from annexure.inputs.case import load_case as load_case
    from annexure.inputs.case import make_case as make_case
    from annexure.reports.blank_case import new_case as new_case
    from annexure.reports.case_writer import write_case as write_case
    from annexure.reports.documents import export as export
    from annexure.reports.documents import render as render
    from annexure.reports.documents import write_report as write_report
    from annexure.reports.json.schemas import input_schema as input_schema
    from annexure.reports.pack import pack as pack
    from annexure.rulebook.loading import load_rulebook as load_rulebook
    from annexure.rulebook.loading import parse_rulebook as parse_rulebook
    from annexure.rulebook.model import Rulebook as Rulebook

# Each is imported on first use, so that the command line starts quickly.
_HOMES = {
    "analysis.check": ("CheckResult", "check"),
    "analysis.diffing.diff": ("DiffResult", "diff"),
    "analysis.evaluate": ("EvalResult", "evaluate"),
    "analysis.expectations": ("AuditResult", "audit"),
    "analysis.explain": ("ExplainResult", "explain"),
    "analysis.figures": ("Figure",),
    "analysis.formula": ("to_sympy",),
    "analysis.library": ("library",),
    "analysis.lint": ("lint",),
    "analysis.results": ("Results", "results"),
    "analysis.solving.solve": ("SolveResult", "solve"),
    "analysis.sweeping.sweep": ("Sweep", "sweep"),
    "errors": ("AnnexureError", "Problem"),
    "inputs.case": ("Case", "load_case", "make_case"),
    "reports.blank_case": ("new_case",),
    "reports.case_writer": ("write_case",),
    "reports.json.schemas": ("input_schema",),
    "reports.documents": ("export", "render", "write_report"),
    "reports.pack": ("pack",),
    "rulebook.loading": ("load_rulebook", "parse_rulebook"),
    "rulebook.model": ("Rulebook",),
}
if not TYPE_CHECKING:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"annexure.{home}"), name)
        raise AttributeError(f"module 'annexure' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
