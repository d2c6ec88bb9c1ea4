"""The commands whose result is a document."""

from __future__ import annotations

from argparse import Namespace

from annexure.cli.case_commands import case_of
from annexure.cli.console import print_json
from annexure.reports.documents import export, render
from annexure.reports.json.values import written_json


def _wrote(options: Namespace) -> int:
    if options.json:
        print_json(written_json([options.output]))
    else:
        print(f"Wrote {options.output}.")
    return 0


def run_render(options: Namespace) -> int:
    render(options.rules, options.output)
    return _wrote(options)


def run_export(options: Namespace) -> int:
    export(case_of(options), options.output)
    return _wrote(options)
