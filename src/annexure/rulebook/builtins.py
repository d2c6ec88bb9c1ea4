"""The built-in functions. Each is declared once, here, with its type rule and its form in each back end."""

from __future__ import annotations

import bisect
import datetime
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any, NamedTuple

import sympy

from annexure.errors import Fault, TooClose
from annexure.rulebook import types
from annexure.rulebook.types import UNKNOWN, ZERO, Collection, Mismatch, Scalar, SeriesOf, Type
from annexure.values import calendar, numbers
from annexure.values.collections import Items, Series, Value, exact_key, from_to, ordinal
from annexure.values.compare import compare
from annexure.values.display import show_key
from annexure.values.meter import Meter
from annexure.values.unknown import Unknown, unknown_among


class Builtin(NamedTuple):
    """`usage` shows its arguments. An aggregate's `gives` sees the type of one item, and its `exact` the meter
    and all the items. `exact` is None where the evaluator decides what to evaluate. `symbolic` builds its
    evaluated SymPy form, for proofs and derivatives. `floating` is given NumPy, then floats or arrays. `excel` is
    its spreadsheet formula, where `{0}` is all the items of an aggregate and a rounding's `{2}` is its guard."""

    usage: str
    summary: str
    gives: Callable[..., Type]
    exact: Callable[..., Value] | None
    is_aggregate: bool = False
    symbolic: Callable[..., Any] | None = None
    floating: Callable[..., Any] | None = None
    excel: str | None = None

    @property
    def name(self) -> str:
        return self.usage.partition("(")[0]

    @property
    def most_arguments(self) -> int:
        return self.usage.count(",") + 1


def _takes(*families: str, gives: Type) -> Callable[..., Type]:
    def rule(*arguments: Type) -> Type:
        for position, (family, argument) in enumerate(zip(families, arguments, strict=True)):
            if family == "number":
                types.expect_plain(argument, "this value", position)
            elif family != "calendar" or argument.family != "month":
                types.expect(argument, family.replace("calendar", "date"), "this value", position)
        return gives

    return rule


def _like_number(number: Type) -> Type:
    types.expect(number, "number", "this value", 0)
    return types.unlabelled(number)


def _like_fraction(number: Type) -> Type:
    return number if _like_number(number) in (UNKNOWN, ZERO) else types.quantity(types.unit_of(number))


def _root_type(number: Type) -> Type:
    root = types.unit_of(_like_number(number)) ** Fraction(1, 2)
    return number if number in (UNKNOWN, ZERO) else types.quantity(root)


def _rounded_type(number: Type, step: Type) -> Type:
    types.expect(step, "number", "the step", 1)
    joined = types.join(_like_number(number), step, "cannot round {0} to a step of {1}")
    return types.INTEGER if types.is_whole(step) else joined


def _product_type(item: Type) -> Type:
    types.expect_plain(item, "each item of a product", 0)
    return types.INTEGER if types.is_whole(item) else types.NUMBER


def _ordered_type(item: Type) -> Type:
    return item if item.family in ("date", "month") else _like_number(item)


def _count_type(item: Type) -> Type:
    if item == types.FLAG:
        raise Mismatch(
            "`count` counts every item, whether true or false",
            "move the condition to a `where`, as in `count(b for b in bonds where b.term > 2)`",
        )
    return types.INTEGER


def _series(series: Type) -> SeriesOf:
    if isinstance(series, Collection):
        raise Mismatch("a collection has no keys", "use an indexed input or a `{key: value}` list", 0, series)
    types.expect(series, "series", "this value", 0)
    return series if isinstance(series, SeriesOf) else SeriesOf((UNKNOWN,), UNKNOWN)


def _interpolated_type(series: Type, at: Type) -> Type:
    found = _series(series)
    if len(found.indices) != 1:
        raise Mismatch("`interpolate` needs a series with one index left", "give its other indices first", 0)
    position = types.join(found.indices[0], at, "cannot interpolate at {1} in a series keyed by {0}")
    if position.family not in ("number", "date", "month", "unknown"):
        raise Mismatch("`interpolate` needs a series keyed by number or date", "look the value up instead", 0)
    return _like_fraction(found.value)


def _added_months_type(start: Type, count: Type) -> Type:
    _takes("calendar", "number", gives=UNKNOWN)(start, count)
    return types.MONTH if start.family == "month" else start


def _at_least(count: int, name: str, items: Sequence[Value]) -> None:
    if len(items) < count:
        amount = "an empty collection" if not items else "a single value"
        raise Fault(f"{amount} has no {name}", "check the range and the `where`, or test `count(…)` first")


