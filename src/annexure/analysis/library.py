"""What is shipped."""

from __future__ import annotations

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


def library() -> Library:
    """The shipped rulebooks and cases.

    >>> "common/rates" in [each.name for each in annexure.library().rulebooks]
    True
    """
    return Library(tuple(map(_rulebook, files.shipped_names(".rule"))), tuple(map(_case, files.shipped_names(".toml"))))


def _rulebook(name: str) -> Shipped:
    text = (files.LIBRARY / f"{name}.rule").read_text(encoding="utf-8")
    header = next(s for s in parse_file(SourceText(name, text)).statements if isinstance(s, tree.Header))
    return Shipped(name, header.title, header.source)


def _case(name: str) -> Shipped:
    form = tomllib.loads((files.LIBRARY / f"{name}.toml").read_text(encoding="utf-8"))
    return Shipped(name, form["title"], form["rules"])
