"""Titles and notes that speak of a unit or a basis. They may be about other figures, so their unit is never applied."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from annexure.errors import Fault, column_letters
from annexure.inputs.cells.numerals import is_scale_in_noughts, looks_numeric
from annexure.inputs.sheets.looked_at import cells_entry, skip_entry
from annexure.inputs.sheets.sheet import NOTE, UNIT_HEADINGS, Sheet, heading
from annexure.inputs.wording import lexicon
from annexure.inputs.wording.bases import Basis, bases_in
from annexure.inputs.wording.conversion import OtherDivisor, Unconvertible, periods_in
from annexure.inputs.wording.phrases import Phrase, label_unit, read_phrase
from annexure.inputs.wording.targets import Target
from annexure.inputs.wording.understanding import remark_factor, remark_phrases
from annexure.inputs.wording.words import Kind, without_asides, words_in

_CODES = "|".join(rf"\b{code}\b" for code in sorted(set(lexicon.CURRENCIES.values())) if code.isupper())
_HINT = re.compile(
    r"[$€£¥¢(\[/]|\b000|\bx ?10|thousand|illion|cents|pence|dollars|pounds|euro|\bin |\bper |p\.a|\b[A-Z]{2}D\b|EUR|GBP"
    r"|\b[kmgtp](?:j|wh?|va)\b|real|nom|gst|vat|tax|prices|chain vol|out-?turn|10\^|hundred|lakh|crore|sterling"
    r"|\b(?:[bm]n|mln|mio|annual|daily|monthly|quarterly|weekly|scale|multiplier|currency)\b|GBX|" + _CODES,
    re.I,
)
# A customer's or a meter's number. No word that hints is this short, apart from `x1000`.
_SERIAL = re.compile(r"[A-WYZa-wyz]{1,2}\d{5,}")
# "Includes $5 million of grants" gives an amount; `$2015 million` and `$000` give a unit.
_AMOUNT = re.compile(
    r"(?:[$£€] ?|(?<![\w,.'/-]))(?!000|(?:19|20)\d\d[km]?\b|1,?000s?\b(?![,.]\d))\d[\d,.]*"
    r"(?: ?(?:[kmcp]|mn|bn|thousand|[mb]illion|cents|pence|[kmgtp](?:j|wh?))\b)?(?: dollars| pounds| euros)?"
    r"(?: ?(?:/|per |a )\w+)*",
    re.I,
)
_SCALE_BY_NUMBER = re.compile(r"\b(?:scale|multiplier|magnitude) ?[:=] ?(?:[369]|1(?:,?000)+)\b", re.I)
# "1 TJ = 1000 GJ" says what a unit is, and not which one is used.
_A_CONVERSION = re.compile(r"\b1 ?[A-Za-z]+ ?= ?[\d,.]+ ?[A-Za-z]+")
_ABOUT_FIGURES = re.compile(r"(?:^|\b(?:figures|amounts|values|numbers|are|expressed|stated) )in ", re.I)
# Words that speak for more than the table that they stand over.
GENERAL = re.compile(
    r"\b(?:all|figures|amounts|values|numbers|unless|throughout|expressed|stated|reported)\b|^(?:units?|scale)\b", re.I
)

# A title at the top of a sheet, with another table between it and these figures.
FIRST_TITLE = "title, above another table,"
# These stand in no cell.
_NAME, _PRINTED = "sheet's name", "print header or footer"


class NearbyText(NamedTuple):
    """`kind` is how a message names it, such as `title` or `note`. Unless it `is_firm`, it can only give a warning."""

    text: str
    at: tuple[int, int]
    kind: str
    is_firm: bool = True
    heeds_unit: bool = True

    @property
    def cell(self) -> tuple[int | None, int | None]:
        return (None, None) if self.kind in (_NAME, _PRINTED) else self.at


def check_units(
    sheet: Sheet, target: Target, factor: Fraction | None, header: str, is_complete: bool, remarks: Sequence[NearbyText]
) -> None:
    """`factor` is what the `header` states, if anything. It `is_complete` if it says what each figure is for."""
    # A row labelled `Berth hire ($/hour)` is not in the `$ per tonne` of the table before it.
    has_own_rate = factor is not None and bool(read_phrase(label_unit(header, target.names) or "", target.names).below)
    for remark in remarks:
        if not remark.heeds_unit or (remark.kind == FIRST_TITLE and any(_has_own_unit(e, target) for e in remarks)):
            continue
        may_be_others = has_own_rate and remark.kind == FIRST_TITLE
        is_settled = is_complete or (may_be_others and _labels_one_table(remark.text))
        if (is_certain := _differs(remark, target, factor, is_settled)) is None:
            continue
        stated = f"the {target.unit if target.unit.powers else 'number'} that `{target.name}` is declared in"
        if factor is not None:
            stated = f"the `{header[:80]}` that is given for `{target.name}`"
        message = f"this {remark.kind} says `{remark.text[:80]}`, and so speaks of another unit than {stated}"
        # A header's bare `$` may only name the currency; one with a scale is the better witness.
        if may_be_others and not is_settled:
            # If only what the figures are for differs, the title may still be the other table's.
            is_certain = bool(_differs(remark, target, factor, is_complete=True))
        if factor in (None, 1) and is_certain and remark.is_firm:
            raise sheet.refusal(message, _remedy(sheet, remark), *remark.cell)
        if (target.name, remark.kind, remark.at[1]) not in sheet.doubted:
            sheet.doubted.add((target.name, remark.kind, remark.at[1]))
            entry = cells_entry([remark.at]) if remark.cell == remark.at else remark.text
            remedy = f"check which is right; if all is well, add {skip_entry(entry)}"
            _warn(sheet, remark, f"{message}, which was followed", remedy)


def _labels_one_table(title: str) -> bool:
    """As `Cargo charges ($ per tonne)` does, where `Tables 1 and 2 are in $ per month` is a sentence about several."""
    return re.search(r"[(\[][^()]*(?:/|\bper\b|p\.a)", title) is not None and not GENERAL.search(title)


def contradicts_unit(text: str, target: Target, factor: Fraction) -> bool:
    """Of words that are far from figures with a unit of their own. A scale of their own outranks any other."""
    if not target.currency:
        return False
    remark = NearbyText(text, (0, 0), "note")
    if factor == 1:
        return _differs(remark, target, factor, is_complete=True) is True
    try:
        remark_factor(phrases := remark_phrases(clause := _AMOUNT.sub(" ", without_asides(text)), target), target)
    except Fault as fault:
        is_foreign = isinstance(fault, Unconvertible) and not isinstance(fault, OtherDivisor)
        return is_foreign and _states_other_unit(clause, phrases, remark)
    return False


def states_other_unit(text: str, target: Target) -> bool:
    """Of words that are far from figures with no unit of their own."""
    return _differs(NearbyText(text, (0, 0), "note"), target, None, is_complete=True) is not None


def _warn(sheet: Sheet, remark: NearbyText, message: str, remedy: str) -> None:
    """A heading is skipped so that it starts no section, which does not show that its words were weighed."""
    if remark.kind == "heading" or not sheet.looked_at.has_text(remark.text):
        sheet.warn(message, remedy, *remark.cell)


def _has_own_unit(remark: NearbyText, target: Target) -> bool:
    return remark.kind == "title" and label_unit(remark.text, target.names) is not None


def _remedy(sheet: Sheet, remark: NearbyText) -> str:
    if not sheet.options.values and remark.kind in ("label", "cell"):
        return "give the figures their own unit with `unit = …`, using `where` for each set of rows that share one"
    if not sheet.options.values:
        return "put the unit in the column's header, or add `unit = …` beside the file's path in the case"
    letters = column_letters(remark.at[1] + 1)
    if remark.kind in ("label", FIRST_TITLE):
        return "give the figures their own unit with `unit = …`, in a map for each set of rows that share one"
    if remark.kind == "heading":
        return 'if each block has its unit in its heading, add `units = "section"`; or give each a map, with `unit = …`'
    source = {"column": f"column {letters}", "cell": f"column {letters}", _NAME: "sheet"}.get(
        remark.kind, f"cell {letters}{remark.at[0] + 1}"
    )
    adding = f'"{source}" to `units` in the map' if sheet.options.units else f'`units = "{source}"` to the map'
    return f"if it is about these figures, add {adding}; if not, give their own with `unit = …`"


def _differs(remark: NearbyText, target: Target, factor: Fraction | None, is_complete: bool) -> bool | None:
    """None if the words agree. False if they differ, but may well be about other figures."""
    text = _SCALE_BY_NUMBER.sub("in hundreds", _A_CONVERSION.sub(" ", without_asides(remark.text)))
    # One note may give several units, as in "prices in $/GJ; revenue in $m".
    clauses = re.split(r"[;.] |,? and ", _AMOUNT.sub(" ", re.sub(r"\b10\^([369])\b", "in hundreds", text)))
    verdicts = [_clause_differs(clause, remark, target, factor, is_complete) for clause in clauses]
    if not is_complete and _names_other_period(text, target):
        verdicts.append(False)
    return max((verdict for verdict in verdicts if verdict is not None), default=None)


def _names_other_period(text: str, target: Target) -> bool:
    """As `Annual charge` does, over a charge for each day, or `Quarterly charges` over plain dollars for each year."""
    wanted = periods_in(target.unit, -1)
    if not wanted and target.currency:
        wanted = target.could_be_per & set(lexicon.PERIOD_ADJECTIVES.values())
    stated = {word.meaning for word in words_in(text, target.names) if word.kind is Kind.ADJECTIVE} if wanted else set()
    return bool(stated) and not stated & wanted


def _clause_differs(
    clause: str, remark: NearbyText, target: Target, factor: Fraction | None, is_complete: bool
) -> bool | None:
    if not (phrases := remark_phrases(clause, target)):
        return None
    expected = target.declared.scale if factor is None else factor
    try:
        found = remark_factor(phrases, target)
    except OtherDivisor as fault:
        if fault.doubt and fault.factor == expected and not is_complete:
            return False
        return None if is_complete else _states_divisor(phrases, remark, target, fault.factor == expected)
    except Unconvertible:
        return _states_other_unit(clause, phrases, remark)
    except Fault:
        return False if factor in (None, 1) and _may_be_theirs(phrases, remark, target, factor) else None
    is_currency_alone = found == 1 and not any(phrase.scales or phrase.below for phrase in phrases)
    # "Real 2015 dollars" gives the basis of the prices, whatever their scale.
    if is_currency_alone and (factor is not None or re.search(r"real|nominal|\d{4}", remark.text, re.I)):
        return None
    return None if found in (None, expected) else True


def _states_divisor(phrases: list[Phrase], remark: NearbyText, target: Target, has_same_scale: bool) -> bool:
    """Whether words such as `$ per day` are surely about these figures."""
    has_divisor = any(power < 0 for _, power in target.unit.dimension)
    if remark.kind in ("note", "label", "cell") and has_same_scale and not has_divisor:
        return False
    return remark.kind == "cell" or any(phrase.above for phrase in phrases)


def _states_other_unit(clause: str, phrases: list[Phrase], remark: NearbyText) -> bool:
    """`Euro medium term notes` and `converted from USD` do not give the unit."""
    is_name = remark.kind in ("label", "cell")
    is_prose = any((phrase.unknown or is_name) and not phrase.scales and not phrase.below for phrase in phrases)
    return not is_prose and not re.search(r"\bfrom\b", clause, re.I)


def _may_be_theirs(phrases: list[Phrase], remark: NearbyText, target: Target, factor: Fraction | None) -> bool:
    """Of an unclear scale, or a unit of another kind over figures that state none."""
    if any(phrase.unclear for phrase in phrases):
        return bool(target.unit.dimension) and remark.is_firm
    is_alone = factor is None and remark.kind in ("title", "column", "cell") and remark.is_firm
    is_table = any(slot.name == target.name for slot in target.indices)
    is_price = any(phrase.below for phrase in phrases)
    return (
        is_alone
        and bool(target.unit.dimension)
        and not is_table
        and not is_price
        and bool(label_unit(f"x ({remark.text})" if remark.kind != "title" else remark.text, target.names))
    )


def check_basis(
    sheet: Sheet, target: Target, asked: str | None, near: Sequence[NearbyText], far: Sequence[NearbyText]
) -> None:
    """The case and a header each outrank a title. Words that the input does not answer go to the report."""
    wanted = [basis for text in target.bases for basis in bases_in(text)]
    given = bases_in(asked or "")
    for basis in wanted:
        if any(each.aspect == basis.aspect and each.agrees_with(basis) is False for each in given):
            raise sheet.refusal_in_case(
                f'`unit = "{asked}"` is not on the basis of `{target.name}`, "{basis.words}"', "convert the figures"
            )
        is_settled = _check_one(sheet, target, basis, near, False)
        is_given = any(each.aspect == basis.aspect for each in given)
        if not is_given and not _check_one(sheet, target, basis, far, is_settled):
            sheet.assumed_bases[target.name, basis] = _as_declared(target, basis)
    answered = {basis.aspect for basis in wanted}
    for remark in (*near, *far):
        if aspects := {basis.aspect for basis in bases_in(remark.text)} - answered:
            answered |= aspects
            sheet.gathering.note_basis(target.name, remark.text, sheet.place(*remark.cell))


def _as_declared(target: Target, basis: Basis) -> str:
    return next(text for text in target.bases if basis in bases_in(text))


def _check_one(sheet: Sheet, target: Target, wanted: Basis, remarks: Sequence[NearbyText], is_settled: bool) -> bool:
    """Returns whether some words agree with it in full."""
    declared = _as_declared(target, wanted)
    for remark in remarks:
        stated = [basis for basis in bases_in(remark.text) if basis.aspect == wanted.aspect]
        verdicts = [basis.agrees_with(wanted) for basis in stated]
        if all(verdicts):
            is_settled = is_settled or any(basis.date or not wanted.date for basis in stated)
            continue
        message = f'this {remark.kind} says `{remark.text[:80]}`, but `{target.name}` is to be "{declared}"'
        if is_settled or not remark.is_firm or verdicts.count(False) < len(verdicts):
            _warn(sheet, remark, message, "check which basis these figures are on")
            continue
        remedy = "put the figures on that basis"
        if remark.kind in ("title", "note", _NAME, "heading", FIRST_TITLE):
            remedy += f'; if those words are about other figures, add `unit = "{declared}"` beside the file\'s path'
        raise sheet.refusal(message, remedy, *remark.cell)
    return is_settled


@lru_cache(maxsize=65536)
def _may_hint(word: str) -> bool:
    """The pattern is slow, and a long file has far fewer words than texts."""
    if word.isdigit():
        return "000" in word
    return word.lower().endswith(("x", "chain")) or _HINT.search(f"{word} ") is not None


def may_state_unit(text: object) -> bool:
    if not isinstance(text, str) or _SERIAL.fullmatch(text):
        return False
    if not any(map(_may_hint, text.split())) or not _HINT.search(text):
        return False
    return is_scale_in_noughts(text) or not (looks_numeric(text) and text.strip("$£€'0s"))


def name_remarks(sheet: Sheet) -> list[NearbyText]:
    """The sheet's name, and what it prints on each page. That is out of sight, and may be left from an older use."""
    found = [NearbyText(sheet.grid.origin.sheet or "", (0, 0), _NAME)]
    found += [NearbyText(text, (0, 0), _PRINTED, is_firm=False) for text in sheet.grid.printed]
    return [each for each in found if may_state_unit(each.text)]