def _mean(meter: Meter, items: Items) -> Value:
    _at_least(1, "mean", items)
    return meter.quotient(meter.total(items), len(items))


def _stdev(meter: Meter, items: Items) -> Value:
    _at_least(2, "sample standard deviation", items)
    return numbers.sqrt(meter.variance(items))


def _extreme(direction: int, meter: Meter, items: Items) -> Value:
    _at_least(1, "greatest value" if direction > 0 else "least value", items)
    if items.has_inexact:
        return numbers.extreme(items, direction)
    return max(items) if direction > 0 else min(items)


def neighbours(keys: Items, at: Value) -> tuple[Value, ...]:
    """The key at `at`, or the two on either side of it."""
    if not keys or compare("<", at, keys[0]) or compare(">", at, keys[-1]):
        reach = f"runs from {show_key(keys[0])} to {show_key(keys[-1])}" if keys else "is empty"
        raise Fault(
            f"cannot interpolate at {show_key(at)}: the series {reach}",
            "give values on both sides, or write the extrapolation as a formula",
        )
    above = bisect.bisect_left(keys, numbers.midpoint(at))
    try:
        if compare("=", at, keys[above]):
            return (keys[above],)
        compare("=", at, keys[above - 1])
    except TooClose:
        raise TooClose("an inexact position is too close to a key to call", "round it first") from None
    return keys[above - 1], keys[above]


def _interpolate(series: Series, at: Value) -> Value:
    keys = series.keys()
    if isinstance(keys, Unknown):
        return keys
    around = neighbours(keys, at)
    values = [series.at((key,)) for key in around]
    if unknown := unknown_among(values):
        return unknown
    if len(values) == 1:
        return values[0]
    low, high = map(ordinal, around)
    return values[0] + (values[1] - values[0]) * numbers.divide(ordinal(at) - low, high - low)


def _whole(*values: Value) -> list[int]:
    return [numbers.whole(value, "a year, month, day or count") for value in values]


def _business_days_type(first: Type, second: Type, region: Type) -> Type:
    return _takes("date", "date" if second.family == "date" else "number", "text", gives=Collection(types.DATE))(
        first, second, region
    )


def _business_days(first: Value, second: Value, region: str) -> Items:
    if not isinstance(second, datetime.date):
        return Items(calendar.business_days(first, _whole(second)[0], region))
    return Items(day for day in from_to(first, second) if calendar.is_business_day(day, region))


def _month(number: int, name: str) -> Builtin:
    return Builtin(
        f"{name}(year)",
        f"The month of {name} in a year" + ("." if number % 3 else ", or the quarter that it ends."),
        _takes("number", gives=Scalar("mid_quarter" if number % 3 else "quarter")),
        lambda year: calendar.Month(_whole(year)[0], number),
    )


def _aggregate(name: str, summary: str, gives: Callable[[Type], Type], exact: Any, **forms: Any) -> Builtin:
    return Builtin(f"{name}(items)", summary, gives, exact, is_aggregate=True, **forms)


def _symbolic_mean(*items: Any) -> Any:
    return sympy.Add(*items) / len(items)


def _symbolic_stdev(*items: Any) -> Any:
    mean = _symbolic_mean(*items)
    return sympy.sqrt(sympy.Add(*((item - mean) ** 2 for item in items)) / (len(items) - 1))


