"""Signs in a label that its figure has been worked on: `CPI + 2%`, `half of CPI`, `CPI (cumulative)`."""

from __future__ import annotations

import re
from functools import lru_cache

from annexure.values.labels import plain

_NUMBER = r"\d+(?:\.\d+)?"
_OPERAND = rf"(?:{_NUMBER} ?%?|[^\W\d]+)"
# These have an operator's sign and are not arithmetic.
_NOT_ARITHMETIC = re.compile(
    "|".join(
        (
            r"\b(?:[tny]|year|yr) ?[-+] ?\d{1,2}\b(?! ?%|\.\d)",  # Year t+1
            r"(?:\b(?:FY|CY|Q) ?|(?<![\w.]))\d+(?:/\d+)+(?![\d.]* ?%)",  # 2020/21, 1/7/2020
            r"(?<=\d)\+(?![ (]?[\d.]*[%\d])",  # 100+ GJ
            r"\b(?:BBB|BB|AA|A)[-+]",
            rf"\b(?:(?:up|down) from|was|compared (?:with|to)) {_NUMBER} ?%",
            r"[$£€c¢] ?/ ?'?\d+",  # $/1000
        )
    ),
    re.I,
)
_ARITHMETIC = re.compile(
    "|".join(
        (
            rf"(?:{_OPERAND}[ )]*)?[+×÷^±][ (]*{_OPERAND}",
            rf"{_OPERAND}[ )]*\*+[ (]*{_NUMBER} ?%?|\b{_NUMBER} ?%? ?\* ?[^\W\d]+|\w+ \* \w+",
            rf"[^\W\d]{{2,}}[ )]*/ ?(?:{_NUMBER}|\(1)",
            rf"\w+\)? x ?[ (]{_OPERAND}(?<!factor)|\w+ x{_NUMBER}|\b{_NUMBER} ?x \w+|[^\W\d]{{2,}}[²³](?<!m[²³])",
            rf"\w+ ?[-&] ?(?-i:[XK])\b|[^\W\d]{{2,}}[ (]*- ?(?:{_NUMBER} ?%|\d+\.\d+|1\b(?![ -]?\w))",
            r"(?:^|(?<=\())(?:(?:1|100 ?%?) ?- ?|-)[^\W\d]+",
            r"(?<=\w )(?:less|minus|plus|times|(?:multiplied|divided) by) (?!than)\w+",
            rf"(?<![\w.]){_NUMBER} ?(?:%|per ?cent\b|pp\b|bps?\b|(?:basis|percentage) points?)",
        )
    ),
    re.I,
)
# Each pattern holds the ways to say one thing, so that a description may say it in another way than the sheet.
_WORDS = tuple(
    re.compile(rf"\b(?:{each})\b", re.I)
    for each in (
        r"hal(?:f|ved)(?![- ](?:year|hour))|(?:quarter|third|tenth|fifth)s? of(?! (?:the )?(?:year|\d))",
        r"twice|double[d]?(?![- ]rate)|triple[d]?|squared",
        r"uplift(?:ed)?|grossed[- ]up|mark(?:ed)?[- ]?up",
        r"(?:increased|reduced|raised|lowered|scaled|adjusted) (?:by|for)",
        r"(?:with|and) (?:a |the )?(?:margin|premium|loading)",
        r"negat(?:ive|ed)|inverse|inverted|reciprocal|sign reversed",
        r"cumulative|compounded|accumulated|to date",
        r"capped|floored|smoothed",
        r"multiplier",
    )
)
_INTERVALS = tuple(
    re.compile(rf"\b(?:{each})\b", re.I)
    for each in (
        r"month(?:ly|[- ]on[- ]month)|m/m",
        r"quarter(?:ly|[- ]on[- ]quarter)|q/q",
        r"half[- ]yearly",
        r"(?<=\w\w )factor",
    )
)


_CHANGES = (re.compile(r"\b(?:increase|decrease|change|rise|fall|growth|movement|reduction|variance)s?\b", re.I),)


@lru_cache(maxsize=16384)
def workings(text: str, name: str, description: str, is_rate: bool) -> tuple[str, ...]:
    """The words that show it, unless the input's own name or description says the same."""
    text = _NOT_ARITHMETIC.sub(" ", plain(text[:400]))
    name = name.replace("_", " ")
    found = [each[0].strip() for each in _ARITHMETIC.finditer(text) if not _is_what_it_is(each[0], name, description)]
    # A rate is a change by nature, and has no unit to tell a month's from a year's.
    patterns = _WORDS + (_INTERVALS if is_rate else _CHANGES)
    own = f"{name}. {description}"
    return (*found, *(words[0] for each in patterns if (words := each.search(text)) and not each.search(own)))


def _is_what_it_is(working: str, name: str, description: str) -> bool:
    """`CPI + 2%, the cap` describes such a figure. `The CPI, for the cap of CPI + 2%` only mentions one."""
    subject = re.split(r"[,;:(]|\.(?!\d)|\b(?:used|for|in|which|that|as|before|without|not)\b", description)[0]
    spelt = working.replace("+", "plus").replace("-", "minus")
    return _squeezed(working) in _squeezed(subject) or _squeezed(spelt) in _squeezed(name)


def _squeezed(text: str) -> str:
    return "".join(plain(text).casefold().split())
