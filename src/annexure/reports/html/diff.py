"""Two versions of a rulebook, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from annexure.analysis.diffing.changes import Change, marked
from annexure.analysis.diffing.diff import DiffResult
from annexure.reports.html.frame import fragment, page
from annexure.reports.html.mathml import NARROW, displayed
from annexure.rulebook.model import Rulebook
from annexure.rulebook.typesetting.layout import statement_lines


class Side(NamedTuple):
    """One version of a statement. Each of its `runs` is some text, and whether only this version has it."""

    formulas: list[Markup]
    runs: Sequence[tuple[str, bool]]


def _side(change: Change, which: str, rulebook: Rulebook, name: str) -> Side | None:
    if (text := change.old if which == "old" else change.new) is None:
        return None
    entry = None if change.what in ("reading", "rulebook") else rulebook.declared.get(name)
    formulas = [displayed(line, NARROW) for line in statement_lines(entry)] if entry else []
    if change.old is None or change.new is None:
        return Side(formulas, [(text, True)])
    runs = marked(change.old, change.new)
    return Side(formulas, [(words, kind == which) for kind, words in runs if kind in (which, "same")])


def diff_body(result: DiffResult) -> Markup:
    rows = [
        (each, _side(each, "old", result.old, each.old_name or each.name), _side(each, "new", result.new, each.name))
        for each in result.changes
    ]
    return fragment("diff", result=result, rows=rows)


def diff_page(result: DiffResult) -> str:
    return page(f"Comparison of {result.old.name} and {result.new.name}", diff_body(result))
