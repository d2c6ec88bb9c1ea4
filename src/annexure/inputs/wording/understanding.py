"""What a text says of a figure's unit, by where it stands: after a number, in a cell for units, or in a header.

Each function gives the factor to the base of the declared unit, or None where the text states no unit. It raises
`Fault` for wording that it cannot apply, and adds to `doubts` whatever a person should look at.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from annexure.errors import Fault, listed
from annexure.inputs.wording import lexicon
from annexure.inputs.wording.conversion import (
    OVERRULE,
    OtherDivisor,
    Unconvertible,
    factor_of,
    period_fault,
    periods_in,
    refuse_unclear,
)
from annexure.inputs.wording.phrases import Heading, Phrase, is_unit, read_heading, read_phrase
from annexure.inputs.wording.targets import Target, own_unit_names
from annexure.inputs.wording.words import UNITS, Kind, Word
from annexure.values.labels import fold

_NO_UNIT = ("number", "1", "no", "no.", "#", "count", "units", "unit")


def exact_factor(text: str, target: Target, doubts: list[Fault] | None = None) -> Fraction:
    """For text that must be a unit and nothing else."""
    wanted, doubts = target.unit, [] if doubts is None else doubts
    if fold(text) in ("number", "1"):
        return target.declared.scale if wanted.dimension else Fraction(1)
    phrase = read_phrase(text, target.names)
    remedy = f"give the figure in {wanted}" if wanted.powers else "give a number alone"
    if phrase.is_bare and not phrase.unclear and not phrase.adjectives:
        refuse_unclear(phrase, target)
        if not wanted.powers and (phrase.says_something or phrase.loose):
            return _exactly_plain(phrase, target)
        if wanted.powers and (found := _Statement([phrase], target, doubts).factor()) is not None:
            return found
    raise Fault(f"`{phrase.text[:40]}` is not a unit that the rulebook knows", remedy)


def _exactly_plain(phrase: Phrase, target: Target) -> Fraction:
    kinds = [word.kind for word in phrase.above]
    multiple = int(phrase.scales[0].meaning) if phrase.scales else 1
    if all(word.meaning == "year" for word in phrase.below) and all(word.kind is Kind.COUNT for word in phrase.loose):
        if not kinds or (kinds == [Kind.CURRENCY] and multiple == 1):
            return Fraction(multiple)
        if len(kinds) == 1 and (named := target.resolve(phrase.above[0])) and not named.dimension:
            return named.scale * multiple
    raise Fault(f"the unit `{phrase.text[:40]}` does not fit a plain number", "give the figure without a unit")


def unit_cell_factor(text: str, target: Target, doubts: list[Fault]) -> Fraction | None:
    """For a cell that is there to give a unit, which may end a longer heading."""
    phrase = read_phrase(text, target.names)
    if fold(text) in _NO_UNIT and not target.unit.is_rate:
        return target.declared.scale if target.unit.dimension and _is_counted(target) else None
    is_heading = _is_heading(text, phrase, target)
    found = header_factor(text, target, doubts) if is_heading else None
    if found is None and not (is_heading and phrase.unknown):
        found = _Statement([phrase], target, doubts, is_firm=True).factor()
    is_meant_as_unit = phrase.unknown or not phrase.others or "index" in fold(text)
    if found is None and target.unit.dimension and is_meant_as_unit:
        raise Fault(f"`{phrase.text[:40]}` is not a unit that the rulebook knows", f"give the figure in {target.unit}")
    return found


def _is_heading(text: str, phrase: Phrase, target: Target) -> bool:
    length = len(text.split())
    if length <= 2 or phrase.is_bare or is_unit(text, target.names):
        return False
    # In `kronur per day` the word before `per` is the unit, though we do not know it.
    return length > 4 or bool(phrase.above) or not phrase.below


def bracket_factor(text: str, target: Target, doubts: list[Fault]) -> Fraction | None:
    """For words that stand where a unit often does, such as under a header."""
    return _Statement([read_phrase(text, target.names)], target, doubts, in_header=True).factor()


def format_factor(text: str, target: Target, doubts: list[Fault]) -> Fraction | None:
    """For the words that a number format shows beside a figure."""
    return _Statement([read_phrase(text, target.names)], target, doubts).factor()


def remark_phrases(text: str, target: Target) -> list[Phrase]:
    """The parts of a title or a note that speak of a unit. Prose says much else, so only plain statements count."""
    heading, found = read_heading(text, target.names), []
    for phrase in (*heading.phrases, *_bare_units(heading, target)):
        phrase = replace(phrase, below=[word for word in phrase.below if word.kind in UNITS], adjectives=[], loose=[])
        is_footnote = len(phrase.text) == 1 and phrase.text.isalpha() and not phrase.unclear
        is_period = target.unit.dimension and any(word.kind is Kind.PERIOD for word in phrase.below)
        if not is_footnote and (phrase.above or phrase.scales or is_period or phrase.unclear):
            found.append(phrase)
    return found


def remark_factor(phrases: list[Phrase], target: Target) -> Fraction | None:
    return _Statement(phrases, target, []).factor()


def header_factor(text: str, target: Target, doubts: list[Fault]) -> Fraction | None:
    heading = read_heading(text, target.names)
    phrases = [*heading.phrases, *_bare_units(heading, target)]
    if target.currency:
        _set_measures_aside(phrases)
    if len(heading.phrases) > heading.bracketed:
        tail = phrases[heading.bracketed]
        if not tail.above and not tail.scales:
            _soften_divisors(tail, phrases, target, doubts)
    if not any(phrase.above for phrase in phrases):
        phrases.append(Phrase(text, strange=_garbled_units(heading, target)))
    if adjectives := [word for word in heading.prose if word.kind is Kind.ADJECTIVE]:
        phrases.append(Phrase(" ".join(text.split()), adjectives=adjectives))
    return _Statement(phrases, target, doubts, in_header=True).factor()


def _set_measures_aside(phrases: list[Phrase]) -> None:
    """Over money, "kWh tariffs" says what is charged for."""
    for phrase in phrases:
        if not phrase.is_bare and not phrase.below and {word.kind for word in phrase.above} == {Kind.MEASURE}:
            phrase.others += [word._replace(kind=Kind.UNKNOWN) for word in phrase.above]
            phrase.above = []


def _garbled_units(heading: Heading, target: Target) -> list[Word]:
    garbled = [word for word in heading.prose if word.kind is Kind.UNKNOWN and lexicon.is_garbled_unit(word.text)]
    return [word for word in garbled if word.meaning not in fold(target.name)]


def _bare_units(heading: Heading, target: Target) -> list[Phrase]:
    """Units among a header's own words, as in `TJ delivered`. Over money they name what is charged for."""
    words, has_unit = heading.prose, any(phrase.above for phrase in heading.phrases)
    found: list[Phrase] = []
    for at, word in enumerate(words):
        if at and words[at - 1].kind is Kind.NUMBER:
            continue
        is_last = 0 < at == len(words) - 1 and not has_unit
        if word.kind is Kind.MEASURE:
            if is_last or _is_measure_of_figures(word, target, is_alone=len(words) == 1):
                found.append(_measure_phrase(words[at : at + 2], target))
        elif word.kind is Kind.PERIOD:
            if periods_in(target.unit, 1) and word.text.endswith("s") and not found:
                found.append(Phrase(word.text, loose=[word]))
        elif is_last and (phrase := _closing_phrase(word, target)):
            found.append(phrase)
    return found


