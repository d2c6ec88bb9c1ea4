"""Titles and notes that speak of a unit or a basis. They may be about other figures, so their unit is never applied."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from annexure.errors import Fault, column_letters
from annexure.inputs.numerals import looks_numeric
from annexure.inputs.sheets import NOTE, UNIT_HEADINGS, Sheet, heading
from annexure.inputs.wording.bases import Basis, bases_in
from annexure.inputs.wording.conversion import OtherDivisor, Unconvertible
from annexure.inputs.wording.phrases import label_unit
from annexure.inputs.wording.targets import Target
from annexure.inputs.wording.understanding import remark_factor, remark_phrases
from annexure.inputs.wording.words import without_asides

_HINT = re.compile(
    r"[$€£¥¢(\[/]|\b000|\bx ?10|thousand|illion|cents|pence|dollars|pounds|euro|\bin |\bper |p\.a|\b[A-Z]{2}D\b|EUR|GBP"
    r"|\b[kmgtp](?:j|wh?|va)\b|real|nominal|gst|vat|tax|prices",
    re.I,
)
# "Includes $5 million of grants" gives an amount; `$2015 million` and `$000` give a unit.
_AMOUNT = re.compile(
    r"(?:[$£€] ?|(?<![\w,.'/-]))(?!000|(?:19|20)\d\d[km]?\b|1,?000s?\b(?![,.]\d))\d[\d,.]*"
    r"(?: ?(?:[kmcp]|mn|bn|thousand|[mb]illion|cents|pence|[kmgtp](?:j|wh?))\b)?(?: dollars| pounds| euros)?"
    r"(?: ?(?:/|per |a )\w+)*",
    re.I,
)
_ABOUT_FIGURES = re.compile(r"(?:^|\b(?:figures|amounts|values|numbers|are|expressed|stated) )in ", re.I)

# A title at the top of a sheet, with another table between it and these figures.
FIRST_TITLE = "title, above another table,"


class Remark(NamedTuple):
    """`kind` is how a message names it, such as `title` or `note`."""

    text: str
    at: tuple[int, int]
    kind: str


def check_units(
    sheet: Sheet, target: Target, factor: Fraction | None, is_complete: bool, remarks: Sequence[Remark]
) -> None:
    """`factor` is what the header states, if anything. It `is_complete` if it says what each figure is for."""
    for remark in remarks:
        if remark.kind == FIRST_TITLE and any(_has_own_unit(each, target) for each in remarks):
            continue
        if (is_certain := _differs(remark, target, factor, is_complete)) is None:
            continue
        stated = f"the {target.unit if target.unit.powers else 'number'} that `{target.name}` is declared in"
        message = f"this {remark.kind} speaks of another unit than {stated if factor is None else 'the header'}"
        # A header's bare `$` may only name the currency; one with a scale is the better witness.
        if factor in (None, 1) and is_certain:
            raise sheet.refusal(message, _remedy(sheet, remark), *remark.at)
        sheet.warn(f"{message}, which was followed", "check which is right", *remark.at)


def _has_own_unit(remark: Remark, target: Target) -> bool:
    return remark.kind == "title" and label_unit(remark.text, target.names) is not None


def _remedy(sheet: Sheet, remark: Remark) -> str:
    if not sheet.options.values:
        return "put the unit in the column's header, or add `unit = …` beside the file's path in the case"
    letters = column_letters(remark.at[1] + 1)
    if remark.kind in ("label", FIRST_TITLE):
        return "give the figures their own unit with `unit = …`, in a map for each set of rows that share one"
    if remark.kind == "heading":
        return 'if each block has its unit in its heading, add `units = "section"`; or give each a map, with `unit = …`'
    source = {"column": f"column {letters}", "sheet's name": "sheet"}.get(
        remark.kind, f"cell {letters}{remark.at[0] + 1}"
    )
    adding = f'"{source}" to `units` in the map' if sheet.options.units else f'`units = "{source}"` to the map'
    return f"if it is about these figures, add {adding}; if not, give their own with `unit = …`"


def _differs(remark: Remark, target: Target, factor: Fraction | None, is_complete: bool) -> bool | None:
    """None if the words agree. False if they differ, but may well be about other figures."""
    text, expected = remark.text, target.declared.scale if factor is None else factor
    # One note may give several units, as in "prices in $/GJ; revenue in $m".
    for clause in re.split(r"[;.] |,? and ", _AMOUNT.sub(" ", without_asides(text))):
        if not (phrases := remark_phrases(clause, target)):
            continue
        try:
            found = remark_factor(phrases, target)
        except OtherDivisor as fault:
            if is_complete:
                continue
            has_divisor = any(power < 0 for _, power in target.unit.dimension)
            is_aside = remark.kind == "note" and not has_divisor and fault.factor == expected
            return not is_aside and any(phrase.above for phrase in phrases)
        except Unconvertible:
            return True
        except Fault:
            continue
        is_currency_alone = not any(phrase.scales or phrase.below for phrase in phrases) and found == 1
        # "Real 2015 dollars" gives the basis of the prices, whatever their scale.
        if is_currency_alone and (factor is not None or re.search(r"real|nominal|\d{4}", text, re.I)):
            continue
        if found not in (None, expected):
            return True
    return None


def check_basis(sheet: Sheet, target: Target, asked: str | None, near: Sequence[Remark], far: Sequence[Remark]) -> None:
    """The case and a header each outrank a title. Words that the input does not answer go to the report."""
    wanted = [basis for text in target.bases for basis in bases_in(text)]
    given = bases_in(asked or "")
    for basis in wanted:
        if any(each.aspect == basis.aspect and each.agrees_with(basis) is False for each in given):
            raise sheet.refusal_in_case(
                f'`unit = "{asked}"` is not on the basis of `{target.name}`, "{basis.words}"', "convert the figures"
            )
        is_settled = _check_one(sheet, target, basis, near, False)
        if not any(each.aspect == basis.aspect for each in given):
            _check_one(sheet, target, basis, far, is_settled)
    answered = {basis.aspect for basis in wanted}
    for remark in (*near, *far):
        if aspects := {basis.aspect for basis in bases_in(remark.text)} - answered:
            answered |= aspects
            sheet.gathering.note_basis(target.name, remark.text, sheet.place(*remark.at))


def _check_one(sheet: Sheet, target: Target, wanted: Basis, remarks: Sequence[Remark], is_settled: bool) -> bool:
    """Returns whether some words agree with it in full."""
    declared = next(text for text in target.bases if wanted in bases_in(text))
    for remark in remarks:
        stated = [basis for basis in bases_in(remark.text) if basis.aspect == wanted.aspect]
        verdicts = [basis.agrees_with(wanted) for basis in stated]
        if all(verdicts):
            is_settled = is_settled or any(basis.date or not wanted.date for basis in stated)
            continue
        message = f'this {remark.kind} says `{remark.text[:80]}`, but `{target.name}` is to be "{declared}"'
        if is_settled or verdicts.count(False) < len(verdicts):
            sheet.warn(message, "check which basis these figures are on", *remark.at)
            continue
        remedy = "put the figures on that basis"
        if remark.kind in ("title", "note", "sheet's name", "heading", FIRST_TITLE):
            remedy += f'; if those words are about other figures, add `unit = "{declared}"` beside the file\'s path'
        raise sheet.refusal(message, remedy, *remark.at)
    return is_settled


def may_state_unit(text: object) -> bool:
    return (
        isinstance(text, str) and _HINT.search(text) is not None and not (looks_numeric(text) and text.strip("$£€'0s"))
    )


def sheet_remarks(sheet: Sheet, top: int, is_list: bool) -> list[Remark]:
    """Each text that might state a unit, where it first stands outside the data. In a list, rows are other inputs."""
    if sheet.remarks is None:
        sheet.remarks = [
            Remark(text, at, "title" if at[0] < top else "note") for text, at in _texts(sheet, top, is_list).items()
        ]
    return sheet.remarks


def _texts(sheet: Sheet, top: int, is_list: bool) -> dict[str, tuple[int, int]]:
    texts = {
        value
        for row in sheet.rows
        for value in row
        if type(value) is str and (" " in value or not value[-1].isdigit() or value.endswith("000"))
    }
    texts = {text for text in texts if may_state_unit(text) and not sheet.gathering.converter.is_rulebook_label(text)}
    inputs = {heading(name) for name in sheet.gathering.rulebook.inputs}
    found: dict[str, tuple[int, int]] = {}
    for number, row in enumerate(sheet.rows if texts else ()):
        if texts.isdisjoint(row):
            continue
        lead = sheet.lead(number)
        has_figures = any(looks_numeric(value) for value in row if value not in texts)
        is_note = number < top or (isinstance(lead, str) and (NOTE.match(lead) or heading(lead) in UNIT_HEADINGS))
        for column, text in enumerate(row):
            if text in texts:
                # A row of a list that nobody filled in is no note.
                stands_alone = text is lead and not has_figures and not (is_list and heading(text) in inputs)
                if is_note or stands_alone or (not is_list and _ABOUT_FIGURES.search(text)):
                    found.setdefault(text, (number, column))
    return found
