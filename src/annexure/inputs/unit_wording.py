"""Finds a unit among other words, as in a header or a note, and refuses wording that hints at one it cannot apply."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction

from annexure.errors import Fault
from annexure.inputs.unit_text import LETTER_MULTIPLES, MULTIPLES, Stated, factor_for, read_unit
from annexure.values.labels import fold, plain
from annexure.values.units import MILLION_DOLLARS, NamedUnit, Unit

_PREFIXES = "kKMGTP"
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_FOREIGN = re.compile(r"[€£¥₹]|usd|nzd|cad|hkd|sgd|eur|gbp|jpy|chf|cny|euros?|pounds|sterling|yen", re.I)
_MEASURE = re.compile(r"[kmgtp](?:j|wh?|va)|mmbtu|therms?|[kmg]l", re.I)
_OTHER_SCALE = re.compile(r"x?10+s?|hundreds?|tens|trillions?|tn|lakhs?|crores?|\d{4}(?:k|m|mn|bn)", re.I)
_HARMLESS = re.compile(r"nominal|real|in|of|ex|excl|inc|incl|gst|terms|dec|june?|year|(?:fy)?\d\d(?:\d\d)?|-", re.I)
_TAIL = re.compile(
    r"(?:\bc/|\b(?:AU?|US|NZ|CA|HK|SG|[km] ?|mm ?|mn ?|bn ?)\$|[%$¢€£¥]|'000|(?<![\d,.])\b000|\b(?:AUD|USD|NZD|EUR|GBP)"
    r"(?:[km]|mn|bn)?\b|\b(?:bps?|per ?cent|pct|basis points|cents|dollars|x ?1,?00+|"
    r"(?:(?:tens|hundreds) of )?(?:thousand|[mb]illion)s?)\b).*",
    re.I,
)
_OVERRULE = "or add `unit = …` beside the file's path in the case"


class UnknownUnit(Fault):
    """The words state a unit of the input's kind, but not one that can be converted."""


def is_money(unit: Unit) -> bool:
    return "$" in dict(unit.dimension)


def is_unit(text: str, units: Mapping[str, NamedUnit]) -> bool:
    """Whether the text is a unit and no more, even one that the rulebook lacks."""
    if len(text) > 40:
        return False
    stated = read_unit(text, units)
    unknown = [word for word in stated.others if _FOREIGN.fullmatch(word) or _MEASURE.fullmatch(word)]
    is_all = all(word in unknown or _HARMLESS.fullmatch(word) for word in stated.others)
    return is_all and (stated.says_something or bool(unknown))


def label_unit(label: str, units: Mapping[str, NamedUnit]) -> str | None:
    """The unit that ends a row's label, as in `Capex ($m)`."""
    match = re.search(r"\w\s*[(\[]([^()\[\]]{2,})[)\]]$", label[-80:])
    return match[1] if match and is_unit(match[1], units) and read_unit(match[1], units).says_something else None


def unit_parts(header: str, wanted: Unit, units: Mapping[str, NamedUnit]) -> list[str]:
    """The parts of a header that may state a unit: what is in brackets, its tail, and units of the wanted kind."""
    header = plain(header[:500])
    rest = _BRACKETS.sub(" ", header).replace("_", " ")
    tail = _TAIL.search(rest)
    # "10% band" names a column; it does not state a unit.
    if tail and re.search(r"\d\s?$", rest[: tail.start()]) and not re.search(r"\d{4}\s$", rest[: tail.start()]):
        tail = None
    words = [word for word in rest[: tail.start() if tail else None].split() if len(word) > 1]
    last = [tail[0]] if tail else words[1:][-1:]
    if not tail and is_money(wanted) and re.search(r"\w [kmM]\s*$", rest):
        last = rest.split()[-1:]
    bare = [word.strip(".,;:") for word in words if word not in last]
    alike = [
        word
        for word in bare
        if (units[word].dimension == wanted.dimension if word in units else _MEASURE.fullmatch(word))
    ]
    return _BRACKETS.findall(header) + last + ([] if is_money(wanted) else alike)


def stated_factor(parts: list[str], wanted: Unit, units: Mapping[str, NamedUnit]) -> Fraction | None:
    """From the first of `parts` that states a unit, with a scale that another adds; other words are passed over."""
    found = [read_unit(part, units) for part in parts]
    for stated in found:
        _refuse_doubt(stated, wanted, units)
    found = [stated for stated in found if stated.says_something and (fold(stated.text) != "c" or "c" in units)]
    if not wanted.powers:
        if found and found[0].above.is_rate:
            raise Fault(
                f"the figures are marked `{found[0].text}`, but the rulebook takes a plain number",
                'add `unit = "%"` to read 2.5 as 0.025, or `unit = "number"` to read it as 2.5',
            )
        found = [stated for stated in found if not stated.above.powers]
    if not found:
        return None
    first = next((stated for stated in found if stated.above.powers), found[0])
    multiples = {stated.multiple for stated in found} - {1}
    if MILLION_DOLLARS in dict(first.above.powers):
        multiples.discard(10**6)
    if len(multiples) > 1:
        raise Fault("more than one scale is stated here", f"keep the right one, {_OVERRULE}")
    return factor_for(first._replace(multiple=max(multiples, default=1)), wanted)


def _refuse_doubt(stated: Stated, wanted: Unit, units: Mapping[str, NamedUnit]) -> None:
    text, money = fold(stated.text), is_money(wanted)
    if text == "c" and "c" not in units and money:
        raise Fault("`(c)` can be read two ways: as cents, or as a footnote", 'add `unit = "cents"` or `unit = "$"`')
    is_per = any(power < 0 for _, power in wanted.powers)
    is_measured = any(base != "$" for base, _ in wanted.dimension)
    above, _, below = text.replace(" per ", "/").partition("/")
    for word in stated.others:
        lower = word.casefold()
        for named, _ in wanted.powers:
            if len(word) > 1 and word[0] in _PREFIXES and word[1:] in (named.name, named.name[1:] or None):
                raise UnknownUnit(
                    f"the figures are in {word}, but the rulebook knows only {named.name}",
                    f"give them in {named.name}, or declare `unit {word} = …` in the rulebook",
                )
        # `$/GJ/year` will do for $/GJ, but `$/MWh` will not.
        is_divisor = is_per and not stated.below.powers and stated.says_something and below.split()[:1] == [lower]
        if (money and _FOREIGN.fullmatch(word)) or (is_measured and _MEASURE.fullmatch(word)) or is_divisor:
            raise UnknownUnit(
                f"the figures are marked `{stated.text[:60]}`, but the rulebook takes {wanted}",
                f"give them in {wanted}, {_OVERRULE}",
            )
        # `(b)` is a footnote, and `(2011-12 = 100)` the base of an index.
        is_letter = lower in LETTER_MULTIPLES and lower != "b"
        is_scale = (
            _OTHER_SCALE.fullmatch(word)
            and "=" not in text
            and (not word.isdigit() or re.search(rf"(?:\bx|[×$]) ?{word}\b(?!.?year)", text))
        )
        if ((is_letter or is_scale) and lower in above) or (is_per and lower in MULTIPLES):
            raise (UnknownUnit if money and stated.above.powers else Fault)(
                f"`{stated.text[:60]}` may scale the figures, but does not say for certain how",
                f"write the scale in full, such as `thousands` or `$m`, {_OVERRULE}",
            )
