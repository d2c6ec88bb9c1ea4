"""The SymPy form of a formula.

Arithmetic uses SymPy's own `Add`, `Mul` and `Pow`, unevaluated: `a - b` is `Add(a, Mul(-1, b))` and `a / b` is
`Mul(a, Pow(b, -1))`. A number that the drafter wrote is a `Literal`, so SymPy's -1 only ever marks those two forms.
A declared name is a `Symbol`. Every node is a distinct object, so that its identity can lead back to its place.
"""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard, cast

import sympy

from annexure.values.collections import Value
from annexure.values.numbers import Real
from annexure.values.units import PLAIN, Unit

if TYPE_CHECKING:
    # SymPy carries no types, so the little of it that a formula uses is described here.
    class Basic:
        args: tuple[Expr, ...]

        def __init__(self, *args: object) -> None: ...

        def doit(self, **hints: Any) -> Any: ...

    class Atom(Basic): ...

    class Add(Basic): ...

    class Mul(Basic): ...

    class Pow(Basic): ...

    class Symbol(Basic):
        name: str

else:
    from sympy import Add, Mul, Pow, Symbol
    from sympy import AtomicExpr as Atom
    from sympy import Expr as Basic

_MINUS_ONE = sympy.S.NegativeOne


class Printed:
    """SymPy's printers look for these methods. `printing.py` supplies them, as it knows the notation."""

    _sympystr: Callable[..., str]
    _latex: Callable[..., str]
    _pretty: Callable[..., Any]

    def _sympyrepr(self, printer: Any) -> str:
        """SymPy goes by a class's name, and would take our `Range` for its own."""
        parts = getattr(self, "args", ())
        return f"{type(self).__name__}({', '.join(map(printer._print, parts)) if parts else self})"


class Literal(Printed, Atom):
    """A number in base units, a text, a date or a flag. `digits` and `unit` say how a number was written."""

    __slots__ = ("digits", "unit", "value")
    is_commutative = True
    value: Real | str | datetime.date
    digits: str
    unit: Unit

    def __new__(cls, value: Real | str | datetime.date, digits: str = "", unit: Unit = PLAIN) -> Literal:
        literal: Literal = sympy.AtomicExpr.__new__(cls)
        literal.value, literal.digits, literal.unit = value, digits, unit
        return literal

    def __getnewargs__(self) -> tuple[Value, str, Unit]:
        return self.value, self.digits, self.unit

    def _hashable_content(self) -> tuple[str, ...]:
        return repr(self.value), self.digits, str(self.unit)

    @property
    def is_quantity(self) -> bool:
        return type(self.value) in (int, Fraction)

    def doit(self, **hints: Any) -> Any:
        return sympy.Rational(self.value) if self.is_quantity else self

    def _eval_evalf(self, precision: int) -> Any:
        return self.doit()._eval_evalf(precision) if self.is_quantity else None

    def _pythoncode(self, printer: Any) -> str:
        """For `lambdify`."""
        return f"({printer.doprint(self.doit())})" if self.is_quantity else repr(self.value)

    _numpycode = _scipycode = _mpmathcode = _lambdacode = _pythoncode


class Variable(Symbol):
    """An index, an argument, a loop's variable or an unknown."""

    __slots__ = ()


class Tag(Atom):
    """The name of a function, a field or an operator. It is an expression, so that SymPy can walk over it."""

    __slots__ = ("name",)
    is_commutative = True
    name: str

    def __new__(cls, name: str) -> Tag:
        tag: Tag = sympy.AtomicExpr.__new__(cls)
        tag.name = name
        return tag

    def __getnewargs__(self) -> tuple[str]:
        return (self.name,)

    def _hashable_content(self) -> tuple[str]:
        return (self.name,)

    def _sympystr(self, printer: Any) -> str:
        return self.name


class Node(Printed, Basic):
    is_commutative = True
    # Even with no name left in it, SymPy must not take it for a number that it could evaluate.
    is_number = False

    def _name_at(self, position: int) -> str:
        return cast(Symbol, self.args[position]).name


class Subscript(Node):
    """target, keys…"""


class Call(Node):
    """target, arguments…"""


