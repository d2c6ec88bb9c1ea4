"""A figure as a formula of a few inputs, in SymPy's own classes, and its slope in each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy

from annexure.analysis.evaluate import figure_of, listed_in_full
from annexure.analysis.figures import Figure, problems_of
from annexure.analysis.findings import finding_of
from annexure.engine.backends.exact import exact_value, exact_values, length_of, sympy_form
from annexure.engine.backends.slopes import slopes_of
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref
from annexure.engine.terms.graph import NeedsValue, Several, Term, demand, in_order, is_arithmetic
from annexure.engine.unroller import Unroller
from annexure.errors import AnnexureError, Fault, Problem, TooClose, listed
from annexure.files import Source
from annexure.inputs.case import Case, number_references
from annexure.inputs.store import with_values
from annexure.rulebook import nodes
from annexure.rulebook.closures import settled
from annexure.rulebook.loading import read_formula
from annexure.rulebook.model import Requirement
from annexure.stack import room_to_recurse
from annexure.values.collections import Items, Key, Row, Value
from annexure.values.compare import equal
from annexure.values.display import show
from annexure.values.lookups import Lookup
from annexure.values.numbers import divide, round_half_away
from annexure.values.primitives import Op
from annexure.values.units import BASIS_POINT, PERCENT, Unit
from annexure.values.unknown import Unknown

_LONGEST_SHOWN = 5000


@room_to_recurse()
def to_sympy(case: Case, expression: str, free: Sequence[str] = ()) -> Any:
    """An ordinary SymPy expression in base units, with a `Symbol` for each free input. A requirement gives a relation.

    >>> case = annexure.make_case(annexure.parse_rulebook("input r : % let grown = 200 * (1 + r)^2"), {"r": "5%"})
    >>> formula = annexure.to_sympy(case, "grown", free=["r"])
    >>> formula, formula.diff()
    (200*(r + 1)**2, 400*r + 400)
    """
    unrolled = _Unrolled(case, expression, [free] if isinstance(free, str) else free)
    return unrolled.in_sympy(unrolled.value)


@dataclass(frozen=True)
class Slope:
    """`rate` is in base units, and `worth` is the change for one `step` of the input. Both are None with no slope.

    `unrounded` is that change with all rounding left out, where there is any. At a `corner` the two sides differ.
    """

    input: str
    formula: Any
    step: Figure
    rate: Figure | None
    worth: Figure | None
    unrounded: Figure | None
    is_corner: bool


@dataclass(frozen=True)
class FormulaResult:
    """The slopes are those of `subject`, which for a requirement is its headroom. A formula is None if too long."""

    case: Case
    expression: str
    formula: Any
    figure: Figure
    subject: str
    slopes: tuple[Slope, ...]
    warnings: tuple[Problem, ...]

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.case.sources


def formula_of(case: Case, expression: str, free: Sequence[str]) -> FormulaResult:
    unrolled = _Unrolled(case, expression, free)
    exact, figure = unrolled.exact, unrolled.figure
    unrolled.refuse_unknown(figure.raw)
    subject, measured, value = expression, figure, unrolled.value
    if claim := _requirement_at(exact, unrolled.formula.expression):
        room = finding_of(exact, *claim, exact.weigh_at(*claim)).headroom
        if room is not None:
            subject, measured, value = f"the headroom of {expression}", room, unrolled.run.weigh_at(*claim).headroom
    inputs = {ref: exact.figure(*ref) for ref in unrolled.names}
    slopes = [_slope(unrolled, value, measured.shown_in, ref, inputs) for ref in inputs if measured.is_number]
    return FormulaResult(
        case,
        expression,
        unrolled.shown(unrolled.value),
        figure,
        subject,
        tuple(slopes),
        (*case.warnings, *unrolled.warnings),
    )


def _requirement_at(run: Evaluator, node: nodes.Expr) -> tuple[Requirement, Key] | None:
    target, *parts = node.args if isinstance(node, nodes.Subscript) else (node,)
    entry = run.rulebook.requirements.get(target.name) if nodes.is_name(target) else None
    return (entry, tuple(map(run.evaluate, parts))) if entry and len(parts) == len(entry.parameters) else None


class _Unrolled:
    def __init__(self, case: Case, expression: str, free: Sequence[str]) -> None:
        self.rulebook, self.formula = case.rulebook, read_formula(case.rulebook, expression)
        self.names = number_references(case, free, "--free", "leave free")
        self.warnings: list[Problem] = []
        self.exact = Evaluator(case.rulebook, case.inputs)
        # A free input need not have a value, but it must have its key.
        lacking = {ref: 0 for ref in self.names if isinstance(self.exact.figure(*ref), Unknown)}
        self.run = Unroller(case.rulebook, with_values(case.inputs, lacking, "a symbol"), self.names.__contains__)
        # This refuses a function that was given no arguments.
        self.figure = figure_of(self.exact, self.formula)
        with self._declining():
            self.value = settled(
                self.run.record(partial(listed_in_full, self.run.evaluate(self.formula.expression))).value
            )
        self.refuse_unknown(self.value)

    def refuse_unknown(self, value: Value) -> None:
        if isinstance(value, Unknown):
            raise AnnexureError(*problems_of(self.rulebook, ((cause, None) for cause in value.causes)))

    @contextmanager
    def _declining(self) -> Iterator[None]:
        place = self.rulebook.place_of(self.formula.expression)
        try:
            yield
        except NeedsValue as need:
            names = listed([self.names[term.detail] for term in in_order([need.term]) if term.op is Op.INPUT])
            message = f"`{self.formula.text}` is not one formula in {names}: that picks an index, a date, a label, a "
            message += "position, a percentile or a sample's members, or lies behind a `find`"
            raise AnnexureError(
                Problem(message, place, "leave it at the case's value, and free other inputs")
            ) from None
        except Fault as fault:
            raise AnnexureError(fault.at(place)) from None

    def in_sympy(self, value: Value) -> Any:
        with self._declining():
            if isinstance(value, Several):
                demand(test for test, _ in value)
                return sympy.Tuple(*(self.in_sympy(item) for _, item in value))
            if isinstance(value, Items):
                return sympy.Tuple(*map(self.in_sympy, value))
            if isinstance(value, Lookup):
                return sympy.Dict({self.in_sympy(key): self.in_sympy(each) for key, each in value.entries.items()})
            if isinstance(value, Row) and not value.number:
                return sympy.Dict({self.in_sympy(name): self.in_sympy(each) for name, each in value.fields.items()})
            if is_arithmetic(value):
                return sympy_form(value, self.names)
            return sympy.core.symbol.Str(value if isinstance(value, str) else show(value))

    def shown(self, value: Value) -> Any:
        """None where it cannot be written out. Its slopes can be worked out all the same."""
        try:
            # SymPy is slow to build a ranking, so one that is plainly too long is not built.
            if _extremes_in(value) > _LONGEST_SHOWN or length_of(formula := self.in_sympy(value)) > _LONGEST_SHOWN:
                message = f"written out, the formula would have more than {_LONGEST_SHOWN:,} parts"
                raise AnnexureError(Problem(message, None, "ask for a figure earlier in the calculation"))
            return formula
        except AnnexureError as error:
            self.warnings += [] if self.warnings else error.problems
            return None


def _extremes_in(value: Value) -> int:
    """How many operands its `min` and `max` would have, written out in full."""
    counts: dict[Term, int] = {}
    for term in in_order([value]):
        own = len(term.args) if term.op in (Op.MIN, Op.MAX) else 0
        counts[term] = own + sum(counts[arg] for arg in term.args if type(arg) is Term)
    return counts[value] if type(value) is Term else 0


def _slope(unrolled: _Unrolled, value: Any, unit: Unit, ref: Ref, inputs: dict[Ref, Value]) -> Slope:
    entry = unrolled.rulebook.inputs[ref[0]]
    own = unrolled.rulebook.unit_shown(entry, entry.value, ref[1])
    own = Unit.of(BASIS_POINT) if own == Unit.of(PERCENT) else own
    moving = _depending_on(value, ref)

    def worth(slope: Value) -> Figure | None:
        rate = exact_value(slope, inputs)
        return None if isinstance(rate, Unknown) else Figure(rate * own.scale, unit)

    [slope] = slopes_of([value], ref)
    rate, is_rounded = exact_value(slope, inputs), any(term.op is Op.ROUND for term in moving)
    return Slope(
        unrolled.names[ref],
        _slope_formula(unrolled, value, slope, ref),
        Figure(own.scale, own),
        None if isinstance(rate, Unknown) else Figure(rate),
        worth(slope),
        worth(slopes_of([value], ref, through_rounding=True)[0]) if is_rounded else None,
        _is_corner(moving, exact_values(in_order([value]), inputs)),
    )


def _slope_formula(unrolled: _Unrolled, value: Value, slope: Value, ref: Ref) -> Any:
    """A distribution's slope is known to the engine only as a number, but SymPy may have a formula for it."""
    if not any(term.op is Op.CALL for term in in_order([slope])):
        return unrolled.shown(slope)
    whole = unrolled.shown(value)
    found = None if whole is None else whole.diff(sympy.Symbol(unrolled.names[ref]))
    return None if found is None or found.has(sympy.Derivative) else found


def _depending_on(value: Value, ref: Ref) -> list[Term]:
    found: dict[Term, None] = {}
    for term in in_order([value]):
        if (term.op is Op.INPUT and term.detail == ref) or any(arg in found for arg in term.args):
            found[term] = None
    return list(found)


def _is_corner(terms: list[Term], known: dict[Term, Any]) -> bool:
    """Whether the case sits exactly where a branch, an extreme or a rounding would change."""
    for term in terms:
        args = [known[arg] if type(arg) is Term else arg for arg in term.args]
        if not any(isinstance(each, Unknown | bool) for each in args) and _is_on_edge(term, args, known[term]):
            return True
    return False


def _is_on_edge(term: Term, args: list[Any], result: Any) -> bool:
    try:
        if term.op in (Op.COMPARE, Op.ABS):
            return equal(args[0], args[1] if args[1:] else 0)
        if term.op in (Op.MIN, Op.MAX):
            return sum(equal(arg, result) for arg in args) > 1
        if term.op is Op.ROUND:
            shifted = args[0] + (divide(args[1], 2) if term.detail == "round" else 0)
            return equal(shifted, round_half_away(shifted, args[1]))
    except TooClose:
        return True
    return False
