"""The commands that run a case."""

from __future__ import annotations

import re
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from annexure.analysis.check import check
from annexure.analysis.evaluate import evaluate
from annexure.analysis.explain import explain
from annexure.analysis.results import results
from annexure.cli.console import also_written, present, say
from annexure.errors import AnnexureError, Place, Problem
from annexure.files import is_pack, locate
from annexure.inputs.case import Case, as_rulebook, read_case
from annexure.inputs.gathering import NOT_READ
from annexure.reports.json import results as data
from annexure.reports.phrases import overrides, provenance
from annexure.reports.terminal import results as terminal

EXIT_STATUS = {"pass": 0, "fail": 1, "undecided": 2}


def assignments(written: list[str], option: str, example: str) -> dict[str, str]:
    found = {}
    for text in written:
        match = re.fullmatch(r"((?:[^=\[]|\[[^\]]*\])+)=(.+)", text)
        if match is None:
            remedy = f'write it as {option} "{example}"'
            if text.endswith("="):
                remedy += "; leave out any dollar sign, since the shell may swallow it with the digits after it"
            raise AnnexureError(
                Problem(f"`{option}` takes an input, `=` and a value", Place(f"{option} {text}"), remedy)
            )
        found[match[1].strip()] = re.sub(r'^"(.*)"$', r"\1", match[2].strip())
    return found


def changes_of(options: Namespace) -> dict[str, str]:
    return assignments(options.set, "--set", "X[2016]=-9%")


def case_of(options: Namespace) -> Case:
    rulebook = None if options.rules is None else as_rulebook(options.rules)
    path, is_for_check = locate(options.case, ".toml", "case"), options.command == "check"
    case = read_case(path, rulebook, changes_of(options), as_at=options.as_at, is_for_check=is_for_check)
    return replace(case, warnings=(*pack_warnings(options.case), *case.warnings))


def say_overrides(case: Case, options: Namespace) -> None:
    """For a command whose output has no place for them."""
    if options.set and not options.json:
        say(map(Problem, overrides(case)), "note")


def pack_warnings(*cases: str | None) -> list[Problem]:
    """Of those that are packs: any whose answer is no longer the one recorded."""
    packs = [Path(each) for each in cases if each and is_pack(Path(each))]
    if not packs:
        return []
    from annexure.reports.pack import differences_from_record

    return [problem for each in packs for problem in differences_from_record(each)]


def run_check(options: Namespace) -> int:
    result = check(case_of(options))
    with also_written(result, options.report):
        present(result, options.json, data.check_json, terminal.show_check)
    if result.verdict == "fail" and not options.json and sys.stderr.isatty():
        print("To see which single changes would mend this, run the same with `solve` for `check`.", file=sys.stderr)
    return EXIT_STATUS[result.verdict]


def run_results(options: Namespace) -> int:
    found = results(case_of(options))
    with also_written(found, options.report):
        present(found, options.json, data.results_json, terminal.show_results)
    if not options.json:
        say(found.errors, "error")
    return 2 if found.errors else 0


def run_eval(options: Namespace) -> int:
    case = case_of(options)
    found = evaluate(case, *options.expressions)
    present(found, options.json, data.eval_json, terminal.show_values)
    if not options.json:
        # Standard output is kept for the values.
        say([Problem(note) for note in case.notes if note.startswith(NOT_READ)], "note")
        print(provenance(found.calendar), file=sys.stderr)
    say_overrides(case, options)
    return 0


def run_explain(options: Namespace) -> int:
    result = explain(case := case_of(options), options.expression, depth=options.depth)
    present(result, options.json, data.explain_json, terminal.show_working)
    say_overrides(case, options)
    return 0
