"""Loads a rulebook: reads its files, builds its formulas and checks them, all before any data is read."""

from __future__ import annotations

import copyreg
import datetime
import os
from pathlib import Path
from typing import Any, NamedTuple

from annexure import files, limits
from annexure.errors import AnnexureError, Place, Problem
from annexure.rulebook import printing
from annexure.rulebook.amended import Amended
from annexure.rulebook.annotations import annotate
from annexure.rulebook.assembly import Assembly, Reader
from annexure.rulebook.checker import Checker, Signature
from annexure.rulebook.cycles import find_cycles
from annexure.rulebook.declaring import Declarer
from annexure.rulebook.model import Rulebook
from annexure.rulebook.nodes import Expr
from annexure.rulebook.typed_labels import BareLabelLowering, with_double_quotes
from annexure.stack import room_to_recurse
from annexure.syntax.parser import parse_expression
from annexure.syntax.source import SourceText


def load_rulebook(rules: str | os.PathLike[str], *, as_at: datetime.date | None = None) -> Rulebook:
    """Load a `.rule` file, or a shipped rulebook by name. Raises `AnnexureError` with every problem found.

    With `as_at`, amendments that take effect after that date are left out.

    >>> annexure.load_rulebook("common/rates").title
    'Conversions between rates'
    """
    return read_rulebook(files.locate(rules, ".rule", "rulebook"), as_at=as_at)


def parse_rulebook(text: str, path: str | os.PathLike[str] = "untitled.rule") -> Rulebook:
    """Load rule text as though it were saved at `path`, which need not exist.

    >>> annexure.parse_rulebook("input x : number let half = x / 2").definitions["half"].expression
    x/2
    """
    own = Path(path)
    return read_rulebook(own, lambda asked: text.encode(errors="replace") if asked == own else None)


def reloaded(name: str, is_shipped: bool, contents: dict[str, bytes], as_at: datetime.date | None = None) -> Rulebook:
    """From the very text that it was first loaded from, whatever is on this machine's disk."""
    path = files.LIBRARY / name if is_shipped else Path(name)
    return read_rulebook(path, lambda asked: contents.get(files.shown(asked)), as_at=as_at)


def in_force(rulebook: Rulebook, as_at: datetime.date | None) -> Rulebook:
    """The same files, as they stood on that date. With no date it is left as it is."""
    if as_at is None or as_at == rulebook.as_at:
        return rulebook
    return read_rulebook(rulebook.path, lambda asked: rulebook.contents.get(files.shown(asked)), as_at=as_at)


def _pickled(rulebook: Rulebook) -> tuple[Any, ...]:
    is_shipped = rulebook.path.is_relative_to(files.LIBRARY)
    return reloaded, (rulebook.sources[0].path, is_shipped, rulebook.contents, rulebook.as_at)


copyreg.pickle(Rulebook, _pickled)
printing.teach_printers()


def read_rulebook(
    path: Path, reader: Reader | None = None, asked_at: Place | None = None, as_at: datetime.date | None = None
) -> Rulebook:
    rulebook, problems = draft_rulebook(path, reader, asked_at, as_at)
    if problems:
        for each in (each for each in rulebook.dated if not each.is_applied):
            message = f'as at {as_at}, "{each.title}" is left out, since it takes effect on {each.effective}'
            problems.append(Problem(message, None, "give an `effective` date to any amendment that relies on it"))
        raise AnnexureError(*problems)
    return rulebook


@room_to_recurse()
def draft_rulebook(
    path: Path, reader: Reader | None = None, asked_at: Place | None = None, as_at: datetime.date | None = None
) -> tuple[Rulebook, list[Problem]]:
    """A rulebook that parses, with whatever else is wrong with it. Only one with no problems may be evaluated."""
    assembly = Assembly(reader, as_at)
    assembly.take(path, asked_at)
    rulebook, problems = _declared(assembly, path)
    while problems and assembly.files[0].source not in assembly.shipped and _drop_broken_additions(assembly, problems):
        rulebook, problems = _declared(assembly, path)
    return rulebook, problems


def _drop_broken_additions(assembly: Assembly, problems: list[Problem]) -> bool:
    """An amendment that repeals or reshapes a figure need not also repeal a shipped addition that uses it."""
    places = [
        (place.file, place.line or 0)
        for each in problems
        for place in (each.place, *(at for at, _ in each.also))
        if place
    ]
    broken = []
    for name, entry in assembly.entries.items():
        span = entry.statement.span
        if assembly.is_addition(entry.statement):
            first = span.place.line or 0
            lines = range(first, first + span.text.count("\n") + 1)
            broken += [name] * any(file == span.source.name and line in lines for file, line in places)
    for name in broken:
        del assembly.entries[name]
    return bool(broken)


def _declared(assembly: Assembly, path: Path) -> tuple[Rulebook, list[Problem]]:
    header, source = assembly.files[0].header, assembly.files[0].source
    name = source.name
    rulebook = Rulebook(
        name.removesuffix(".rule") if source in assembly.shipped else name,
        path,
        header.title if header else Path(name).stem,
        header.source if header else None,
        tuple(assembly.readings),
        tuple(assembly.sources),
        tuple(assembly.files),
        assembly.contents,
    )
    rulebook.checker = Checker(rulebook)
    rulebook.amended = Amended(rulebook, assembly.changes, assembly.known())
    rulebook.as_at, rulebook.dated = assembly.as_at, tuple(assembly.dated)
    rulebook.shipped, rulebook.renamed = assembly.shipped, assembly.renamed
    try:
        declarer = Declarer(rulebook, assembly)
        declarer.formulas()
        declarer.sets_and_types()
        problems = find_cycles(rulebook) + rulebook.checker.check_all()
        declarer.bounds()
        declarer.steps()
        declarer.units()
        declarer.doubt_words()
        problems += annotate(rulebook, assembly) + _slips_in_wording(rulebook)
    except RecursionError:
        message = "the statements of this rulebook refer to one another too deeply to be checked"
        raise AnnexureError(Problem(message, Place(name), "shorten the longest chain of them")) from None
    return rulebook, in_reading_order(assembly.problems + declarer.problems + problems)


def _slips_in_wording(rulebook: Rulebook) -> list[Problem]:
    """The library's wording is read only to print it, so that a check starts quickly."""
    if all(each.statement.span.source in rulebook.shipped for each in rulebook.annotations):
        return []
    from annexure.rulebook.wording import wording_of

    return wording_of(rulebook).problems


def in_reading_order(problems: list[Problem]) -> list[Problem]:
    def position(problem: Problem) -> tuple[str, int, int]:
        place = problem.place or Place("")
        return place.file, place.line or 0, place.column or 0

    return sorted(dict.fromkeys(problems), key=position)


class Formula(NamedTuple):
    """An expression that a user asks about, checked against a rulebook."""

    text: str
    expression: Expr
    signature: Signature


@room_to_recurse()
def read_formula(rulebook: Rulebook, text: str, label: str = "expression") -> Formula:
    if len(text) > limits.RULE_FILE_BYTES:
        raise files.too_big(label, limits.RULE_FILE_BYTES, Place(label))
    known: dict[str, Formula] = rulebook.derived.setdefault(Formula, {})
    if text not in known:
        lowering, source = BareLabelLowering(rulebook), SourceText(label, with_double_quotes(files.plain_lines(text)))
        expression = lowering.lower(parse_expression(source), {})
        signature, problems = rulebook.checker.check_alone(expression)
        if lowering.problems or problems:
            raise AnnexureError(*in_reading_order(lowering.problems + problems))
        known[text] = Formula(text, expression, signature)
    return known[text]
