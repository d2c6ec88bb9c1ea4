"""The jobs behind the editor. Each yields its replies in the order that the drafter needs them."""

from __future__ import annotations

import bisect
import re
from collections.abc import Iterator

from annexure import files
from annexure.analysis.check import check
from annexure.analysis.lint import warnings_in
from annexure.editing.highlighting import highlights
from annexure.errors import AnnexureError, Problem, cite
from annexure.reports.html.check import verdict_body
from annexure.reports.html.rulebook import rulebook_body
from annexure.reports.outline import sections_of
from annexure.rulebook.loading import draft_rulebook
from annexure.rulebook.model import Declared, Rulebook
from annexure.syntax import tree
from annexure.syntax.formatter import format_source
from annexure.syntax.source import SourceText
from annexure.workbench.folder import Folder
from annexure.workbench.loading import as_edited, case_of, rulebook_of, source_names
from annexure.workbench.messages import Question, Reply, problem_json


class Positions:
    """Places in a text as a browser counts them, in UTF-16 units."""

    def __init__(self, source: SourceText) -> None:
        self._source = source
        self._wide = [match.start() for match in re.finditer("[\U00010000-\U0010ffff]", source.text)]
        self._lines = source.line_starts

    def between(self, start: int, end: int) -> list[int]:
        return [offset + bisect.bisect_left(self._wide, offset) for offset in (start, end)]

    def offset_of(self, counted: int) -> int:
        """The reverse of `between`."""
        wide_before = sum(offset + number < counted for number, offset in enumerate(self._wide))
        return max(0, min(counted - wide_before, len(self._source.text)))

    def colours(self, rulebook: Rulebook | None) -> list[list[int | str]]:
        return [[*self.between(each.start, each.end), each.kind] for each in highlights(self._source, rulebook)]

    def located(self, problem: Problem, severity: str) -> Reply:
        reply = problem_json(problem, severity)
        for place in (problem.place, *(other for other, _ in problem.also)):
            if place and place.file == self._source.name and place.line and place.line <= len(self._lines):
                start = self._lines[place.line - 1] + (place.column or 1) - 1
                return reply | {"line": place.line, "range": self.between(start, start + place.width)}
        return reply


def _source(folder: Folder, question: Question) -> SourceText:
    with as_edited(folder, question.rules) as path:
        return SourceText(files.shown(path), (question.rules and question.rules.text) or "")


def draft(folder: Folder, question: Question) -> Iterator[Reply]:
    """Problems, then the verdict. Colouring takes a second parse, so for sound text it is left to `typeset`."""
    source, rulebook = _source(folder, question), None
    try:
        with as_edited(folder, question.rules) as path:
            rulebook, errors = draft_rulebook(path)
    except AnnexureError as error:
        errors = list(error.problems)
    positions = Positions(source)
    warnings = warnings_in(rulebook) if rulebook and not errors else []
    yield {
        "problems": [positions.located(each, "error") for each in errors]
        + [positions.located(each, "warning") for each in warnings],
        "rests_on": list(rulebook.contents) if rulebook else None,
        "is_only_functions": bool(rulebook and not (errors or rulebook.inputs or rulebook.requirements)),
    }
    if errors:
        yield {"colours": positions.colours(rulebook)}
    elif question.case:
        case = case_of(folder, question, rulebook)
        yield {"verdict": verdict_body(check(case)), "sources": source_names(case)}


def typeset(folder: Folder, question: Question) -> Iterator[Reply]:
    """The clauses, with where each displayed formula stands in the text, and the statements open to amendment."""
    rulebook = rulebook_of(folder, question.rules)
    source = rulebook.files[0].source
    positions = Positions(source)
    yield {"colours": positions.colours(rulebook)}
    shown = [rulebook.declared[each.name] for section in sections_of(rulebook) for each in section.provisions]
    yield {
        "html": rulebook_body(rulebook),
        "formulas": [
            positions.between(each.statement.span.start, each.statement.span.end) if each.file == source.name else None
            for each in shown
        ],
        "base": [_amendable(each) for each in _inherited(rulebook)],
    }


def _inherited(rulebook: Rulebook) -> list[Declared]:
    own = rulebook.files[0]
    if not any(isinstance(statement, tree.Header) and statement.amends for statement in own.statements):
        return []
    return [entry for entry in rulebook.declared.values() if entry.file != own.source.name]


def _amendable(entry: Declared) -> Reply:
    heading = f"{cite(entry.cited.number, True)} {entry.cited.title or ''}" if entry.cited else "General definitions"
    text = entry.statement.span.text
    return {"name": entry.name, "heading": heading.strip(), "description": entry.caption, "text": text}


def formatted(folder: Folder, question: Question) -> Iterator[Reply]:
    yield {"text": format_source(_source(folder, question))}
