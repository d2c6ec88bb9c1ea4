"""What is shipped."""

from __future__ import annotations

import re
import tomllib
from dataclasses import dataclass

from annexure import files
from annexure.syntax import tree
from annexure.syntax.parser import parse_file
from annexure.syntax.source import SourceText


@dataclass(frozen=True)
class Shipped:
    """`about` is a rulebook's source document, or the rulebook that a case applies."""

    name: str
    title: str
    about: str | None


@dataclass(frozen=True)
class Library:
    rulebooks: tuple[Shipped, ...]
    cases: tuple[Shipped, ...]


def library(*words: str) -> Library:
    """The shipped rulebooks and cases; with some `words`, those that have them all in their name or their text.

    >>> "common/rates" in [each.name for each in annexure.library().rulebooks]
    True
    >>> "atco-2015/tariff-variation" in [each.name for each in annexure.library("standing charge").rulebooks]
    True
    """
    return Library(tuple(map(_rulebook, _having(words, ".rule"))), tuple(map(_case, _having(words, ".toml"))))


def _having(words: tuple[str, ...], suffix: str) -> list[str]:
    def has_them(name: str) -> bool:
        text = _as_words(f"{name} {(files.LIBRARY / f'{name}{suffix}').read_text(encoding='utf-8')}")
        return all(_as_words(each) in text for each in words)

    return list(filter(has_them, files.shipped_names(suffix)))


def _as_words(text: str) -> str:
    """So that `trailing average` finds `trailing_average`, and a phrase that runs over two lines."""
    return " " + " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _rulebook(name: str) -> Shipped:
    text = (files.LIBRARY / f"{name}.rule").read_text(encoding="utf-8")
    header = next(s for s in parse_file(SourceText(name, text)).statements if isinstance(s, tree.Header))
    return Shipped(name, header.title, header.source)


def _case(name: str) -> Shipped:
    form = tomllib.loads((files.LIBRARY / f"{name}.toml").read_text(encoding="utf-8"))
    return Shipped(name, form["title"], form["rules"])
