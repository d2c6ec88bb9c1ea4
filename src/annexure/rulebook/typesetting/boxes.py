"""The few shapes that a typeset formula is made of. MathML, Word and TeX each have a form for every one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

Role: TypeAlias = Literal["variable", "name", "function", "number", "operator", "punctuation", "word", "text", "space"]


@dataclass(frozen=True)
class Atom:
    """A `variable` is one letter, in italics. A `name` is longer, also italic. A `function`, a `word` of the language,
    a unit or other `text` is upright. An `operator` or a `word` has room on both sides; `punctuation` has none."""

    text: str
    role: Role


@dataclass(frozen=True)
class Line:
    parts: tuple[Box, ...]


@dataclass(frozen=True)
class Over:
    top: Box
    bottom: Box


@dataclass(frozen=True)
class Scripts:
    base: Box
    below: Box | None = None
    above: Box | None = None


@dataclass(frozen=True)
class Root:
    inner: Box


@dataclass(frozen=True)
class Fenced:
    opening: str
    inner: Box
    closing: str


@dataclass(frozen=True)
class Large:
    """Σ or Π, with its limits."""

    symbol: str
    below: Box
    above: Box | None
    body: Box


@dataclass(frozen=True)
class Cases:
    """Rows behind a tall brace, each a value and when it applies."""

    rows: tuple[tuple[Box, Box], ...]


Box: TypeAlias = Atom | Line | Over | Scripts | Root | Fenced | Large | Cases
