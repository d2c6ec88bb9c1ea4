"""Two versions of a rulebook, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from annexure.analysis.diffing.changes import Change, marked
from annexure.analysis.diffing.diff import DiffResult
from annexure.reports import diff_opening
from annexure.reports.diff_movements import every_movement
from annexure.reports.diff_opening import Replacement
from annexure.reports.html.frame import fragment, page
from annexure.reports.html.mathml import NARROW, displayed
from annexure.rulebook.model import Rulebook
from annexure.rulebook.typesetting.statements import layout_of, statement_lines


class Side(NamedTuple):
    """One version of a statement. Each of its `runs` is some text, and whether only this version has it."""

    words: str
    formulas: list[Markup]
    runs: Sequence[tuple[str, bool]]


class Section(NamedTuple):
    """One change, or those that were removed and added under one clause."""

    changes: Sequence[Change]
    old: Sequence[Side]
    new: Sequence[Side]


def _side(change: Change, which: str, rulebook: Rulebook, name: str) -> Side | None:
    if (text := change.old if which == "old" else change.new) is None:
        return None
    entry = None if change.what in ("reading", "rulebook") else rulebook.declared.get(name)
    formulas = [displayed(line, NARROW) for line in statement_lines(entry, layout_of(rulebook))] if entry else []
    described = entry.caption if entry else ""
    if change.old is None or change.new is None:
        return Side(described, formulas, [(text, True)])
    runs = marked(change.old, change.new)
    return Side(described, formulas, [(words, kind == which) for kind, words in runs if kind in (which, "same")])


def _section(group: Change | Replacement, result: DiffResult) -> Section:
    changes = [*group.removed, *group.added] if isinstance(group, Replacement) else [group]
    old = [_side(each, "old", result.old, each.old_name or each.name) for each in changes]
    new = [_side(each, "new", result.new, each.name) for each in changes]
    return Section(changes, list(filter(None, old)), list(filter(None, new)))


def diff_body(result: DiffResult) -> Markup:
    impact = result.impact
    return fragment(
        "diff",
        result=result,
        file_names=diff_opening.file_names(result),
        opening=diff_opening.opening(result, impact) if impact else None,
        provenance=diff_opening.provenance(impact) if impact else "",
        replacements=diff_opening.replacements(result),
        in_its_own_words=diff_opening.in_its_own_words,
        not_a_claim=diff_opening.NOT_A_CLAIM,
        sections=[_section(each, result) for each in diff_opening.grouped(result)],
        moved=every_movement(result, impact) if impact else [],
    )


def diff_page(result: DiffResult) -> str:
    named = diff_opening.file_names(result)
    return page(f"Comparison of {named(result.old.name)} and {named(result.new.name)}", diff_body(result))