def _is_measure_of_figures(word: Word, target: Target, is_alone: bool) -> bool:
    if not target.unit.powers or target.currency or target.unit.is_rate:
        return False
    named = target.resolve(word)
    return is_alone or named is None or target.concerns(named)


def _measure_phrase(words: Sequence[Word], target: Target) -> Phrase:
    """A measure, with the period after it where the two make a product, as `kVA days` do."""
    product = [each for each in words[1:] if each.kind is Kind.PERIOD and periods_in(target.unit, 1)]
    return Phrase(words[0].text, above=[words[0], *product])


def _closing_phrase(word: Word, target: Target) -> Phrase | None:
    """For a header's last word, as in `Cost c` or `Revenue m`."""
    if word.kind is Kind.HUNDREDTH and target.currency and word.text.islower():
        return Phrase(word.text, above=[word])
    if word.kind is Kind.UNCLEAR_SCALE and (target.currency or word.text in ("k", "m", "mm")):
        return Phrase(word.text, unclear=[word])
    return None


def _soften_divisors(tail: Phrase, phrases: list[Phrase], target: Target, doubts: list[Fault]) -> None:
    """In "Revenue per zone ($)" the word after `per` may only say how the rows are divided."""
    for word in [word for word in tail.below if word.kind in (Kind.UNKNOWN, Kind.HARMLESS)]:
        tail.below.remove(word)
        is_settled = any(phrase.below for phrase in phrases) or word.meaning in target.could_be_per
        if not is_settled and target.unit.dimension:
            message = f"`per {word.text}` was not taken for part of the unit, so the figures were read in {target.unit}"
            doubts.append(Fault(message, "check that this is right"))
    if fold(tail.text).startswith("per "):
        tail.strange.clear()
        tail.others = [word for word in tail.others if word.kind is not Kind.UNKNOWN]