def sheet_remarks(sheet: Sheet, top: int, is_list: bool) -> list[NearbyText]:
    """Each text that might state a unit, where it first stands outside the data. In a list, rows are other inputs."""
    if sheet.remarks is None:
        sheet.remarks = [
            NearbyText(text, at, "title" if at[0] < top else "note") for text, at in _texts(sheet, top, is_list).items()
        ] + name_remarks(sheet)
    return sheet.remarks


def _texts(sheet: Sheet, top: int, is_list: bool) -> dict[str, tuple[int, int]]:
    texts = _unit_texts(sheet)
    found: dict[str, tuple[int, int]] = {}
    if not texts:
        return found
    inputs = {heading(name) for name in sheet.gathering.rulebook.inputs}
    for number, row in enumerate(sheet.rows):
        if texts.isdisjoint(row):
            continue
        lead = sheet.lead(number)
        is_note = number < top or _opens_note(lead)
        # A row of a list that nobody filled in is no note.
        is_input = is_list and heading(str(lead)) in inputs
        stands_alone = not is_input and not any(looks_numeric(value) for value in row if value not in texts)
        for column, text in enumerate(row):
            if text in texts and (is_note or _is_remark(text, stands_alone and text is lead, is_list)):
                found.setdefault(text, (number, column))
    return found


def _unit_texts(sheet: Sheet) -> set[str]:
    # Numbers are passed over first, since a long file has millions.
    texts = {
        value
        for row in sheet.rows
        for value in row
        if type(value) is str and (" " in value or not value[-1].isdigit() or value.endswith("000"))
    }
    return {text for text in texts if may_state_unit(text) and not sheet.gathering.converter.is_rulebook_label(text)}


def _opens_note(lead: object) -> bool:
    return isinstance(lead, str) and (NOTE.match(lead) is not None or heading(lead) in UNIT_HEADINGS)


def _is_remark(text: str, stands_alone: bool, is_list: bool) -> bool:
    return stands_alone or (not is_list and _ABOUT_FIGURES.search(text) is not None)
