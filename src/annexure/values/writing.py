"""Figures as a regulator writes them: $28,447,666.90, 7.77%, $13.20/GJ, 2025-26."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from fractions import Fraction

from annexure.values.calendar import MONTHS, Month
from annexure.values.collections import Items, Value
from annexure.values.display import magnitude, show, to_places, with_unit
from annexure.values.inexact import Inexact
from annexure.values.numbers import Exact, midpoint, round_half_away
from annexure.values.units import CURRENCY_SIGNS, MONEY_UNITS, Unit

MOST_PLACES = 45
_MOST_PLACES_IN_FULL, _LEAST_PLACES, _LEAST_DIGITS = 6, 2, 4
_MOST_DIGITS_IN_FULL = 6


def as_written(value: Value, unit: Unit, kind: str = "", step: Exact | None = None) -> str:
    """`kind` tells a year from a number. A number is rounded to its `step`, and has as many decimals as that has."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, int) and kind in ("year", "financial_year"):
        # The gap between two financial years has their type, and is no year.
        return f"{value - 1}-{value % 100:02}" if kind == "financial_year" and value > 1000 else str(value)
    if isinstance(value, int) and kind == "integer" and step is None and abs(value) < 10_000:
        # It may be a year that the rules do not call one.
        return str(value)
    if isinstance(value, int | Fraction | Inexact):
        if step is not None:
            return _digits(amount_in(round_half_away(midpoint(value), step), unit), unit, places_of(step / unit.scale))
        return to_decimals(amount := amount_in(value, unit), unit, places_to_show(amount))
    if isinstance(value, Month):
        return f"{MONTHS[value.month - 1]} {value.year}"
    if isinstance(value, datetime.date):
        return f"{value.day} {MONTHS[value.month - 1]} {value.year}"
    if isinstance(value, Items) and 0 < len(value) <= 12:
        return ", ".join(as_written(each, unit, kind, step) for each in value)
    return value if isinstance(value, str) else show(value, unit)


def long_date(day: datetime.date) -> str:
    return f"{day.day} {day:%B %Y}"


def in_full(value: Value, unit: Unit, kind: str = "", most_places: int = 20) -> str:
    """As written, but with every decimal up to `most_places`."""
    if not is_amount(value, kind):
        return as_written(value, unit, kind)
    amount = amount_in(value, unit)
    return to_decimals(amount, unit, min(places_of(amount), max(most_places, places_to_show(amount))))


def told_apart(figures: Sequence[tuple[Value, Unit, str]]) -> list[str]:
    """Each value, with its unit and kind, as written. Two that differ get enough decimals to show it."""
    texts = [as_written(*each) for each in figures]
    amounts = {at: amount_in(value, unit) for at, (value, unit, kind) in enumerate(figures) if is_amount(value, kind)}
    for at, amount in amounts.items():
        unit = figures[at][1]
        others = {each for other, each in amounts.items() if each != amount and figures[other][1] == unit}
        places = places_to_show(amount)
        while places < MOST_PLACES and any(rounded(each, places) == rounded(amount, places) for each in others):
            places += 1
        texts[at] = to_decimals(amount, unit, min(places, places_of(amount)))
    return texts


def is_amount(value: Value, kind: str = "") -> bool:
    """Whether it is a number that may have decimals, unlike a year or a count."""
    is_whole = type(value) is int and kind in ("year", "financial_year", "integer")
    return type(value) in (int, Fraction, Inexact) and not is_whole


def amount_in(value: Value, unit: Unit) -> Fraction:
    """A number as so many of this unit."""
    assert isinstance(value, int | Fraction | Inexact)
    return midpoint(value) / unit.scale


def rounded(amount: Fraction, places: int) -> Fraction:
    return Fraction(round_half_away(amount, Fraction(1, 10**places)))


def to_decimals(amount: Fraction, unit: Unit, places: int) -> str:
    """So many of this unit, to this many decimals. Dollars always have their cents."""
    is_in_cents = unit.label.partition("/")[0] in tuple(CURRENCY_SIGNS)
    return _digits(amount, unit, max(places, 2 * is_in_cents))


def _digits(amount: Fraction, unit: Unit, places: int) -> str:
    digits = to_places(amount, places)
    if "e" in digits:
        return with_unit(digits, unit)
    whole, _, decimals = digits.lstrip("-").partition(".")
    decimals = decimals.ljust(places, "0")
    return with_unit(f"{'-' * digits.startswith('-')}{int(whole):,}{'.' * bool(decimals)}{decimals}", unit)


def places_of(number: Fraction) -> int:
    """How many decimals it has, up to `MOST_PLACES`."""
    return next((places for places in range(MOST_PLACES) if 10**places % number.denominator == 0), MOST_PLACES)


def is_short(amount: Fraction) -> bool:
    """Whether it looks typed, as $0.04112 does, rather than worked out."""
    places = places_of(amount)
    return places <= _LEAST_PLACES or (places < MOST_PLACES and places + magnitude(amount) < _MOST_DIGITS_IN_FULL)


def has_hundredths(unit: Unit) -> bool:
    """Money and percentages are customarily given to two decimals."""
    return unit.label.partition("/")[0] in (*MONEY_UNITS, "%")


def usual_places(amount: Fraction, unit: Unit) -> int:
    """A short decimal in full. Otherwise two decimals, or more if it needs them for three digits (four, if plain)."""
    if is_short(amount):
        return places_of(amount)
    digits = _LEAST_DIGITS - 1 if has_hundredths(unit) else _LEAST_DIGITS
    return min(places_of(amount), max(_LEAST_PLACES, digits - 1 - magnitude(amount)))


def places_to_show(amount: Fraction) -> int:
    """A short decimal is given in full. Any other has two places, or four digits if that is more."""
    if (places := places_of(amount)) <= _MOST_PLACES_IN_FULL:
        return places
    return min(places, max(_LEAST_PLACES, _LEAST_DIGITS - 1 - magnitude(amount)))
