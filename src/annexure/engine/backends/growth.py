"""How fast exact numbers lengthen in a formula, so that a search can leave out the values that cost too much to try."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from annexure.engine.terms.graph import Term
from annexure.values.numbers import Exact, bits
from annexure.values.primitives import Op

# Arithmetic on fractions of this length takes a good part of a second.
_LONGEST_BITS = 250_000


def growth_of(term: Term, known: Mapping[Term, int]) -> int:
    """Roughly how many times longer than the inputs it is, given that of its operands. For a polynomial, its degree."""
    parts = [known[arg] for arg in term.args if type(arg) is Term]
    if term.op in (Op.MULTIPLY, Op.DIVIDE):
        return sum(parts)
    if term.op is Op.POWER and type(exponent := term.args[1]) is int:
        return sum(parts) * abs(exponent)
    if term.op in (Op.POWER, Op.ROUND, Op.EXP, Op.LN, Op.SQRT, Op.CALL, Op.COMPARE):
        return 1
    return max(parts, default=1)


def most_growth(terms: Iterable[Term]) -> int:
    """Of terms that are listed after their operands."""
    known: dict[Term, int] = {}
    for term in terms:
        known[term] = growth_of(term, known)
    return max(known.values(), default=1)


def is_too_long(value: Exact, growth: int) -> bool:
    return (bits(value) - 1) * growth > _LONGEST_BITS
