"""Terms as formulas for Z3.

What Z3 cannot say, such as `exp` or an inexact number, becomes an unknown of which only true things are assumed. So a
formula that Z3 finds impossible is impossible, but a point that it offers must still be checked.
"""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, assert_never

import z3

from annexure.engine.backends.growth import growth_of
from annexure.engine.backends.linear import weighted_parts
from annexure.engine.terms.graph import Term
from annexure.values.compare import ORDERINGS
from annexure.values.inexact import Inexact
from annexure.values.numbers import Exact, midpoint
from annexure.values.primitives import Op, Rounding

_HIGHEST_POWER = 60
# Z3 multiplies a polynomial out without counting the work, and cannot be stopped while it does.
_HIGHEST_DEGREE = 200
# Far beyond this, the checker finds `exp` too large to work out, or too small to tell from zero.
_SAFE_EXPONENT = 100_000
_COMPARED = {**ORDERINGS, "=": operator.eq, "!=": operator.ne}


class Encoded(NamedTuple):
    """`value` counts only where all of `needs` hold. It is None for what never has a value."""

    value: Any
    needs: tuple[Any, ...] = ()


_NO_VALUE = Encoded(None)


class Encoder:
    """`facts` define the unknowns that were brought in, and belong in every question put to Z3."""

    def __init__(self, context: z3.Context, inputs: Mapping[Any, Any]) -> None:
        self._context, self._inputs = context, inputs
        self._known: dict[Term, Encoded] = {}
        self._growth: dict[Term, int] = {}
        # The terms that rest on something too close to call whatever the inputs are.
        self._too_close: set[Term] = set()
        self._inexact: dict[Inexact, Any] = {}
        self.facts: list[Any] = []

    def number(self, number: Exact) -> Any:
        # Python refuses to write out a very long `int`, but not a `Decimal`.
        return z3.RealVal(f"{Decimal(number.numerator):f}/{Decimal(number.denominator):f}", self._context)

    def every(self, flags: Sequence[Any]) -> Any:
        return flags[0] if len(flags) == 1 else z3.And(*flags, self._context)

    def some(self, flags: Sequence[Any]) -> Any:
        return z3.Or(*flags, self._context)

    def has_value(self, value: object) -> Any:
        return self._is_there(self.of(value))

    def equals(self, value: object, wanted: Any) -> Any:
        """That it has a value, and that the value is this flag or formula."""
        found = self.of(value)
        if found.value is None:
            return self.some([])
        return self.every([*found.needs, found.value if wanted is True else found.value == wanted])

    def of(self, value: object) -> Encoded:
        if type(value) is Term:
            return self._known.get(value) or self._of_new(value)
        if type(value) is bool:
            return Encoded(z3.BoolVal(value, self._context))
        if type(value) is Inexact:
            return Encoded(self._within_error(value))
        return Encoded(self.number(value)) if isinstance(value, int | Fraction) else _NO_VALUE

    def _of_new(self, root: Term) -> Encoded:
        found, pending = set(), [root]
        while pending:
            if (term := pending.pop()) not in found and term not in self._known:
                found.add(term)
                pending += [arg for arg in term.args if type(arg) is Term]
        for term in sorted(found, key=lambda term: term.number):
            self._growth[term] = growth_of(term, self._growth)
            parts = [arg for arg in term.args if type(arg) is Term]
            if (term.op is Op.FAULT and term.detail.only_too_close) or self._too_close.intersection(parts):
                self._too_close.add(term)
            args = [self.of(arg) for arg in term.args]
            self._known[term] = self._encoded(term, args)
            if term.op in (Op.AND, Op.OR) and term.args[0] in self._too_close:
                self._known[term] = self._or_settled_by(args[1], term.op is Op.OR, self._known[term])
        return self._known[root]

    def _or_settled_by(self, second: Encoded, decisive: bool, usual: Encoded) -> Encoded:
        """An `and` or `or` whose first part may be too close to call. Its second part can then settle it."""
        if second.value is None:
            return usual
        is_settled = self.every([z3.FreshBool(ctx=self._context), *second.needs, second.value == decisive])
        settled = z3.BoolVal(decisive, self._context)
        value = settled if usual.value is None else z3.If(self._is_there(usual), usual.value, settled)
        return Encoded(value, (self.some([self._is_there(usual), is_settled]),))

    def _within_error(self, number: Inexact) -> Any:
        if number not in self._inexact:
            unknown = self._inexact[number] = self._fresh()
            middle, error = midpoint(number), Fraction(number.error)
            self.facts += [unknown >= self.number(middle - error), unknown <= self.number(middle + error)]
        return self._inexact[number]

    def _fresh(self) -> Any:
        return z3.FreshReal(ctx=self._context)

    def _is_there(self, encoded: Encoded) -> Any:
        return self.some([]) if encoded.value is None else self.every(encoded.needs)

    def _encoded(self, term: Term, args: list[Encoded]) -> Encoded:  # noqa: C901
        needed = args[:1] if term.op in (Op.IF, Op.AND, Op.OR) else args
        if any(arg.value is None for arg in needed):
            return _NO_VALUE
        values, needs = [arg.value for arg in args], [need for arg in needed for need in arg.needs]
        match term.op:
            case Op.INPUT:
                value = self._inputs[term.detail]
            case Op.FAULT:
                return _NO_VALUE
            case Op.CELL:
                value = values[0]
            case Op.ADD:
                value = z3.Sum(values)
            case Op.SUBTRACT:
                value = values[0] - values[1]
            case Op.NEGATE:
                value = -values[0]
            case Op.MULTIPLY | Op.DIVIDE | Op.POWER if self._growth[term] > _HIGHEST_DEGREE and not weighted_parts(
                term
            ):
                value = self._anything(needs)
            case Op.MULTIPLY:
                value = z3.Product(values)
            case Op.DIVIDE:
                value = values[0] / values[1]
                needs += [values[1] != 0] if type(term.args[1]) is Term or term.args[1] == 0 else []
            case Op.POWER:
                value = self._power(values[0], term.args[1], needs)
            case Op.EXP:
                value = self._fresh()
                self.facts += [value > 0, value >= 1 + values[0]]
                is_moderate = z3.And(values[0] >= -_SAFE_EXPONENT, values[0] <= _SAFE_EXPONENT)
                needs.append(z3.Or(is_moderate, z3.FreshBool(ctx=self._context)))
            case Op.LN:
                value = self._fresh()
                self.facts.append(z3.Implies(values[0] > 0, value <= values[0] - 1))
                needs.append(values[0] > 0)
            case Op.SQRT:
                value = self._power(values[0], Fraction(1, 2), needs)
            case Op.ABS:
                value = z3.If(values[0] >= 0, values[0], -values[0])
            case Op.MIN:
                value = reduce(lambda a, b: z3.If(a <= b, a, b), values)
            case Op.MAX:
                value = reduce(lambda a, b: z3.If(a >= b, a, b), values)
            case Op.ROUND:
                value = _to_whole(term.detail, values[0] / values[1]) * values[1]
            case Op.COMPARE:
                value = _COMPARED[term.detail](*values)
            case Op.NOT:
                value = z3.Not(values[0])
            case Op.AND | Op.OR:
                is_reached, join = (values[0], z3.And) if term.op is Op.AND else (z3.Not(values[0]), z3.Or)
                needs += [z3.Implies(is_reached, self._is_there(args[1]))] if values[1] is None or args[1].needs else []
                value = values[0] if values[1] is None else join(*values)
            case Op.IF:
                value = self._chosen(values[0], args[1], args[2], needs)
            case Op.CALL:
                value = self._anything(needs)
            case _:
                assert_never(term.op)
        return Encoded(value, (self.every(needs),) if needs else ())

    def _chosen(self, test: Any, first: Encoded, second: Encoded, needs: list[Any]) -> Any:
        if first.value is None or second.value is None or first.needs or second.needs:
            needs.append(z3.If(test, self._is_there(first), self._is_there(second)))
        if first.value is None or second.value is None:
            return second.value if first.value is None else first.value
        return z3.If(test, first.value, second.value)

    def _anything(self, needs: list[Any]) -> Any:
        """Neither its value is known, nor whether it has one."""
        needs.append(z3.FreshBool(ctx=self._context))
        return self._fresh()

    def _power(self, base: Any, exponent: object, needs: list[Any]) -> Any:
        if not isinstance(exponent, int | Fraction) or max(map(abs, exponent.as_integer_ratio())) > _HIGHEST_POWER:
            return self._anything(needs)
        if exponent.denominator > 1:
            root = self._fresh()
            self.facts.append(
                z3.Implies(base >= 0, z3.And(root >= 0, z3.Product([root] * exponent.denominator) == base))
            )
            needs.append(base >= 0)
            base = root
        value = z3.Product([base] * abs(exponent.numerator)) if exponent else self.number(1)
        needs += [base != 0] if exponent < 0 else []
        return 1 / value if exponent < 0 else value


def _to_whole(way: Rounding, steps: Any) -> Any:
    def floor(number: Any) -> Any:
        return z3.ToReal(z3.ToInt(number))

    match way:
        case "round":
            return z3.If(steps >= 0, floor((2 * steps + 1) / 2), -floor((1 - 2 * steps) / 2))
        case "round_down":
            return floor(steps)
        case "round_up":
            return -floor(-steps)
        case _:
            assert_never(way)
