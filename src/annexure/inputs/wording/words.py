"""Splits wording into words, and says what kind of thing each is."""

from __future__ import annotations

import re
from enum import Enum, auto
from functools import cache, lru_cache
from typing import NamedTuple

from annexure.inputs.wording import lexicon
from annexure.inputs.wording.lexicon import MONTH, YEAR
from annexure.values.labels import plain
from annexure.values.units import DOLLARS


class Kind(Enum):
    CURRENCY = auto()
    HUNDREDTH = auto()
    RATE = auto()
    MEASURE = auto()
    PERIOD = auto()
    COUNT = auto()
    SCALE = auto()
    UNCLEAR_SCALE = auto()
    # `annual` or `daily`.
    ADJECTIVE = auto()
    PER = auto()
    COMMA = auto()
    NUMBER = auto()
    HARMLESS = auto()
    UNKNOWN = auto()


MONEY = (Kind.CURRENCY, Kind.HUNDREDTH)
AMOUNTS = (*MONEY, Kind.RATE, Kind.MEASURE)
UNITS = (*AMOUNTS, Kind.PERIOD, Kind.COUNT)


class Word(NamedTuple):
    """`meaning` is one spelling for all that mean the same."""

    text: str
    kind: Kind
    meaning: str = ""
    power: int = 1