_ALL = [
    _aggregate(
        "sum",
        "The total; 0 if there are none.",
        _like_number,
        Meter.total,
        symbolic=sympy.Add,
        floating=lambda np, *x: reduce(np.add, x),
        excel="SUM({0})",
    ),
    _aggregate(
        "product",
        "All multiplied together; 1 if there are none.",
        _product_type,
        Meter.product,
        symbolic=sympy.Mul,
        floating=lambda np, *x: reduce(np.multiply, x),
        excel="PRODUCT({0})",
    ),
    _aggregate(
        "mean",
        "The simple average.",
        _like_fraction,
        _mean,
        symbolic=_symbolic_mean,
        floating=lambda np, *x: reduce(np.add, x) / len(x),
        excel="AVERAGE({0})",
    ),
    _aggregate(
        "stdev",
        "The sample standard deviation.",
        _like_fraction,
        _stdev,
        symbolic=_symbolic_stdev,
        floating=lambda np, *x: np.std(np.broadcast_arrays(*x), axis=0, ddof=1),
        excel="STDEV({0})",
    ),
    _aggregate(
        "min",
        "The least number, or the earliest date.",
        _ordered_type,
        partial(_extreme, -1),
        symbolic=sympy.Min,
        floating=lambda np, *x: reduce(np.minimum, x),
        excel="MIN({0})",
    ),
    _aggregate(
        "max",
        "The greatest number, or the latest date.",
        _ordered_type,
        partial(_extreme, 1),
        symbolic=sympy.Max,
        floating=lambda np, *x: reduce(np.maximum, x),
        excel="MAX({0})",
    ),
    _aggregate("count", "How many there are.", _count_type, lambda meter, items: len(items)),
    _aggregate("any", "Whether at least one is true.", _takes("flag", gives=types.FLAG), None),
    _aggregate("all", "Whether every one is true.", _takes("flag", gives=types.FLAG), None),
    _aggregate("first", "The first item. Later ones are not evaluated.", lambda item: item, None),
    _aggregate(
        "distinct",
        "The items without their repeats.",
        Collection,
        lambda meter, items: Items(dict.fromkeys(map(exact_key, items))),
    ),
    Builtin(
        "exp(x)",
        "e to the power of x.",
        _takes("number", gives=types.NUMBER),
        numbers.exp,
        symbolic=sympy.exp,
        floating=lambda np, x: np.exp(x),
        excel="EXP({0})",
    ),
    Builtin(
        "ln(x)",
        "The natural logarithm.",
        _takes("number", gives=types.NUMBER),
        numbers.ln,
        symbolic=sympy.log,
        floating=lambda np, x: np.log(x),
        excel="LN({0})",
    ),
    Builtin(
        "sqrt(x)",
        "The square root.",
        _root_type,
        numbers.sqrt,
        symbolic=sympy.sqrt,
        floating=lambda np, x: np.sqrt(x),
        excel="SQRT({0})",
    ),
    Builtin(
        "abs(x)",
        "The size, without the sign.",
        _like_number,
        abs,
        symbolic=sympy.Abs,
        floating=lambda np, x: np.abs(x),
        excel="ABS({0})",
    ),
    Builtin(
        "round(x, step)",
        "The nearest multiple; halves go away from zero.",
        _rounded_type,
        numbers.round_half_away,
        floating=lambda np, x, step: np.trunc(x / step + np.copysign(0.5, x)) * step,
        excel="ROUND(({0}+SIGN({0})*{2})/{1},0)*{1}",
    ),
    Builtin(
        "round_down(x, step)",
        "The nearest multiple at or below x.",
        _rounded_type,
        numbers.round_down,
        floating=lambda np, x, step: np.floor(x / step) * step,
        excel="INT(({0}+{2})/{1})*{1}",
    ),
    Builtin(
        "round_up(x, step)",
        "The nearest multiple at or above x.",
        _rounded_type,
        numbers.round_up,
        floating=lambda np, x, step: np.ceil(x / step) * step,
        excel="-INT(({2}-{0})/{1})*{1}",
    ),
    Builtin(
        "keys(series)",
        "The keys of its next index that have a value.",
        lambda series: Collection(_series(series).indices[0]),
        lambda series: series.keys(),
    ),
    Builtin("has(entry)", "Whether the case gives this value.", lambda entry: types.FLAG, None),
    Builtin(
        "interpolate(series, at)", "Linear interpolation. It never extrapolates.", _interpolated_type, _interpolate
    ),
    *(_month(number, name) for number, name in enumerate(calendar.MONTHS, 1)),
    Builtin(
        "date(year, month, day)",
        "A date.",
        _takes("number", "number", "number", gives=types.DATE),
        lambda *parts: calendar.make_date(*_whole(*parts)),
    ),
    Builtin(
        "year_of(day)",
        "The calendar year of a date or month.",
        _takes("calendar", gives=types.YEAR),
        lambda day: day.year,
    ),
    Builtin(
        "month_of(day)",
        "The month of a date or month, from 1 to 12.",
        _takes("calendar", gives=types.INTEGER),
        lambda day: day.month,
    ),
    Builtin(
        "add_months(day, count)",
        "A date or month moved by whole months, as Excel's EDATE.",
        _added_months_type,
        lambda start, count: calendar.add_months(start, *_whole(count)),
    ),
    Builtin(
        "days(from, to)",
        "The days from one date to another; negative if the second is earlier.",
        _takes("date", "date", gives=types.INTEGER),
        lambda start, end: (end - start).days,
    ),
    Builtin(
        "yearfrac(from, to)",
        "The years between two dates, as Excel's YEARFRAC on its default basis. It is never negative.",
        _takes("date", "date", gives=types.NUMBER),
        lambda start, end: numbers.divide(calendar.days_360(start, end), 360),
    ),
    Builtin(
        "business_days(end, count, region)",
        "The last weekdays to `end` that are no public holiday; or, given two dates, those from one to the other.",
        _business_days_type,
        _business_days,
    ),
]
BUILTINS = {builtin.name: builtin for builtin in _ALL}
