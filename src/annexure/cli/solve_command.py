"""`annexure solve`."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from annexure.analysis.solving.shortening import shortened
from annexure.analysis.solving.solve import solve
from annexure.cli.case_commands import case_of
from annexure.cli.console import present
from annexure.errors import AnnexureError, Problem
from annexure.reports.json.solving import solve_json
from annexure.reports.terminal.solving import show_solution


@contextmanager
def _without_stray_output() -> Iterator[None]:
    """HiGHS sometimes prints a debugging line from C, whatever its options say, and that would spoil the JSON."""
    try:
        saved = os.dup(1)
    except OSError:
        yield
        return
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def run_solve(options: Namespace) -> int:
    if options.output and not options.vary:
        raise AnnexureError(Problem("--output needs to know which fix to write", None, "name the input after --vary"))
    case = case_of(options)
    with _without_stray_output():
        result = solve(case, *options.vary, maximise=options.maximise, minimise=options.minimise, step=options.step)
    if options.output and result.solution:
        from annexure.reports.case_writer import write_case

        write_case(result.solution, options.output)
    # A step says how many digits are wanted.
    shown = () if options.json or options.step else shortened(result, options.maximise or options.minimise)
    present(result, options.json, solve_json, partial(show_solution, shortened=shown, step=options.step))
    if options.output and result.solution:
        print(f"Wrote {options.output}.", file=sys.stderr)
    return 0 if result.complies else 1
