"""Errors and warnings in rule files."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass

from annexure.errors import AnnexureError, Problem
from annexure.inputs.wording.bases import bases_in
from annexure.rulebook import nodes
from annexure.rulebook.cautions import cautions
from annexure.rulebook.checker import Signature
from annexure.rulebook.loading import in_reading_order, load_rulebook
from annexure.rulebook.model import Declared, Definition, Input, Requirement, Rulebook
from annexure.rulebook.nodes import Expr
from annexure.rulebook.types import is_whole, unit_of
from annexure.stack import room_to_recurse
from annexure.syntax.lookalikes import THOUSANDS, either_way
from annexure.syntax.parser import words_of
from annexure.syntax.source import SourceText
from annexure.values.collections import as_exact
from annexure.values.display import show

_MARK = "# used elsewhere"


@dataclass(frozen=True)
class LintResult:
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]


@room_to_recurse()
def lint(*rules: str | os.PathLike[str]) -> LintResult:
    """Everything wrong with these rulebooks. Unlike loading, it raises nothing.

    >>> len(annexure.lint("common/rates").errors)
    0
    """
    errors: list[Problem] = []
    warnings: list[Problem] = []
    for each in rules:
        try:
            warnings += warnings_in(load_rulebook(each))
        except AnnexureError as error:
            errors += error.problems
    return LintResult(tuple(dict.fromkeys(errors)), tuple(dict.fromkeys(warnings)))


def warnings_in(rulebook: Rulebook) -> list[Problem]:
    """Of the rulebook's own file: one that it uses or amends answers for itself."""
    used = {name for entry in rulebook.declared.values() for name in rulebook.names_written_in(entry) - {entry.name}}
    found: list[Problem] = []
    for entry in rulebook.declared.values():
        if entry.statement.span.source is rulebook.files[0].source:
            found += _unused(rulebook, entry) if entry.name not in used else ()
            found += _undocumented(entry)
            found += _strict_equalities(rulebook, entry) if isinstance(entry, Requirement) else ()
            found += _bare_rates(rulebook, entry)
    found += [each for each in cautions(rulebook) if each.place and each.place.file == rulebook.files[0].source.name]
    return in_reading_order([*found, *_possible_thousands(rulebook.files[0].source)])


def _unused(rulebook: Rulebook, entry: Declared) -> Iterator[Problem]:
    if not isinstance(entry, Input | Definition) or entry.statement.span.has_comment(_MARK):
        return
    if isinstance(entry, Input):
        message, remedy = f"the input `{entry.name}` is never used", "use it in a formula, or remove it"
    elif entry.description and not rulebook.requirements:
        # A rulebook that only calculates exists for such results.
        return
    else:
        message, remedy = f"the definition `{entry.name}` is never used", "use it, report it in a `note`, or remove it"
    yield Problem(message, entry.place, f"{remedy}; if it is there for other files, end its line with `{_MARK}`")


def _undocumented(entry: Declared) -> Iterator[Problem]:
    if isinstance(entry, Input) and not entry.description:
        remedy = "say what it is in a `##` line above it, for whoever fills in a case"
        yield Problem(f"the input `{entry.name}` has no description", entry.place, remedy)
    for text in entry.basis if isinstance(entry, Input) else ():
        if not bases_in(text):
            remedy = 'a sheet can be checked for words such as "nominal", "real June 2014" and "excluding GST"'
            yield Problem(
                f'the basis "{text}" is not one that Annexure knows, so it is never checked', entry.place, remedy
            )
    if isinstance(entry, Requirement) and entry.name in entry.outdated_by:
        message = f'`{entry.name}` is replaced, but is still described as "{entry.description}"'
        yield Problem(message, entry.place, "say what it now requires in a `##` line above it")
    if isinstance(entry, Requirement) and entry.clause is None:
        remedy = 'put a line such as clause "1.1" above it, so that a verdict can cite its source'
        yield Problem(f"the requirement `{entry.name}` has no clause", entry.place, remedy)


def _strict_equalities(rulebook: Rulebook, requirement: Requirement) -> Iterator[Problem]:
    signature = rulebook.checker.general(requirement.name)
    for claim in nodes.walk(requirement.claim) if requirement.within is None else ():
        if not isinstance(claim, nodes.Compare) or claim.tag != "=" or any(map(_is_nil, claim.operands)):
            continue
        sides = [signature.type_of(side) for side in claim.operands]
        if any(side.family == "number" and not is_whole(side) for side in sides):
            message = f"`{requirement.name}` needs two figures to be exactly equal, with no tolerance for rounding"
            remedy = "end it with a tolerance, such as `within $0.005`, or `within 0` if exactly is meant"
            if claim is not requirement.claim:
                remedy = f"make the equality a requirement of its own, and {remedy}"
            yield Problem(message, rulebook.place_of(claim) or requirement.place, remedy)


def _bare_rates(rulebook: Rulebook, entry: Declared) -> Iterator[Problem]:
    """`X + 2`, or `1 + change + 2`, where 2% is meant."""
    signature = rulebook.checker.general(entry.name)
    sums = (node for formula in entry.formulas() for node in nodes.walk(formula) if type(node) is nodes.Add)
    for node in sums:
        for part in _added_to_a_rate(node, signature):
            if (number := as_exact(part.value)) > 1:
                message = f"{part.digits} is added to a rate here, where it means {show(number * 100)}%"
                remedy = f"write {part.digits}% if that is meant, or else {show(number * 100)}%"
                yield Problem(message, rulebook.place_of(part) or entry.place, remedy)


def _added_to_a_rate(total: nodes.Add, signature: Signature) -> list[nodes.Literal]:
    """The numbers with no unit in a sum of rates, or in a growth factor."""
    parts, kind = [part for _, part in nodes.terms(total)], signature.type_of(total)
    bare = [part for part in parts if isinstance(part, nodes.Literal) and part.is_quantity and not part.unit.powers]
    if any(unit_of(signature.type_of(part)).is_rate for part in parts):
        return bare
    is_growth = kind.family == "number" and not is_whole(kind) and any(part.value == 1 for part in bare)
    return [part for part in bare if part is not parts[0]] if is_growth else []


def _possible_thousands(source: SourceText) -> Iterator[Problem]:
    found = list(THOUSANDS.finditer(source.text))
    commas = {word.start for word in words_of(source) if word.text == ","} if found else ()
    for each in found:
        if each.end() - 4 in commas:
            yield Problem(f"`{each[0]}` is read as two numbers", source.place(*each.span()), either_way(each[0]))


def _is_nil(side: Expr) -> bool:
    """A charge that must be nil is not a rounded figure."""
    return isinstance(side, nodes.Literal) and side.value == 0
