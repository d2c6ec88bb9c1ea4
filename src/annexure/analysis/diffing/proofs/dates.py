"""The calendar in a proof. A date is a count of days and a month a count of months; `lemmas` says what these mean."""

from __future__ import annotations

from typing import Any

import sympy

from annexure.analysis.diffing.proofs.paths import POSITIVE, Path
from annexure.analysis.diffing.proofs.polynomials import canonical
from annexure.analysis.diffing.proofs.symbols import INTEGER, Undefined, floor, opaque
from annexure.values.calendar import MONTHS

YEAR, MONTH, DATE, IS_DATE, MONTHS_LATER = "year", "month", "date", "is a date", "months later"
REMAINDER = "remainder"


def on_calendar(path: Path, name: str, args: list[Any], family: str | None) -> Any:
    """A built-in's value, or None if it is not one of these. `family` is that of the first argument, if it has one."""
    if name in MONTHS:
        return 12 * args[0] + MONTHS.index(name)
    match name, family:
        case "days", _:
            return args[1] - args[0]
        case "weekday", _:
            return opaque(REMAINDER, args[0] - 1, sympy.Integer(7), assume=INTEGER) + 1
        case "date", _:
            if not path.has_sign(opaque(IS_DATE, *args, assume=INTEGER), POSITIVE):
                raise Undefined("there is no such date")
            return opaque(DATE, *args, assume=INTEGER)
        case "year_of" | "month_of" | "add_months", "date":
            known_as = {"year_of": YEAR, "month_of": MONTH, "add_months": MONTHS_LATER}
            return opaque(known_as[name], *args, assume=INTEGER)
        case "year_of", "month":
            return _year_of_month(args[0])
        case "month_of", "month":
            place = canonical(args[0] - 12 * _year_of_month(args[0]))
            return 1 + (place if place.is_number else opaque(REMAINDER, args[0], sympy.Integer(12), assume=INTEGER))
        case "add_months", "month":
            return args[0] + args[1]
    return None


def _year_of_month(month: Any) -> Any:
    number, rest = month.as_coeff_Add()
    return rest / 12 + sympy.floor(number / 12) if (rest / 12).is_integer else floor(month / 12)
