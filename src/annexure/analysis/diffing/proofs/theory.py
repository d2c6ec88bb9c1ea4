"""A proof's expressions as Z3's. Each atom is an uninterpreted function, so equal arguments give equal values."""

from __future__ import annotations

from functools import lru_cache, reduce
from operator import mul
from typing import Any

import sympy
import z3
from sympy.core.exprtools import decompose_power

from annexure.analysis.diffing.proofs.polynomials import Unprovable, terms
from annexure.analysis.diffing.proofs.symbols import BINDERS, Fact, head, name_of

# Beyond this, Z3 spends time on algebraic numbers that it does not count as work.
HIGHEST_DEGREE = 4


def _is_product(expression: Any) -> bool:
    return bool(expression.is_Mul) or decompose_power(expression)[1] != 1


def _degree(product: Any) -> int:
    return sum(abs(decompose_power(part)[1]) for part in sympy.Mul.make_args(product))


def _parts(expression: Any) -> list[Any]:
    """What it is made of, for Z3. What lies under a binder is not about any one item, and so is left shut."""
    if expression.is_Add or expression.is_Mul:
        split = [rest for _, rest in terms(expression)]
        return list(expression.args) if split == [expression] else split
    if _is_product(expression):
        return [decompose_power(expression)[0]]
    return [] if name_of(expression) in BINDERS else list(expression.args)


@lru_cache(maxsize=50_000)
def _within(expression: Any) -> tuple[Any, ...]:
    """Its atoms and products, innermost first."""
    inner = [each for part in _parts(expression) for each in _within(part)]
    return tuple(dict.fromkeys(inner if expression.is_Add or expression.is_Rational else [*inner, expression]))


class Theory:
    """If it `is_linear`, a product of unknowns is an unknown of its own. `met` gathers what a question involves."""

    def __init__(self, context: Any, is_linear: bool) -> None:
        self.context, self.is_linear = context, is_linear
        self.met: dict[Any, None] = {}
        self._terms: dict[Any, Any] = {}
        self._functions: dict[tuple[Any, int], Any] = {}

    def number(self, expression: Any) -> Any:
        expression = sympy.sympify(expression, strict=True)
        self.met.update(dict.fromkeys(_within(expression)))
        return self._term(expression)

    def whole(self, expression: Any) -> Any:
        """As one of Z3's integers, rounded down."""
        return z3.simplify(z3.ToInt(self.number(expression)))

    def holds(self, fact: Fact) -> Any:
        value, signs = self.number(fact[0]), fact[1]
        if len(signs) == 1:
            return value > 0 if 1 in signs else value < 0 if -1 in signs else value == 0
        if len(signs) == 2:
            return value <= 0 if 1 not in signs else value >= 0 if -1 not in signs else value != 0
        return z3.BoolVal(bool(signs), self.context)

    def all_of(self, claims: list[Any]) -> Any:
        return z3.And(*claims, self.context)

    def function(self, name: Any, args: list[Any], is_whole: bool) -> Any:
        if (name, len(args)) not in self._functions:
            real = z3.RealSort(self.context)
            sorts = [real] * len(args) + [z3.IntSort(self.context) if is_whole else real]
            self._functions[name, len(args)] = z3.Function(f"f{len(self._functions)}", *sorts)
        return self._functions[name, len(args)](*args)

    def _term(self, expression: Any) -> Any:
        if expression not in self._terms:
            made = self._made(expression)
            self._terms[expression] = z3.ToReal(made) if made.is_int() else made
        return self._terms[expression]

    def _made(self, expression: Any) -> Any:
        if expression.is_Rational:
            return z3.RealVal(f"{expression.p}/{expression.q}", self.context)
        split = terms(expression)
        if split != [(1, expression)]:
            return z3.Sum([self._term(multiple) * self._term(rest) for multiple, rest in split])
        if _is_product(expression) and not self.is_linear and _degree(expression) <= HIGHEST_DEGREE:
            return self._product(expression)
        if _is_product(expression) or name_of(expression) in BINDERS or expression.is_number:
            return self.function(expression, [], bool(expression.is_integer))
        if not (name_of(expression) or expression.is_Pow or isinstance(expression, sympy.exp | sympy.log)):
            raise Unprovable
        is_whole = bool(name_of(expression) and expression.is_integer)
        return self.function(head(expression), list(map(self._term, expression.args)), is_whole)

    def _product(self, expression: Any) -> Any:
        above, below = [self._term(sympy.S.One)], list[Any]()
        for base, times in map(decompose_power, sympy.Mul.make_args(expression)):
            (above if times > 0 else below).extend([self._term(base)] * abs(times))
        return reduce(mul, above) / reduce(mul, below) if below else reduce(mul, above)
