"""The basis of money: real or nominal, the date of its prices, and whether tax is in it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from annexure.inputs.wording.lexicon import MONTH, NO, YEAR, YES
from annexure.values.calendar import MONTHS
from annexure.values.labels import fold

_SPAN = rf"(?:fy ?)?(?:{YEAR}|[1-9]\d) ?[-/] ?(?:{YEAR}|\d\d)|fy ?'?(?:{YEAR}|\d\d)"
_WHEN = (
    rf"(?:(?:\d{{1,2}}(?:st|th)?[ -])?{MONTH}(?: quarter| qtr)?[ '-]*(?:{YEAR}|\d\d)|\d{{1,2}}/\d{{1,2}}/{YEAR}"
    rf"|{_SPAN}|(?:cy ?)?{YEAR})(?![\d.]\d|\d)"
)
_MONEY = r"(?:(?:\b(?:au?|nz|us))?[$£€]|\b(?:aud|nzd|usd|gbp|eur))(?:[km]|bn|mn|'?000s?| ?[mb]illions?)?"
_REAL = (
    r"\b(?:real(?! (?:estate|time|power|price change|increase|growth))"
    r"|constant(?= (?:[$£€\d]|price|dollar|pound|euro))|chain(?:ed)? volume)\b"
)
_DATED = [
    re.compile(pattern)
    for pattern in (
        rf"{_REAL}(?: terms| prices| dollars| pounds| euros)?[ ,:(]*(?:{_MONEY}[ ,(]*)?"
        rf"(?:as )?(?:at |of |in )?(?P<when>{_WHEN})",
        rf"(?P<when>{_WHEN})[ ,]*{_REAL}",
        rf"(?:{_MONEY}|\bdollars)[ ,(]*(?:as at |of )?(?P<when>{_WHEN})",
        rf"(?<![\d-])(?P<when>{_WHEN})(?:\$|£|€| (?:[$£€](?![/\w'])|dollars|pounds|euros|money|price base|terms))",
        rf"(?:\b(?:in|at) |[(,] ?|^)(?P<when>{_WHEN}) prices(?= ?(?:[).,;]|$))",
        rf"\bprice base:? (?P<when>{_WHEN})",
    )
]
_NOMINAL = re.compile(
    r"\bnominal\b(?! (?:voltage|capacity|diameter|size|vanilla|wacc))|(?:\b(?:dollars|money|prices)|\$) of the day\b"
    r"|\bcurrent dollars\b|\b(?:in|at) current prices\b|\(current prices\)|\bout-?turn prices\b|\$nom\b"
    r"|[:;] ?current prices\b|\bcurrent prices ?;|[(,] ?(?:nom\.?|out-?turn) ?[),]"
)
# Plain "tax" is a tax on sales only after such words. "Before tax" is about income.
_SALES = "|".join(f"(?<={re.escape(lead)})" for lead in ("incl. ", "excl. ", "inc ", "ex ", "cl ", "cluding "))
_TAX = rf"(?:gst|vat|(?:{_SALES})tax(?:es)?|(?:sales|goods and services|value added) tax)\b"
_WITHOUT = r"ex|exc|excl|exclud\w+|exclusive|net|before|without|pre|plus|less|free"
_WITH = r"inc|incl|includ\w+|inclusive|with|gross|after"
_TAXED = re.compile(
    rf"(?P<not>\b(?:not|no|never) |n't )?\b(?P<lead>{_WITHOUT}|{_WITH})\b\.?[ -]?"
    rf"(?:of |any |all |the )?(?:[\d.]+% )?{_TAX}"
    rf"|(?P<plus>\+) ?{_TAX}"
    rf"|\b{_TAX}[ -](?:(?:at |of )?[\d.]+% )?(?:is |are )?(?P<never>not )?(?P<trail>{_WITHOUT}|{_WITH})\b"
)


class PriceDate(NamedTuple):
    """A financial year goes by its end. With neither that nor a month, it is a calendar year."""

    year: int
    month: int | None = None
    is_financial: bool = False

    def agrees_with(self, other: PriceDate) -> bool | None:
        """None where the two overlap, so that they may be two names for one date."""
        if self == other:
            return True
        if self.month and other.month:
            return False
        if self.year != other.year:
            dated, span = (self, other) if self.month else (other, self)
            is_inside = span.is_financial and dated.year == span.year - 1 and (dated.month or 0) > 6
            return None if is_inside else False
        return True if not (self.is_financial or other.is_financial) else None


class Basis(NamedTuple):
    """One thing that some words say. `value` is true for real prices, or for tax included."""

    aspect: str
    value: bool
    words: str
    date: PriceDate | None = None

    def agrees_with(self, other: Basis) -> bool | None:
        if self.value != other.value:
            return False
        return self.date.agrees_with(other.date) if self.date and other.date else True


@lru_cache(maxsize=1024)
def bases_in(text: str) -> tuple[Basis, ...]:
    text = fold(re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", text[:2000]))
    return (*_prices(text), *_taxes(text))


def answered(header: str, answer: str) -> str | None:
    """What a header about a basis and the answer under it say together: `Includes GST?` and `No` give `excluding GST`.

    None if the header is about something else. The words may still state no basis, as for `GST` and `Yes`.
    """
    asked, tax = bases_in(header), re.search(r"\b(?:gst|vat)\b", header.replace("_", " "), re.I)
    if not (asked or tax) or bases_in(answer):
        return None
    # Under any header but a question, a digit is an amount.
    word = {"1": "yes", "0": "no"}.get(answer, fold(answer)) if header.endswith("?") else fold(answer)
    if re.search(r"\d", word):
        return None
    if tax and re.fullmatch(rf"(?:{_WITH}|{_WITHOUT})\.?", word):
        return f"{tax[0].upper()} {answer}"
    if len(asked) == 1 and word in YES | NO:
        is_so = asked[0].value == (word in YES)
        if tax:
            return f"{'including' if is_so else 'excluding'} {tax[0].upper()}"
        return header if word in YES else "real" if is_so else "nominal"
    return f"{tax[0].upper()} {answer}" if tax and not asked else None


def without_bases(text: str) -> str:
    """What is left of a unit, such as `$` of `$ real June 2014`."""
    pattern = rf"{_REAL}|{_NOMINAL.pattern}|{_TAXED.pattern}|(?<![\w'])(?:{_WHEN})|,"
    return " ".join(re.sub(pattern, " ", text, flags=re.I).split()) if bases_in(text) else text


def _prices(text: str) -> Iterator[Basis]:
    dated = [found for pattern in _DATED for found in pattern.finditer(text) if not _is_sum_of_money(found)]
    nominal = _NOMINAL.search(text)
    if nominal:
        yield Basis("prices", False, nominal[0])
        # In "$ 2016 nominal" the year is only that of the figures.
        dated = [found for found in dated if re.search(_REAL, found[0])]
    for date, words in {_date(found["when"]): found[0] for found in reversed(dated)}.items():
        yield Basis("prices", True, words, date)
    if not dated and (real := re.search(_REAL, text)):
        yield Basis("prices", True, real[0])


def _is_sum_of_money(found: re.Match[str]) -> bool:
    """`a fee of $2000`."""
    return (
        bool(re.search(r"\b(?:of|to|over|under|than|is|includes?|excludes?) $", found.string[: found.start()]))
        and found[0][0] in "$£€"
    )


def _taxes(text: str) -> Iterator[Basis]:
    for found in _TAXED.finditer(text):
        is_included = not found["plus"] and re.fullmatch(_WITH, found["lead"] or found["trail"]) is not None
        yield Basis("tax", is_included != bool(found["not"] or found["never"]), found[0])


def _date(when: str) -> PriceDate:
    numbers = [int(digits) for digits in re.findall(r"\d+", when)]
    year = numbers[-1] if numbers[-1] > 100 else 1970 + (numbers[-1] - 1970) % 100
    if month := re.search(MONTH, when):
        return PriceDate(year, MONTHS.index(month[0][:3].title()) + 1)
    if len(numbers) == 3:
        return PriceDate(year, numbers[1])
    return PriceDate(year, None, len(numbers) == 2 or when.startswith("fy"))
