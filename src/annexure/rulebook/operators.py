"""What type each operator gives, from the types of its operands."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from annexure.errors import listed, suggest
from annexure.rulebook import nodes, types
from annexure.rulebook.builtins import Builtin
from annexure.rulebook.types import UNKNOWN, ZERO, Collection, Mismatch, Scalar, SeriesOf, Type
from annexure.values.collections import Value
from annexure.values.display import show
from annexure.values.units import MOST_POWER

_ORDERED = ("number", "date", "month", "unknown")


def expected(found: Type, family: str, what: str, operand: int | None = None) -> Type:
    types.expect(found, family, what, operand)
    return found


def narrowed(found: Type) -> Type:
    return found if isinstance(found, Scalar) and found.set_name else types.unlabelled(found)


def common(found: Sequence[Type], complaint: str = "cannot list {1} with {0}") -> Type:
    result = found[0] if found else UNKNOWN
    for position, other in enumerate(found[1:], 1):
        result = types.join(result, other, complaint, position)
    return result


def key_type(keys: Sequence[Type]) -> Type:
    key = common(keys)
    if key.family in ("collection", "series"):
        raise Mismatch("a key must be a single value", "use a number, a label or a date", 0, key)
    return key


def item_type(found: Type, builtin: Builtin) -> Type:
    if isinstance(found, SeriesOf) and len(found.indices) == 1:
        return found.value
    if isinstance(found, Collection) or found == UNKNOWN:
        return found.item if isinstance(found, Collection) else UNKNOWN
    example = builtin.usage.replace("items", "x[t] for t in 1..4" if builtin.is_aggregate else "{x[t] for t in 1..4}")
    raise Mismatch(f"`{builtin.name}` takes a list or a `for`", f"write it as in `{example}`", 0, found)


def added(left: Type, right: Type, subtracts: bool) -> Type:
    if "month" in (left.family, right.family):
        remedy = "write `add_months(q, -3)` for the quarter before, or `Sep(y - 1)` for the year before"
        raise Mismatch("cannot add to or subtract from a month or quarter", remedy, int(left.family != "month"))
    if left.family == "date":
        if subtracts and right.family in ("date", "unknown"):
            return UNKNOWN if right == UNKNOWN else types.INTEGER
        types.expect_plain(right, "the days added to a date", 1)
        return left
    if left == UNKNOWN and right.family == "date" and subtracts:
        return types.INTEGER
    for position, side in enumerate((left, right)):
        types.expect(side, "number", "each part of a sum", position)
    joined = types.join(left, right, "cannot subtract {1} from {0}" if subtracts else "cannot add {1} to {0}")
    if UNKNOWN in (left, right):
        return joined if types.unit_of(joined).dimension else UNKNOWN
    # 1 + 2.5% reads better as 1.025, and (1 + r)^2 - 1 is left for the drafter to declare as %.
    is_factor = not {types.INTEGER, types.NUMBER}.isdisjoint((left, right)) and types.unit_of(joined).is_rate
    return types.NUMBER if is_factor else types.unlabelled(joined)


def multiplied(left: Type, right: Type, divides: bool) -> Type:
    for position, side in enumerate((left, right)):
        types.expect(side, "number", "each part of a product", position)
    if UNKNOWN in (left, right):
        return UNKNOWN
    if left == ZERO or (right == ZERO and not divides):
        return ZERO
    if types.is_whole(left) and types.is_whole(right) and not divides:
        return types.INTEGER
    first, second = types.unit_of(left), types.unit_of(right)
    return types.quantity(first / second if divides else first * second)


def raised(base: Type, exponent: Type, fixed: Value) -> Type:
    types.expect(base, "number", "what is raised to a power", 0)
    types.expect_plain(exponent, "a power", 1)
    unit = types.unit_of(base)
    if not unit.dimension:
        return UNKNOWN if base == UNKNOWN else types.NUMBER
    if not isinstance(fixed, int | Fraction) or abs(Fraction(fixed)) > MOST_POWER or fixed.denominator > MOST_POWER:
        remedy = f"divide it by a quantity in {unit} first"
        raise Mismatch("a quantity with a unit can only be raised to a small fixed power", remedy, 0, base)
    result = unit**fixed
    if any(abs(power) > MOST_POWER for _, power in result.powers):
        raise Mismatch("this power of a unit is too high", f"divide it by a quantity in {unit} first", 0, base)
    return types.quantity(result)


def range_item(first: Type, last: Type) -> Type:
    for position, end in enumerate((first, last)):
        if end.family not in ("date", "month"):
            types.expect_plain(end, "each end of a range", position)
    item = types.join(first, last, "a range cannot run from {0} to {1}")
    if item.family == "number":
        return types.INTEGER if item == ZERO or not types.is_whole(item) else types.unlabelled(item)
    return types.MONTH if item.family == "month" else item


def compared(operator: str, left: Type, right: Type) -> Type:
    if "in" in operator:
        types.expect(right, "collection", "what follows `in`", 1)
        right = right.item if isinstance(right, Collection) else UNKNOWN
        # Asking whether a label is in a set is how to find out that it is not.
        left = types.unlabelled(left) if isinstance(right, Scalar) and right.set_name else left
    joined = types.join(left, right, "cannot compare {0} with {1}")
    if operator in ("<", "<=", ">", ">=") and joined.family not in _ORDERED:
        raise Mismatch(f"`{operator}` compares numbers or dates", "use `=`, `!=` or `in`", 0, left)
    while isinstance(left, Collection) and isinstance(right, Collection):
        left, right = left.item, right.item
    for position, (found, wanted) in enumerate(((left, right), (right, left))):
        if isinstance(wanted, Scalar) and wanted.set_name and isinstance(found, Scalar) and not found.set_name:
            _labels_fit(found, wanted, position)
    return types.FLAG


def fit(found: Type, wanted: Type, complaint: str, operand: int | None) -> Type:
    types.join(wanted, found, complaint, None)
    while isinstance(found, Collection) and isinstance(wanted, Collection):
        found, wanted = found.item, wanted.item
    if isinstance(found, Scalar) and isinstance(wanted, Scalar):
        _labels_fit(found, wanted, operand)
    return wanted


def fit_key(found: Type, wanted: Type, name: str, operand: int) -> None:
    what = f"this index of `{name}`" if name else "this key"
    if wanted == UNKNOWN:
        return
    types.expect(found, wanted.family, what, operand)
    if (wanted, found) == (Scalar("quarter"), Scalar("mid_quarter")):
        remedy = "a quarter goes by its last month: Mar, Jun, Sep or Dec"
        raise Mismatch(f"{what} is a quarter, and no quarter ends in this month", remedy, operand)
    try:
        fit(found, wanted, what + " must be {0}, not {1}", operand)
    except Mismatch as slip:
        slip.operand = operand
        raise


def _labels_fit(found: Scalar, wanted: Scalar, operand: int | None) -> None:
    if not found.labels or not wanted.labels:
        return
    allowed = set(wanted.labels)
    outside = [label for label in found.labels if label not in allowed]
    # A whole set may well be narrowed by a condition, so it need only overlap.
    if outside and (not found.set_name or len(outside) == len(found.labels)):
        where = f"the set `{wanted.set_name}`" if wanted.set_name else "the labels allowed here"
        choices = f"use {listed([show(label) for label in wanted.labels], 'or')}"
        remedy = suggest(str(outside[0]), map(str, wanted.labels), choices, '"')
        raise Mismatch(f"{show(outside[0])} is not in {where}", remedy, operand)


def constrained(constraint: nodes.Expr, found: Mapping[int, Type]) -> Type:
    is_measured = isinstance(constraint, nodes.Compare) and constraint.tag in ("=", "<", "<=", ">", ">=")
    if not is_measured or found[id(constraint.args[1])].family not in ("number", "unknown"):
        remedy = "separate constraints with commas, as in `subject to a >= 0, a <= 1`"
        raise Mismatch("a constraint is one `=`, `<`, `<=`, `>` or `>=` between numbers", remedy)
    return types.FLAG
