"""`annexure formula`."""

from __future__ import annotations

from argparse import Namespace

from annexure.analysis.formula import formula_of
from annexure.cli.case_commands import case_of
from annexure.cli.console import present
from annexure.reports.json.formulas import formula_json
from annexure.reports.terminal.formulas import show_formula


def run_formula(options: Namespace) -> int:
    present(formula_of(case_of(options), options.expression, options.free), options.json, formula_json, show_formula)
    return 0
