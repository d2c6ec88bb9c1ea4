"""Reads a unit as a cell or a header states it: `%`, `Per cent per annum`, `$'000`, `c/GJ`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from annexure.errors import Fault
from annexure.values.labels import fold, plain
from annexure.values.units import BASIS_POINT, DOLLAR, MILLION_DOLLARS, PERCENT, NamedUnit, Unit

_PHRASES = (
    (r"\bper annum\b|\bp\.?a\b\.?", " "),
    (r"\bper ?cent(age( points?)?)?\b|\bpct\b", " % "),
    (r"\bbasis points?\b", " bp "),
    (r"\b(US|NZ|CA|HK|SG)(?:\$| dollars?\b)|\$ ?(US|NZ)(?=[km]?\b)", r" \1\2D "),
    (r"\b(USD|NZD|EUR|GBP)(?=(?:[km]|mn|bn|000)\b)", r"\1 "),
    (r"\bAU?\$|\$A(?=[km]?\b)|\bAUD(?=(?:[kmb]|mm|mn|bn|000s?)?\b)|\bdollars?\b", " $ "),
    (r"\b([km]|mm|mn|bn)AUD\b", r"\1 $"),
    (r"(?:\bx ?|\b)(?:1,?000,?000s?|10\^6|1e6)\b|\b10⁶", " million "),
    (r"(?:\bx ?|\b)(?:1,?000s?|10\^3|1e3)\b|\b10³", " thousand "),
    (r"\bper\b", "/"),
)
_WORDS = {"%": PERCENT, "bp": BASIS_POINT, "bps": BASIS_POINT, "$": DOLLAR, "$m": MILLION_DOLLARS}
_WORDS |= dict.fromkeys(("c", "¢", "cent", "cents"), NamedUnit("c", Fraction(1, 100), DOLLAR.dimension))
MULTIPLES = {
    **dict.fromkeys(("000", "000s", "thousand", "thousands", "thous", "thou", "ths", "tsd"), 10**3),
    **dict.fromkeys(("million", "millions", "mn", "mil", "mill", "mils", "mln", "mio", "000000"), 10**6),
    **dict.fromkeys(("billion", "billions", "bn", "bil", "bln"), 10**9),
}
LETTER_MULTIPLES = {"k": 10**3, "m": 10**6, "mm": 10**6, "b": 10**9}


class Stated(NamedTuple):
    """What could be made of some words. `others` are those that name no unit."""

    text: str
    above: Unit
    below: Unit
    multiple: int
    others: tuple[str, ...]

    @property
    def says_something(self) -> bool:
        return bool(self.above.powers or self.below.powers) or self.multiple != 1


def read_unit(text: str, units: Mapping[str, NamedUnit]) -> Stated:
    words = plain(text)
    for pattern, meaning in _PHRASES:
        words = re.sub(pattern, meaning, words, flags=re.I)
    folded = {fold(name): unit for name, unit in units.items()}
    sides: list[dict[NamedUnit, Fraction]] = [{}, {}]
    multiple, others, side, previous = 1, [], 0, ""
    tokens = re.findall(r"([/%$¢]|\w+|[^\s*()',.·×])(?:\^(\d))?", words)
    for at, (word, power) in enumerate(tokens):
        by_dollar = previous == "$" or ("$", "") in tokens[at + 1 : at + 2]
        lower = word.casefold()
        named = units.get(word) or _WORDS.get(lower) or folded.get(lower) or folded.get(lower.removesuffix("s"))
        if word == "/":
            side = 1
        elif not side and (lower in MULTIPLES or (by_dollar and lower in LETTER_MULTIPLES)):
            multiple *= (MULTIPLES | LETTER_MULTIPLES)[lower]
        elif named:
            sides[side][named] = Fraction(power or 1)
        else:
            others.append(word)
        previous = word
    above, below = (Unit(tuple(found.items())) for found in sides)
    return Stated(plain(text), above, below, multiple, tuple(others))


def factor_for(stated: Stated, wanted: Unit) -> Fraction:
    """What to multiply a number in the stated unit by, to have it in the base of `wanted`."""
    whole = stated.above.joined(stated.below**-1)
    wanted_above = Unit(tuple((named, power) for named, power in wanted.powers if power > 0))
    if not whole.powers and not wanted.is_rate:
        # "Millions" over an input in $m are millions of dollars, not millions of millions.
        in_millions = stated.multiple != 1 and MILLION_DOLLARS in dict(wanted_above.powers)
        return wanted.scale * stated.multiple / (MILLION_DOLLARS.scale if in_millions else 1)
    if whole.dimension == wanted.dimension and (whole.is_rate or not wanted.is_rate):
        return whole.scale * stated.multiple
    # `$13.20` will do for a price in $/GJ.
    if not stated.below.powers and whole.dimension == wanted_above.dimension and whole.is_rate == wanted.is_rate:
        return whole.scale * stated.multiple * wanted.scale / wanted_above.scale
    if not wanted.powers and whole == Unit.of(DOLLAR) and stated.multiple == 1:
        return Fraction(1)
    raise Fault(
        f"the unit `{stated.text}` does not fit {wanted if wanted.powers else 'a plain number'}",
        f"give the figure in {wanted}" if wanted.powers else "give the figure without a unit",
    )


def exact_factor(text: str, wanted: Unit, units: Mapping[str, NamedUnit]) -> Fraction:
    """For text that must be a unit and nothing else."""
    if fold(text) in ("number", "1"):
        return wanted.scale if wanted.dimension else Fraction(1)
    stated = read_unit(text, units)
    if stated.others or not stated.says_something:
        remedy = f"give the figure in {wanted}" if wanted.powers else "give a number alone"
        raise Fault(f"`{stated.text[:40]}` is not a unit that the rulebook knows", remedy)
    return factor_for(stated, wanted)
