"""Which of a drafter's words were written before an amendment that may have made them untrue.

Only a person can tell whether they are still true, so each doubt leans towards a caution. Every report takes its
caution from here, as `Declared.caption` does.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from annexure.errors import listed
from annexure.syntax import tree
from annexure.syntax.source import SourceText

if TYPE_CHECKING:
    from annexure.rulebook.model import Declared, Rulebook

_CAUTION = " [Written before the amendment of"
_CITATION = re.compile(
    r"(\b(clauses?|paragraphs?|sections?|rules?|tables?|schedules?|attachments?|appendix)|[¶§])\s*[0-9][0-9.]*", re.I
)
_NUMBER = re.compile(r"([$£€])? ?(?<![\w.])([0-9]+(?:[,_][0-9]{3})*(?:\.[0-9]+)?)\s*(%|per ?cent\b)?", re.I)
_NUMBER_IN_WORDS = re.compile(
    r"\b(nil|zero|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen|hundred|thousand|million"
    r"|(twen|thir|for|fif|six|seven|eigh|nine)ty|half|twice|double|a (dollar|cent))\b",
    re.I,
)
_AMOUNT = re.compile(r"[$£€] ?[0-9]|[0-9] ?(%|(bp|c|times)\b)|\b(per ?cent|percentage points?|cents?|basis points?)\b")
_COMMENT = re.compile(r'("[^"]*")|#.*')


class Change(NamedTuple):
    """A statement that the file `source` replaced or repealed, as it `was`."""

    was: tree.Declaration
    source: SourceText


def caution(names: Iterable[str]) -> str:
    """To follow words that were written before these were amended. With no names it is empty."""
    names = list(names)
    return f"{_CAUTION} {listed(names)}, so it may be out of date.]" if names else ""


def uncautioned(caption: str) -> str:
    return caption.partition(_CAUTION)[0]


def _code(statement: tree.Declaration) -> str:
    return _COMMENT.sub(lambda found: found[1] or "", statement.span.text)


class _Figure(NamedTuple):
    number: Decimal
    mark: str


def _figures(text: str) -> set[_Figure]:
    """Each number that is not a citation, with any sign of money or a percentage."""
    found = _NUMBER.findall(_CITATION.sub("", text))
    return {_Figure(Decimal(re.sub("[,_]", "", digits)), "%" if rate else money) for money, digits, rate in found}


def _gives_a_figure(text: str) -> bool:
    """A year alone is most often a date, or the base of a price."""
    return any(mark or not 1900 < number < 2100 for number, mark in _figures(text)) or bool(
        _NUMBER_IN_WORDS.search(text)
    )


class Amended:
    """`known` has, for each file, itself and every file that it amends or uses."""

    def __init__(self, rulebook: Rulebook, changes: list[Change], known: dict[SourceText, set[SourceText]]) -> None:
        self._rulebook, self._all, self._known = rulebook, changes, known

    def since(self, source: SourceText, about: Iterable[str]) -> list[str]:
        """What has been amended since this file was written, of these names and all that they rest on."""
        changes = self._changes_since(source)
        beneath = self._rested_on(about) if changes else set()
        return [name for name in changes if name in beneath]

    def outdating(self, text: str, source: SourceText, about: Iterable[str] = ()) -> list[str]:
        """Of a note, a title or the like. An amount in it may have been worked out by hand, from anything at all."""
        found = self._likely(text, source, about)
        return found or (list(self._changes_since(source)) if _AMOUNT.search(text) else [])

    def _likely(self, text: str, source: SourceText, about: Iterable[str]) -> list[str]:
        """What has lost a figure that the text quotes, or may have moved an amount in it."""
        beneath, quoted, found = self.since(source, about), _figures(text), []
        for name, was in self._changes_since(source).items():
            gone = self._figures_gone(was)
            if name in beneath:
                is_doubted = bool(_AMOUNT.search(text)) or any(a.number == b.number for a in quoted for b in gone)
            else:
                # A bare number is easily shared by chance, unless it was all that the statement said.
                is_doubted = any(each.mark or (len(gone) == 1 and self._is_fixed(was)) for each in quoted & gone)
            found += [name] if is_doubted else []
        return found

    def outdating_description(self, entry: Declared, source: SourceText) -> list[str]:
        """Even one with no figure may speak of what its statement names, or give a constant in other words."""
        changes, text = self._changes_since(source), entry.description
        if not changes or not text:
            return []
        # An input has no formula, so a figure in its description is likely to be a limit that is put on it.
        requirements = self._rulebook.requirements.values() if entry.name in self._rulebook.inputs else ()
        limits = [each.name for each in requirements if entry.name in each.mentions]
        if _gives_a_figure(text):
            found = self.since(source, [entry.name, *limits])
        else:
            near = {entry.name, *self._uses(entry.name)}
            found = [name for name in self.since(source, [entry.name]) if name in near or self._is_fixed(changes[name])]
        return found or self._likely(text, source, [entry.name, *limits])

    @cached_property
    def _changes(self) -> list[Change]:
        """A statement that is given again as it was, perhaps to describe it afresh, is not amended."""
        declared = self._rulebook.declared
        return [
            each
            for each in self._all
            if (now := declared.get(each.was.name.text)) is None
            or _code(now.statement).split() != _code(each.was).split()
        ]

    def _changes_since(self, source: SourceText) -> dict[str, tree.Declaration]:
        """Each as the writer of this file knew it. The library's words are kept true of its own amendments."""
        shipped, found = self._rulebook.shipped, dict[str, tree.Declaration]()
        for was, made_in in self._changes:
            if made_in not in self._known[source] and not {source, made_in} <= shipped:
                found.setdefault(was.name.text, was)
        return found

    def _uses(self, name: str) -> set[str]:
        entry = self._rulebook.declared.get(name)
        return {*entry.mentions, *self._rulebook.names_written_in(entry)} if entry else set()

    def _rested_on(self, names: Iterable[str]) -> set[str]:
        """Through a type or a bound, as well as a formula."""
        found, pending = set[str](), list(names)
        while pending:
            if (name := pending.pop()) not in found:
                found.add(name)
                pending += self._uses(name)
        return found

    def _is_fixed(self, was: tree.Declaration) -> bool:
        """Whether it needed no input as it was, or needs none now."""
        if isinstance(was, tree.Input):
            return False
        name, inputs = was.name.text, self._rulebook.inputs
        used = set(re.findall(r"\w+", _code(was))) - {name}
        return self._rested_on(used).isdisjoint(inputs) or self._rested_on([name]).isdisjoint(inputs)

    def _figures_gone(self, was: tree.Declaration) -> set[_Figure]:
        """Nearly every formula has a bare 0 or 1, so those say nothing. Nor do the figures of a result."""
        if isinstance(was, tree.Result):
            return set()
        now = self._rulebook.declared.get(was.name.text)
        kept = _figures(_code(now.statement)) if now else set()
        return _figures(_code(was)) - kept - _figures("0 and 1")
