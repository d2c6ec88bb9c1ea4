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
    (r"\bAU?\$|\bAUD\b|\bdollars?\b", " $ "),
    (r"\bper\b", "/"),
)
_WORDS = {"%": PERCENT, "bp": BASIS_POINT, "bps": BASIS_POINT, "$": DOLLAR, "$m": MILLION_DOLLARS}
_WORDS |= dict.fromkeys(("c", "¢", "cent", "cents"), NamedUnit("c", Fraction(1, 100), DOLLAR.dimension))
_MULTIPLES = {
    **dict.fromkeys(("000", "000s", "thousand", "thousands"), 10**3),
    **dict.fromkeys(("million", "millions", "mn"), 10**6),
    **dict.fromkeys(("billion", "billions", "bn"), 10**9),
}
_AFTER_DOLLAR = {"k": 10**3, "m": 10**6, "mm": 10**6, "b": 10**9}
_PREFIXES = "kKMGTP"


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
    for word, power in re.findall(r"([/%$¢]|\w+|[^\s*()',.·×])(?:\^(\d))?", words):
        lower = word.casefold()
        named = units.get(word) or _WORDS.get(lower) or folded.get(lower) or folded.get(lower.removesuffix("s"))
        if word == "/":
            side = 1
        elif not side and (lower in _MULTIPLES or (previous == "$" and lower in _AFTER_DOLLAR)):
            multiple *= (_MULTIPLES | _AFTER_DOLLAR)[lower]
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
        return wanted.scale * stated.multiple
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


def unit_parts(header: str) -> list[str]:
    """The parts of a header that may state a unit: what is in brackets, or its tail."""
    bracketed = re.findall(r"[(\[]([^()\[\]]{1,60})[)\]]", header)
    rest = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", header).replace("_", " ")
    tail = re.search(
        r"(?:\bc/|\bAU?\$|[%$¢]|'000|\b(?:bps?|per ?cent|pct|basis points|cents|in [a-z]+ons)\b).*", rest, re.I
    )
    # "10% band" names a column; it does not state a unit.
    if tail and re.search(r"\d\s?$", rest[: tail.start()]) and not re.search(r"\d{4}\s$", rest[: tail.start()]):
        tail = None
    return bracketed + ([tail[0]] if tail else [word for word in rest.split()[1:][-1:] if len(word) > 1])


def stated_factor(parts: list[str], wanted: Unit, units: Mapping[str, NamedUnit]) -> Fraction | None:
    """From the first of `parts` that states a unit; other words beside it are passed over."""
    for part in parts:
        stated = read_unit(part, units)
        if fold(part) == "c" and "c" not in units:
            if "$" not in dict(wanted.dimension):
                continue
            raise Fault(
                "`(c)` can be read two ways: as cents, or as a footnote", 'add `unit = "cents"` or `unit = "$"`'
            )
        for word in stated.others:
            for named, _ in wanted.powers:
                if len(word) > 1 and word[0] in _PREFIXES and word[1:] in (named.name, named.name[1:] or None):
                    raise Fault(
                        f"the figures are in {word}, but the rulebook knows only {named.name}",
                        f"give them in {named.name}, or declare `unit {word} = …` in the rulebook",
                    )
        if not stated.says_something:
            continue
        if not wanted.powers and stated.above.is_rate:
            raise Fault(
                f"the figures are marked `{stated.text}`, but the rulebook takes a plain number",
                'add `unit = "%"` to read 2.5 as 0.025, or `unit = "number"` to read it as 2.5',
            )
        if wanted.powers or not stated.above.powers:
            return factor_for(stated, wanted)
    return None