class _Statement:
    """The phrases of one cell, which together state one unit: `Charge per day ($) (thousands)`."""

    def __init__(
        self, phrases: list[Phrase], target: Target, doubts: list[Fault], is_firm: bool = False, in_header: bool = False
    ) -> None:
        self._target, self._doubts, self._is_firm = target, doubts, is_firm
        self._phrases = [phrase for phrase in phrases if not (in_header and self._is_footnote(phrase))]

    def _is_footnote(self, phrase: Phrase) -> bool:
        letter, target = fold(phrase.text), self._target
        if letter not in ("c", "p") or not phrase.above or letter in own_unit_names(target.rulebook):
            return False
        if target.currency and (named := target.resolve(phrase.above[0])) and target.concerns(named):
            name = "cents" if letter == "c" else "pence"
            message = f"`({letter})` can be read two ways: as {name}, or as a footnote"
            raise Fault(message, f'add `unit = "{name}"` or `unit = "{target.currency.name}"`')
        return True

    def factor(self) -> Fraction | None:
        for phrase in self._phrases:
            refuse_unclear(phrase, self._target)
        if len({word.meaning for phrase in self._phrases for word in phrase.scales}) > 1:
            raise Fault("more than one scale is stated here", f"keep the right one, {OVERRULE}")
        found = self._measured() if self._target.unit.powers else self._plain()
        self._doubt_strange_words(any(phrase.above for phrase in self._phrases))
        return found

    def _whole(self, main: Phrase) -> Phrase:
        """With the scale and the divisors that the other phrases add."""
        adding = [
            phrase for phrase in self._phrases if phrase is not main and not phrase.above and phrase.says_something
        ]
        known = {word.meaning for word in main.below}
        below = main.below + [word for phrase in adding for word in phrase.below if word.meaning not in known]
        scales = [word for phrase in self._phrases for word in phrase.scales][:1]
        return replace(main, text=", ".join(phrase.text for phrase in (main, *adding)), below=below, scales=scales)

    def _measured(self) -> Fraction | None:
        target = self._target
        self._phrases = [self._with_loose_units(phrase) for phrase in self._phrases]
        if target.unit.is_rate:
            # A rate has no currency, so one beside it says what the rate is on.
            self._phrases = [phrase for phrase in self._phrases if not self._is_beside_rate(phrase)]
        stating = [phrase for phrase in self._phrases if phrase.above]
        stating = stating or [phrase for phrase in self._phrases if phrase.says_something][:1]
        found = factor_of(self._whole(stating[0]), target, self._doubts) if stating else None
        for other in stating[1:]:
            self._compare(other, stating[0], found)
        if not any(word.kind is Kind.PERIOD for phrase in self._phrases for word in phrase.below):
            self._check_adjectives()
        return found

    def _is_beside_rate(self, phrase: Phrase) -> bool:
        if any(word.kind is Kind.RATE for word in phrase.above) or self._is_firm:
            return False
        if phrase.above:
            return not any(map(self._target.resolve, phrase.above)) or all(word.text in "£€" for word in phrase.above)
        has_rate = any(word.kind is Kind.RATE for each in self._phrases for word in each.above)
        return not has_rate and [word.meaning for word in phrase.below] == ["year"] and not phrase.scales

    def _with_loose_units(self, phrase: Phrase) -> Phrase:
        """`days` or `customers` is the unit where it stands alone, or where the figure is of that kind."""
        target = self._target
        if phrase.above or not phrase.loose or target.unit.is_rate:
            return phrase
        word, named = phrase.loose[0], target.resolve(phrase.loose[0])
        above = {base for base, power in target.unit.dimension if power > 0}
        if named and {base for base, power in named.dimension if power > 0} <= above and target.concerns(named):
            return replace(phrase, above=[word])
        if not phrase.is_bare:
            return phrase
        if word.kind is Kind.PERIOD and (self._is_firm or periods_in(target.unit, 1)):
            return replace(phrase, above=[word])
        if word.kind is Kind.PERIOD:
            return replace(phrase, adjectives=[word])
        return self._counted(phrase, word)

    def _counted(self, phrase: Phrase, word: Word) -> Phrase:
        target = self._target
        if _is_counted(target):
            return replace(phrase, above=[word])
        if target.currency and not self._is_firm:
            return phrase
        raise Fault(f"the unit `{phrase.text[:60]}` does not fit {target.unit}", f"give the figure in {target.unit}")

    def _compare(self, other: Phrase, first: Phrase, found: Fraction | None) -> None:
        both = f"both `{first.text[:40]}` and `{other.text[:40]}` are stated here"
        try:
            whole = self._whole(other)
            agrees = factor_of(replace(whole, below=whole.below or first.below), self._target, []) == found
        except Fault as fault:
            if isinstance(fault, Unconvertible) and other.is_bare:
                raise
            self._doubts.append(
                Fault(f"{both}, and the first was followed", "check that it is the unit of the figures")
            )
            return
        if not agrees:
            raise Unconvertible(both, f"keep the right one, {OVERRULE}")

    def _check_adjectives(self) -> None:
        """`Annual charge ($)` is no charge for each day. But a `daily average` may be of anything."""
        target = self._target
        wanted = periods_in(target.unit, -1)
        for phrase in self._phrases if not target.unit.is_rate else ():
            periods = {word.meaning for word in phrase.adjectives}
            if wanted and periods and not periods & wanted:
                message = f"the figures are marked `{phrase.text[:60]}`, but the rulebook takes {target.unit}"
                raise OtherDivisor(message, f"give them in {target.unit} and say so in the header, {OVERRULE}")
            if periods and not wanted and all(period_fault(phrase.text, each, target, []) for each in periods):
                message = f"`{phrase.text[:60]}` speaks of each {min(periods)}, but the figures were read as they stand"
                self._doubts.append(Fault(message, f"check that `{target.name}` is meant to be for one {min(periods)}"))

    def _plain(self) -> Fraction | None:
        """The rulebook states no unit, so any will do. A scale still matters."""
        stating = [phrase for phrase in self._phrases if phrase.above or phrase.scales]
        if stating and any(word.kind is Kind.RATE for word in stating[0].above):
            raise Fault(
                f"the figures are marked `{stating[0].text}`, but the rulebook takes a plain number",
                'add `unit = "%"` to read 2.5 as 0.025, or `unit = "number"` to read it as 2.5',
            )
        found = None
        for phrase in stating:
            if self._scales_plain_number(phrase):
                found = Fraction(int(phrase.scales[0].meaning))
            elif phrase.scales or any(word.kind is Kind.HUNDREDTH for word in phrase.above):
                message = f"the figures are marked `{phrase.text[:60]}`, and were read as they stand"
                self._doubts.append(Fault(message, f"`{self._target.name}` has no unit: give it one in the rulebook"))
        return found

    def _scales_plain_number(self, phrase: Phrase) -> bool:
        """A number of `$m` is as good a plain number as one of dollars."""
        own = own_unit_names(self._target.rulebook)
        is_own_unit = any(word.meaning in ("$", "AUD", "cent") or word.text in own for word in phrase.above)
        is_letter = any(word.text.casefold() in lexicon.LETTER_SCALES for word in phrase.scales)
        return bool(phrase.scales) and not is_own_unit and not is_letter

    def _doubt_strange_words(self, has_unit: bool) -> None:
        doubted = [
            f"`{(phrase if word.text == '?' else word).text[:30]}`"
            for phrase in self._phrases
            for word in self._strange_words(phrase, has_unit)
        ]
        if doubted:
            named = listed(list(dict.fromkeys(doubted)), most=4)
            message = f"{named} here was not understood, and was taken to say nothing of the unit"
            self._doubts.append(Fault(message, f"check the unit of the figures; to settle it, {OVERRULE[3:]}"))

    def _strange_words(self, phrase: Phrase, has_unit: bool) -> list[Word]:
        if not self._target.unit.dimension:
            longer = [word for word in phrase.strange if word.meaning and len(word.text) > 1]
            return [word for word in longer if lexicon.resembles_unit(word.meaning)]
        if not has_unit:
            return phrase.unknown
        if phrase.says_something:
            return phrase.strange
        return phrase.strange + [word for word in phrase.unknown if word not in phrase.strange and _is_odd(word)]


def _is_counted(target: Target) -> bool:
    """Whether a count, of customers say, will do. Those of a year are so many customer-years."""
    meanings = [lexicon.meaning_of(named.name) for named, power in target.unit.powers if power > 0]
    is_measured = target.currency or any(lexicon.measure_of(each) or each in lexicon.PERIODS for each in meanings)
    return meanings == [target.index_period] or not is_measured


def _is_odd(word: Word) -> bool:
    """Neither an ordinary word, nor initials, nor the mark of a footnote."""
    text = word.text
    return text == "b" or not (text.isalpha() and (len(text) == 1 or len(text) > 3 or text.isupper()))