_COUNTRIES = {"A": "AUD", "AU": "AUD", "C": "CAD", "CA": "CAD", "S": "SGD", "NT": "TWD"}
_COUNTRIES |= {code[:2]: code for code in DOLLARS}
_COUNTRIES |= {"AUSTRALIAN": "AUD", "NEW ZEALAND": "NZD", "CANADIAN": "CAD", "SINGAPORE": "SGD", "HONG KONG": "HKD"}
_CODES = "|".join((*DOLLARS, "EUR", "GBP"))
_SUFFIX = r"(?:[kmb]|mm|mn|bn|000s?|thousands?|[mb]illions?)?\b"
_NAMED_DOLLAR = re.compile(
    rf"(?<![^\W\d])({'|'.join(_COUNTRIES)})\$|\b({'|'.join(c for c in _COUNTRIES if len(c) > 1)}) (?:\$|dollars?\b)"
    rf"|\$(A|AU|US|NZ|CA|HK)(?={_SUFFIX})|\$ (US|NZ)(?={_SUFFIX})",
    re.I,
)
_NAMED_CENT = re.compile(rf"\b({'|'.join(c for c in _COUNTRIES if len(c) > 1)}) ?(?:cents?\b|¢|c(?=/))", re.I)
_QUANTITY = r"(?:%|[^\W\d]+\b)"
_REWRITES = (
    # Dates, and the years of a price base.
    (r"\b\d{1,2}[/.-]\d{1,2}[/.-](?:\d{4}|\d\d)\b|\b\d{4}-\d\d-\d\d\b", " as "),
    (rf"(?<![^\W\d])(?:\d{{1,2}}[ -])?{MONTH}[ '-]*(?:{YEAR}|[1-9]\d)\b(?![,.]?\d)(?: quarter| qtr)?", " as "),
    (rf"\b{MONTH} (?:quarter|qtr)\b", " as "),
    (rf"(?<![\w,.'])(?:[fc]y ?)?{YEAR}(?:[-/](?:{YEAR}|\d\d))?\b|\b[fc]y ?'?\d\d(?:[-/]\d\d)?\b", " as "),
    (r"(?<![\w,.'])[1-9]\d[-/][1-9]\d\b", " as "),
    (r"\byear[- ](?:end(?:ing|ed)?|to[- ]date|on[- ]year)\b|\b(?:y/y|q/q|m/m|n/a)\b|\bas per\b|\bof the day\b", " as "),
    (r"\b(?:financial|calendar|regulatory|fiscal|billing|gas) (year|month|day)\b", r"\1"),
    (r"\b(?:pp?|c)\. ?\d+|\b\d\d?:\d\d(?::\d\d)?\b", " as "),
    # A letter or two stuck to a sign are a scale, or else a slip for one.
    (r"([$£€])(?!(?:[kmb]|mm|mn|bn|pa|p\.a|ex|fy|cy|as)\b)([a-z]{1,2}|[1-9])(?![\w,.])", r"\1 ? \2 "),
    (r"\b(?!(?:[km]|mm|mn|bn|as)\$)([a-z]{1,3})\$", r" $ ? \1 "),
    # `O&M` has no millions in it, and `per Table 4` is a source.
    (r"\b[a-z] ?& ?[a-z]\b", " as "),
    (r"\bper (?=(?:table|clause|section|para(?:graph)?|appendix|attachment|schedule|annex(?:ure)?)\b)", " as "),
    # Units of several words.
    (r"(?-i:\bGBp\b|\bGBX\b)", " pence "),
    (r"(?-i:\bR) (million|billion|'000)", r" ZAR \1"),
    (r"\b([kmgtp](?:j|wh?))p([da])\b", r"\1/\2"),
    (r"\bfor (?:12|twelve) months\b", " per year "),
    (r"\bfor \d+ (?:days|weeks|months|years)\b", " ? "),
    (r"\bper ?cent(?:age(?: points?)?)?\b", " % "),
    (r"\bbasis points?\b", " bp "),
    (r"\bp\.? ?a\b\.?|\bp/a\b", " per year "),
    (r"\bp\.d\b\.?", " per day "),
    (r"\bp\.m\b\.?|\bp\.?c\.?m\b\.?", " per month "),
    (r"\bp\.w\b\.?", " per week "),
    (r"\b(half|semi)[- ](year|yearly|hour|hourly|annual|annually)\b", r"\1\2"),
    (r"watt[- ]hour", "watthour"),
    (r"\b(?:supply|connection|delivery|metering|meter) point", "supplypoint"),
    (r"\b(?:euro|eur) ?(?:cents?|ct)\b", " cents EUR "),
    (r"\bpounds? sterling\b|\bGB£", " £ "),
    (rf"\b({_CODES})(?={_SUFFIX})", r" \1 "),
    (rf"\b([km]|mm|mn|bn)({_CODES}|(?-i:SEK|NOK|DKK|CHF|JPY|PLN|CZK))\b", r"\1 \2"),
    (r"\bT(EUR\b|€)", r" thousand \1"),
    (r"(?:\bx ?|× ?|\b)(?:1,?000,?000,?000s?|10\^9|1e\+?0?9)\b|\b10⁹", " billion "),
    (r"(?:\bx ?|× ?|\b)(?:1,?000,?000s?|10\^6|1e\+?0?6)\b|\b10⁶|(?<![\d,])000[,' ]000s?\b(?![,']\d)", " million "),
    (r"(?:\bx ?|× ?|(?<![\d,.])\b)(?:1,?000s?|10\^3|1e\+?0?3)\b(?![,.]\d)|\b10³", " thousand "),
    (r"(?:\bx|×) ?(\d[\d,.]*)|\b10\^-?\d+|\b1e[-+]?\d+", " hundred "),
)
# "First 100 GJ" and "10 year" name a band or a term. They do not give the unit of the figures.
_BAND = re.compile(
    rf"(?:\b(?:first|next|over|above|below|under|to|than)|[<>≤≥]=?|(?<![\w,.$£€])(?!19|20)\d[\d,.]* ?-) ?"
    rf"[$£€]?\d[\d,.]* ?{_QUANTITY}"
    rf"(?: ?(?:/|per\b|a\b) ?[^\W\d]+| p\.?a\b\.?)?",
    re.I,
)
_INDEX_BASE = re.compile(r"= ?(100|1,?000)(?:\.0+)?(?![,.]?\d)")
_TOKEN = re.compile(r"(\d+(?:[.,]\d+)+|\w+|[^\s*()\[\]'\".·×_:&+<>=\-])(?:\^(\d))?")


@cache
def _rewrites() -> list[tuple[re.Pattern[str], str]]:
    """Compiled on first use, since a case with no data file needs none."""
    return [(re.compile(pattern, re.I), meaning) for pattern, meaning in _REWRITES]


def without_asides(text: str) -> str:
    """Less the bands and the base of an index, whose numbers and units are not about the figures."""
    text = plain(text[:2000])
    is_index = re.search(rf"base|index|{YEAR}", text, re.I)
    return _BAND.sub(" as ", _INDEX_BASE.sub(lambda base: " " if is_index or base[1] == "100" else base[0], text))


@lru_cache(maxsize=4096)
def words_in(text: str, names: frozenset[str]) -> tuple[Word, ...]:
    """`names` are a rulebook's own units, which hide any other meaning of the same word."""
    text = _NAMED_DOLLAR.sub(_dollar_code, text)
    text = _NAMED_CENT.sub(lambda found: f" cents {_COUNTRIES[found[1].upper()]} ", text)
    kept = {f"unit{at}kept": name for at, name in enumerate(sorted(names)) if len(name) > 1}
    for stand_in, name in kept.items():
        text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", stand_in, text) if _is_rewritten(name) else text
    text = text.replace("_", " ")
    for pattern, meaning in _rewrites():
        text = pattern.sub(meaning, text)
    tokens = _TOKEN.findall(text.replace("²", "^2").replace("³", "^3"))
    found = [_raised(kept.get(word, word), power, names) for word, power in tokens]
    return tuple(_in_context(found, at) for at in range(len(found)))