class _Tagged(Node):
    @property
    def tag(self) -> str:
        return self._name_at(0)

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
        return self._name_at(0)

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
        return cast("tuple[Loop, ...]", self.args[1:])

    def _eval_subs(self, old: object, new: object) -> Each | None:
        """A loop's own variable is not open to substitution."""
        return self if any(loop.args[0] == old for loop in self.loops) else None


class EachPair(Each):
    @property
    def body(self) -> Pairs:
        return cast(Pairs, self.args[0])


class Sought(Node):
    """variable, a literal of one unit, and perhaps a start"""

    @property
    def name(self) -> str:
        return self._name_at(0)

    @property
    def unit(self) -> Unit:
        return cast(Literal, self.args[1]).unit

    @property
    def start(self) -> Expr | None:
        return self.args[2] if len(self.args) > 2 else None


class Optimum(Node):
    """The body of a `find`: goal, search, unknowns, objectives (one or none), constraints."""

    @property
    def goal(self) -> str:
        return self._name_at(0)

    @property
    def search(self) -> str:
        return self._name_at(1)

    @property
    def unknowns(self) -> tuple[Sought, ...]:
        return cast("tuple[Sought, ...]", self.args[2].args)

    @property
    def objective(self) -> Expr | None:
        return self.args[3].args[0] if self.args[3].args else None

    @property
    def constraints(self) -> tuple[Compare, ...]:
        return cast("tuple[Compare, ...]", self.args[4].args)

    def _eval_subs(self, old: object, new: object) -> Optimum | None:
        return self if any(each.args[0] == old for each in self.unknowns) else None

    def doit(self, **hints: Any) -> Optimum:
        """SymPy cannot solve it, and would only lose the units of its unknowns."""
        return self

    _eval_simplify = doit


Expr: TypeAlias = (
    Literal
    | Variable
    | Symbol
    | Add
    | Mul
    | Pow
    | Subscript
    | Call
    | BuiltinCall
    | Field
    | Compare
    | Logic
    | Choice
    | Range
    | Listing
    | Pairs
    | Each
    | EachPair
    | Optimum
)


def symbol(name: str, kind: type[Symbol] = Symbol) -> Symbol:
    made: Symbol = sympy.Symbol.__xnew__(kind, name)
    return made


def arithmetic(kind: type[Add | Mul | Pow], *operands: Expr) -> Expr:
    # The constructors, even with evaluate=False, hand back one cached object for equal operands.
    node = sympy.Expr.__new__(kind, *operands)
    node.is_commutative = True
    return cast("Expr", node)


def is_name(node: object) -> TypeGuard[Symbol]:
    """Whether it is the bare name of something declared."""
    return type(node) is Symbol


def rebuilt(node: Expr, args: list[Expr]) -> Expr:
    if isinstance(node, Add | Mul | Pow):
        return arithmetic(type(node), *args)
    kind: Callable[..., Expr] = type(node)
    return kind(*args)


def negative(operand: Expr) -> Expr:
    return arithmetic(Mul, _MINUS_ONE, operand)


def reciprocal(operand: Expr) -> Expr:
    return arithmetic(Pow, operand, _MINUS_ONE)


def is_negative(node: Expr) -> bool:
    return type(node) is Mul and len(node.args) == 2 and node.args[0] is _MINUS_ONE


def terms(node: Expr) -> list[tuple[bool, Expr]]:
    """Each term of a sum, with whether it is subtracted. The first never is."""
    return [(True, t.args[1]) if i and is_negative(t) else (False, t) for i, t in enumerate(node.args)]


def factors(node: Expr) -> list[tuple[bool, Expr]]:
    """Each factor of a product, with whether it divides. The first never does."""
    return [(True, f.args[0]) if type(f) is Pow and f.args[1] is _MINUS_ONE else (False, f) for f in node.args]


def walk(node: Expr) -> Iterator[Expr]:
    pending = [node]
    while pending:
        yield (current := pending.pop())
        pending += reversed(current.args)


def names_in(node: Expr) -> list[str]:
    """The declared names that a formula mentions, in order."""
    return list(dict.fromkeys(part.name for part in walk(node) if type(part) is Symbol))


def height(node: Expr) -> int:
    own = len(node.args) if isinstance(node, Each) else 1
    return own + max(map(height, node.args), default=0)
