"""Reads a built-in's decomposition as the symbols of a proof."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, assert_never

import sympy

from annexure.analysis.diffing.signs import canonical
from annexure.analysis.diffing.symbols import Family, Undefined, opaque
from annexure.rulebook.nodes import Expr
from annexure.rulebook.notation import notation
from annexure.values.arithmetic import exactly
from annexure.values.meter import Meter
from annexure.values.primitives import Op
from annexure.values.symbolic import fraction, rational, symbolically

if TYPE_CHECKING:
    from annexure.analysis.diffing.algebra import Algebra

_MOST_COMPARED = 5


class NotListed(Exception):
    """The decomposition needs what the proof does not know, so the function is taken as opaque."""


class ProofBuilder:
    """Its `items` are a list, in which a `Family` stands for any number of them. Notes name `subject`."""

    def __init__(self, algebra: Algebra, subject: Expr) -> None:
        self._algebra, self._subject = algebra, subject

    def make(self, op: Op, *operands: Any, detail: Any = None) -> Any:  # noqa: C901
        args, needs = [sympy.sympify(each, strict=True) for each in operands], self._algebra.needs_sign
        match op:
            case Op.ADD | Op.SUBTRACT | Op.NEGATE | Op.MULTIPLY | Op.CELL:
                return symbolically(op, args)
            case Op.DIVIDE:
                needs(args[1], {-1, 1}, "a divisor is zero")
                return symbolically(op, args)
            case Op.EXP:
                return symbolically(op, [canonical(args[0])])
            case Op.LN | Op.SQRT:
                needs(
                    args[0],
                    {1} if op is Op.LN else {0, 1},
                    f"{notation(self._subject)} {'<=' if op is Op.LN else '<'} 0",
                )
                return symbolically(op, [canonical(args[0])])
            case Op.POWER:
                return self.power(*args)
            case Op.ABS:
                return args[0] if self._algebra.path.has_sign(args[0], {0, 1}) else -args[0]
            case Op.MIN | Op.MAX:
                return self.fold(op, args)
            case Op.ROUND:
                needs(args[1], {1}, "a step is not above zero")
                steps = canonical(args[0] / args[1])
                if steps.is_Rational:
                    return args[1] * rational(exactly(op, (fraction(steps), 1), detail, Meter()))
                return args[1] * opaque(detail, steps, assume=("integer",))
            case Op.COMPARE | Op.NOT | Op.AND | Op.OR | Op.IF | Op.CALL | Op.INPUT | Op.FAULT:
                raise NotListed
            case _:
                assert_never(op)

    def power(self, base: Any, exponent: Any) -> Any:
        path, exponent, text = self._algebra.path, canonical(exponent), notation(self._subject)
        if any(abs(number) > 1000 for number in exponent.atoms(sympy.Rational) if base.is_number or exponent.is_number):
            return opaque("power", base, exponent)
        if not exponent.is_integer and path.has_sign(base, {-1}):
            if exponent.is_number:
                raise Undefined(None if base.is_number else f"{text} < 0")
            # SymPy's principal value is the real one wherever there is a real one.
            self._algebra.hazards[canonical(base), "negative"] = f"{text} < 0"
        if not exponent.is_nonnegative and path.has_sign(base, {0}) and path.has_sign(exponent, {-1}):
            raise Undefined(None if base.is_number else f"{text} = 0")
        return (base**exponent).replace(sympy.Abs, lambda size: size if path.has_sign(size, {0, 1}) else -size)

    def fold(self, op: Op, items: list[Any], each: Callable[[Any], Any] | None = None) -> Any:
        if op is Op.ADD and not each:
            return _total(items, lambda item: item)
        values = [each(item) if each else item for item in self.listed(items)]
        if op in (Op.ADD, Op.MULTIPLY):
            return symbolically(op, values)
        if not values:
            raise Undefined
        if len(values) > _MOST_COMPARED and not all(value.is_number for value in values):
            return opaque(op.name, *sorted(set(map(canonical, values)), key=sympy.default_sort_key))
        best = values[0]
        for value in values[1:]:
            best = value if self._algebra.path.has_sign(value - best, {1 if op is Op.MAX else -1}) else best
        return best

    def count(self, items: list[Any], least: int = 0, what: str = "") -> Any:
        count = _total(items, lambda item: sympy.S.One)
        if least:
            where = "there is nothing to average" if least == 1 else f"there are too few items for a {what}"
            self._algebra.needs_sign(count - (least - 1), {-1, 1} if least == 1 else {1}, where)
        return count

    def listed(self, items: list[Any]) -> list[Any]:
        if any(isinstance(item, Family) for item in items):
            raise NotListed
        return items

    def ranked(self, items: list[Any]) -> Callable[[int], Any]:
        values = self.listed(items)
        if all(value.is_Rational for value in values):
            return sorted(values).__getitem__
        if len(values) > _MOST_COMPARED:
            unordered = sorted(map(canonical, values), key=sympy.default_sort_key)
            return lambda place: opaque(f"rank {place}", *unordered)
        ordered: list[Any] = []
        for value in values:
            below = (at for at, other in enumerate(ordered) if self._algebra.path.has_sign(value - other, {-1}))
            ordered.insert(next(below, len(ordered)), value)
        return ordered.__getitem__

    def collection(self, items: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(items)

    def settled(self, number: Any) -> Any:
        if not (number := canonical(sympy.sympify(number, strict=True))).is_Rational:
            raise NotListed
        return fraction(number)


def short_circuit(algebra: Algebra, name: str, members: Iterator[Any]) -> Any:
    for member in members:
        if isinstance(member, Family) and name != "first" and _is_decided(member):
            settling = _total([member], lambda item: sympy.Integer(int(item == (name == "any"))))
            if algebra.path.has_sign(settling, {1}):
                return name == "any"
            continue
        if isinstance(member, Family):
            rest = opaque(name, algebra.gathered([member, *members]))
            return rest if name == "first" else algebra.truth(rest)
        if name == "first":
            return member
        if algebra.truth(member) == (name == "any"):
            return name == "any"
    if name == "first":
        raise Undefined
    return name == "all"


def _is_decided(member: Any) -> bool:
    if isinstance(member, Family):
        return all(_is_decided(item) for _, items in member.cases for item in items)
    return isinstance(member, bool)


def _total(members: list[Any] | tuple[Any, ...], counted: Callable[[Any], Any]) -> Any:
    """A sum over an unknown collection is split into its terms, with whatever does not vary taken outside."""
    parts = []
    for member in members:
        if not isinstance(member, Family):
            parts.append(counted(member))
            continue
        for condition, items in member.cases:
            top, bottom = sympy.fraction(canonical(_total(items, counted)))
            outside, inside = sympy.factor(bottom).as_independent(member.variable, as_Add=False)
            for term in sympy.Add.make_args(sympy.expand(top)):
                fixed, moving = term.as_independent(member.variable, as_Add=False)
                assume = ("nonnegative",) if (moving / inside).is_nonnegative else ()
                parts.append(
                    fixed
                    / outside
                    * opaque("sum", member.variable, member.collection, condition, moving / inside, assume=assume)
                )
    return sympy.Add(*parts)