def _raised(text: str, power: str, names: frozenset[str]) -> Word:
    """A unit cannot be named `m³`, so a rulebook calls it `m3`."""
    if power and f"{text}{power}".casefold() in map(str.casefold, names):
        return _word(text + power, 1, names)
    return _word(text, int(power or 1), names)


def _dollar_code(found: re.Match[str]) -> str:
    """The sign stays, for the sake of any scale that is stuck to it."""
    return f" {_COUNTRIES[next(filter(None, found.groups())).upper()]} $"


@lru_cache(maxsize=1024)
def _is_rewritten(name: str) -> bool:
    return "_" in name or any(pattern.sub(meaning, name).strip() != name for pattern, meaning in _rewrites())


def _word(text: str, power: int, names: frozenset[str]) -> Word:
    lower = text.casefold()
    if lower in ("/", "per", "÷"):
        return Word(text, Kind.PER)
    if text in ",;|":
        return Word(text, Kind.COMMA)
    if lower in lexicon.SCALES:
        return Word(text, Kind.SCALE, str(lexicon.SCALES[lower]))
    for kind, meanings in (
        (Kind.CURRENCY, lexicon.CURRENCIES),
        (Kind.HUNDREDTH, lexicon.HUNDREDTHS),
        (Kind.RATE, lexicon.RATES),
        (Kind.PERIOD, lexicon.PERIODS),
        (Kind.COUNT, lexicon.COUNTS),
    ):
        if lower in meanings:
            return Word(text, kind, meanings[lower], power)
    folded = {name.casefold() for name in names}
    if lower in folded or lower.removesuffix("s") in folded:
        meaning = lexicon.meaning_of(lower if lower in folded else lower[:-1])
        return Word(text, Kind.PERIOD if meaning in lexicon.PERIODS else Kind.MEASURE, meaning, power)
    if measure := lexicon.measure_of(lower):
        return Word(text, Kind.MEASURE, measure, power)
    return _other_word(text, power)


def _other_word(text: str, power: int) -> Word:
    """One that is no unit."""
    lower = text.casefold()
    if lower in lexicon.PERIOD_ADJECTIVES:
        return Word(text, Kind.ADJECTIVE, lexicon.PERIOD_ADJECTIVES[lower])
    if lower in lexicon.HARMLESS:
        return Word(text, Kind.HARMLESS, lower)
    if lexicon.UNCLEAR_SCALE.fullmatch(lower) or lexicon.is_misspelt_scale(lower):
        return Word(text, Kind.UNCLEAR_SCALE)
    return Word(text, Kind.NUMBER if re.fullmatch(r"[\d,.]+(?:st|nd|rd|th)?", lower) else Kind.UNKNOWN, lower, power)


def _in_context(words: list[Word], at: int) -> Word:
    """A letter or two mean little, except by what they stand next to."""
    word, lower = words[at], words[at].text.casefold()
    before = words[at - 1].kind if at else None
    after = words[at + 1].kind if at + 1 < len(words) else None
    if word.kind is Kind.PER and before is Kind.COMMA and after is Kind.UNKNOWN and words[at + 1].text[0].isupper():
        # In `$m, per AER` it names a source.
        return Word(word.text, Kind.HARMLESS, lower)
    if before is Kind.PER:
        return _as_divisor(word)
    if lower in lexicon.LETTER_SCALES and Kind.CURRENCY in (before, after):
        return Word(word.text, Kind.SCALE, str(lexicon.LETTER_SCALES[lower]))
    if lower in ("k", "m", "mm") and word.kind is Kind.UNKNOWN:
        return Word(word.text, Kind.UNCLEAR_SCALE)
    if lower in ("a", "each", "every") and after is Kind.PERIOD and before in (*AMOUNTS, Kind.SCALE, Kind.UNKNOWN):
        return Word(word.text, Kind.PER)
    return word


def _as_divisor(word: Word) -> Word:
    lower = word.text.casefold()
    if word.kind in (Kind.UNKNOWN, Kind.HARMLESS) and lower in lexicon.SHORT_PERIODS:
        return Word(word.text, Kind.PERIOD, lexicon.SHORT_PERIODS[lower])
    return word
