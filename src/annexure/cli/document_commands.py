"""The commands whose result is a document."""

from __future__ import annotations

import sys
from argparse import Namespace

from annexure.cli.case_commands import case_of, changes_of
from annexure.cli.console import print_json, say
from annexure.reports.documents import export, render
from annexure.reports.json.values import written_json
from annexure.reports.pack import pack
from annexure.rulebook.loading import load_rulebook
from annexure.rulebook.model import Rulebook


def _wrote(options: Namespace) -> int:
    if options.json:
        print_json(written_json([options.output]))
    else:
        print(f"Wrote {options.output}.")
    return 0


def run_render(options: Namespace) -> int:
    rulebook = load_rulebook(options.rules, as_at=options.as_at)
    render(rulebook, options.output, decision=options.decision)
    status = _wrote(options)
    if _has_drafting_notes(rulebook, options.decision):
        print("It has drafting notes in square brackets. Check the words, and then delete each note.", file=sys.stderr)
    return status


def _has_drafting_notes(rulebook: Rulebook, is_decision: bool) -> bool:
    from annexure.reports.decision import decision_of

    if is_decision:
        return decision_of(rulebook).has_drafting_notes
    return any(each.outdated_by for each in rulebook.declared.values()) or any(
        each.outdated_by for each in rulebook.readings
    )


def run_export(options: Namespace) -> int:
    export(case := case_of(options), options.output)
    say(case.warnings, "warning")
    return _wrote(options)


def run_pack(options: Namespace) -> int:
    pack(options.case, options.output, rules=options.rules, changes=changes_of(options), as_at=options.as_at)
    return _wrote(options)
