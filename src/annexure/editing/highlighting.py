"""What each word of a rule file is, for an editor to colour. It works on text with errors too."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from annexure.rulebook.builtins import BUILTINS
from annexure.rulebook.model import Rulebook
from annexure.rulebook.types import NAMED_KINDS
from annexure.syntax.parser import Token, words_of
from annexure.syntax.source import SourceText

_LITERALS = {"TEXT": "text"} | dict.fromkeys(("NUMBER", "MONEY", "DATE", "FINANCIAL_YEAR"), "number")
_SIGNS = ("CURRENCY_SIGN", "PERCENT")
_BY_STATEMENT = {
    "input": "input",
    **dict.fromkeys(("let", "find"), "definition"),
    **dict.fromkeys(("require", "note", "warn", "result"), "requirement"),
    **dict.fromkeys(("set", "unit"), "type"),
}


class Highlight(NamedTuple):
    start: int
    end: int
    kind: str


def highlights(source: SourceText, rulebook: Rulebook | None = None) -> list[Highlight]:
    """In order. The rulebook, which may be of an earlier draft, tells what the names from other files are."""
    words = words_of(source)
    declared = _declared_kinds(words, rulebook)
    locals_at = _starts_of_locals(source, rulebook) if rulebook else set()
    found = [Highlight(c.start, c.end, "description" if c.text[:2] == "##" else "comment") for c in source.comments]
    for at, word in enumerate(words):
        if word.start in locals_at:
            found.append(Highlight(word.start, word.end, "local"))
        elif kind := _kind(word, words[at - 1 : at], words[at + 1 : at + 2], declared):
            found.append(Highlight(word.start, word.end, kind))
    # An unclosed quotation mark can make the parser and the search for comments disagree.
    apart: list[Highlight] = []
    for each in sorted(found):
        if not apart or apart[-1].end <= each.start:
            apart.append(each)
    return apart


def _declared_kinds(words: Sequence[Token], rulebook: Rulebook | None) -> dict[str, str]:
    declared = {name: _BY_STATEMENT[entry.keyword] for name, entry in rulebook.declared.items()} if rulebook else {}
    for keyword, name in pairwise(words):
        if keyword.kind != "NAME" and keyword.text in _BY_STATEMENT and name.kind == "NAME":
            declared[name.text] = _BY_STATEMENT[keyword.text]
    return declared


def _starts_of_locals(source: SourceText, rulebook: Rulebook) -> set[int]:
    """Empty if the rulebook is of an earlier draft, since they may have moved."""
    current = {file.source for file in rulebook.files if file.source.text == source.text}
    return {span.start for span, to in rulebook.references if span.source in current and not isinstance(to, str)}


def _kind(word: Token, before: list[Token], after: list[Token], declared: dict[str, str]) -> str | None:
    follows_number = any(each.kind == "NUMBER" for each in before)
    if word.kind in _SIGNS:
        return "number" if follows_number else "type"
    if word.kind in _LITERALS:
        return _LITERALS[word.kind]
    if word.kind != "NAME":
        return "keyword" if word.text.isalpha() else None if word.text in "()[]{},.:" else "operator"
    if any(each.text == "." for each in before):
        return "name"
    if word.text in declared:
        return declared[word.text]
    if word.text in BUILTINS and any(each.text == "(" for each in after):
        return "function"
    return "type" if follows_number or word.text in NAMED_KINDS else "name"
