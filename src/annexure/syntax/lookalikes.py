"""Numbers that parse as one thing, where a drafter almost surely means another."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from annexure.errors import AnnexureError, Fault, Problem
from annexure.syntax import tree
from annexure.values.units import CURRENCY_SIGNS

THOUSANDS = re.compile(r"(?<![\w.])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])")
_COMMA = "a comma separates items, not thousands"


def refuse_lookalike(before: str, digits: str) -> None:
    """`before` is the text that runs up to the digits."""
    if re.match(r"0\d\d", digits) and re.search(r"\d,\Z", before):
        raise Fault(_COMMA, "write 1000 or 1_000 for a thousand")
    if year := re.search(r"(?<![\w.])((?:19|20)\d\d)[-/]\Z", before):
        following = str(int(year[1]) + 1)
        if digits in (following, following[2:]):
            remedy = f"write {year[1]}-{following[2:]} for the financial year, or put spaces round the sign"
            raise Fault(f"`{year[0]}{digits}` looks like a financial year, but would be read as arithmetic", remedy)
    is_last = re.fullmatch(r"(19|20)\d\d", digits) and re.search(r"(?<![\w.])\d\d?([-/])\d\d?\1\Z", before)
    if is_last or (re.fullmatch(r"0\d", digits) and re.search(r"\d[-/]\Z", before)):
        raise Fault("this looks like part of a date", "write a date as 2015-09-30, and a month or quarter as Sep(2015)")


def refuse_thousands(items: Sequence[tree.Expression]) -> None:
    """`max(n, 1,200)` and `max($2,500)`. Where no comma has a space, as in `{100,200}`, only lint can doubt it."""
    gaps = [(first.span.source, first.span.end, second.span.start) for first, second in pairwise(items)]
    is_spaced = any(start - end > 1 for _, end, start in gaps)
    for source, end, _ in gaps:
        found = THOUSANDS.search(source.text, max(0, end - 3), end + 5)
        if (
            found
            and found.end() == end + 4
            and (is_spaced or source.text[: found.start()].endswith(tuple(CURRENCY_SIGNS)))
        ):
            raise AnnexureError(Problem(_COMMA, source.place(*found.span()), either_way(found[0])))


def either_way(typed: str) -> str:
    return f"write {typed.replace(',', '')} for one number, or {typed.replace(',', ', ')} for two"
