"""The SymPy form of a formula.

Arithmetic uses SymPy's own `Add`, `Mul` and `Pow`, unevaluated: `a - b` is `Add(a, Mul(-1, b))` and `a / b` is
`Mul(a, Pow(b, -1))`. A number that the drafter wrote is a `Literal`, so SymPy's -1 only ever marks those two forms.
A declared name is a `Symbol`. Every node is a distinct object, so that its identity can lead back to its place.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, TypeAlias

import sympy
from sympy.core.expr import AtomicExpr
from sympy.core.symbol import Str

from annexure.values.collections import Value
from annexure.values.units import PLAIN, Unit

Expr: TypeAlias = Any
_MINUS_ONE = sympy.S.NegativeOne


class _Shown:
    def _sympystr(self, printer: Any) -> str:
        from annexure.rulebook.notation import notation

        return notation(self)

    def _latex(self, printer: Any) -> str:
        from annexure.rulebook.typesetting.layout import formula_box
        from annexure.rulebook.typesetting.tex import tex

        return tex(formula_box(self))


class Literal(_Shown, AtomicExpr):
    """A number in base units, a text, a date or a flag. `digits` and `unit` say how a number was written."""

    __slots__ = ("digits", "unit", "value")
    is_commutative = True
    value: Value
    digits: str
    unit: Unit

    def __new__(cls, value: Value, digits: str = "", unit: Unit = PLAIN) -> Literal:
        literal: Literal = AtomicExpr.__new__(cls)
        literal.value, literal.digits, literal.unit = value, digits, unit
        return literal

    def __getnewargs__(self) -> tuple[Value, str, Unit]:
        return self.value, self.digits, self.unit

    def _hashable_content(self) -> tuple[str, ...]:
        return repr(self.value), self.digits, str(self.unit)

    @property
    def is_quantity(self) -> bool:
        return type(self.value) in (int, Fraction)

    def doit(self, **hints: Any) -> Expr:
        return sympy.Rational(self.value.numerator, self.value.denominator) if self.is_quantity else self


class Variable(sympy.Symbol):
    """An index, an argument, a loop's variable or an unknown."""

    __slots__ = ()


class Node(_Shown, sympy.Expr):
    is_commutative = True


class Subscript(Node):
    """target, keys…"""


class Call(Node):
    """target, arguments…"""


class _Tagged(Node):
    @property
    def tag(self) -> str:
        return str(self.args[0].name)

    @property
    def operands(self) -> tuple[Expr, ...]:
        return tuple(self.args[1:])


class BuiltinCall(_Tagged):
    """name, arguments…"""


class Field(_Tagged):
    """name, row"""


class Compare(_Tagged):
    """operator, left, right"""


class Logic(_Tagged):
    """`and`, `or` or `not`, operands…"""


class Choice(Node):
    """condition, value, condition, value, …, otherwise"""

    @property
    def branches(self) -> list[tuple[Expr, Expr]]:
        return list(zip(self.args[:-1:2], self.args[1::2], strict=True))


class Range(Node):
    """first, last"""


class Listing(Node):
    """items…"""


class Pairs(Node):
    """key, value, key, value, …"""

    @property
    def entries(self) -> list[tuple[Expr, Expr]]:
        return list(zip(self.args[::2], self.args[1::2], strict=True))


class Loop(Node):
    """variable, collection, and perhaps a condition"""

    @property
    def name(self) -> str:
        return str(self.args[0].name)

    @property
    def over(self) -> Expr:
        return self.args[1]

    @property
    def where(self) -> Expr | None:
        return self.args[2] if len(self.args) > 2 else None


class Each(Node):
    """body, loops…  A body of one `Pairs` entry under `EachPair` makes a `{key: value}` list."""

    @property
    def body(self) -> Expr:
        return self.args[0]

    @property
    def loops(self) -> tuple[Loop, ...]:
        return tuple(self.args[1:])


class EachPair(Each):
    pass


class Sought(Node):
    """variable, a literal of one unit, and perhaps a start"""

    @property
    def name(self) -> str:
        return str(self.args[0].name)

    @property
    def unit(self) -> Unit:
        return self.args[1].unit  # type: ignore[no-any-return]

    @property
    def start(self) -> Expr | None:
        return self.args[2] if len(self.args) > 2 else None


class Optimum(Node):
    """The body of a `find`: goal, search, unknowns, objectives (one or none), constraints."""

    @property
    def goal(self) -> str:
        return str(self.args[0].name)

    @property
    def search(self) -> str:
        return str(self.args[1].name)

    @property
    def unknowns(self) -> tuple[Sought, ...]:
        return tuple(self.args[2].args)

    @property
    def objective(self) -> Expr | None:
        return self.args[3].args[0] if self.args[3].args else None

    @property
    def constraints(self) -> tuple[Expr, ...]:
        return tuple(self.args[4].args)


def tag(text: str) -> Expr:
    return Str(text)


def symbol(name: str, kind: Any = sympy.Symbol) -> Expr:
    return sympy.Symbol.__xnew__(kind, name)


def arithmetic(kind: Any, *operands: Expr) -> Expr:
    # The constructors, even with evaluate=False, hand back one cached object for equal operands.
    node = sympy.Expr.__new__(kind, *operands)
    node.is_commutative = True
    return node


def rebuilt(node: Expr, args: list[Expr]) -> Expr:
    return arithmetic(type(node), *args) if type(node) in (sympy.Add, sympy.Mul, sympy.Pow) else type(node)(*args)


def negative(operand: Expr) -> Expr:
    return arithmetic(sympy.Mul, _MINUS_ONE, operand)


def reciprocal(operand: Expr) -> Expr:
    return arithmetic(sympy.Pow, operand, _MINUS_ONE)


def is_negative(node: Expr) -> bool:
    return type(node) is sympy.Mul and node.args[0] is _MINUS_ONE


def terms(node: Expr) -> list[tuple[bool, Expr]]:
    """Each term of a sum, with whether it is subtracted. The first never is."""
    return [(True, t.args[1]) if i and is_negative(t) else (False, t) for i, t in enumerate(node.args)]


def factors(node: Expr) -> list[tuple[bool, Expr]]:
    """Each factor of a product, with whether it divides. The first never does."""
    return [(True, f.args[0]) if type(f) is sympy.Pow and f.args[1] is _MINUS_ONE else (False, f) for f in node.args]


def walk(node: Expr) -> Iterator[Expr]:
    pending = [node]
    while pending:
        yield (current := pending.pop())
        pending += reversed(current.args)


def names_in(node: Expr) -> list[str]:
    """The declared names that a formula mentions, in order."""
    return list(dict.fromkeys(part.name for part in walk(node) if type(part) is sympy.Symbol))


def height(node: Expr) -> int:
    own = len(node.args) if isinstance(node, Each) else 1
    return own + max(map(height, node.args), default=0)


class Dispatcher:
    """Finds the method for a node: `on_add`, `on_negative`, `on_builtincall` and so on."""

    def method_for(self, node: Expr) -> Any:
        return getattr(self, "on_negative" if is_negative(node) else f"on_{type(node).__name__.lower()}")
