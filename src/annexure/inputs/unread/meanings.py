"""Unread words that plainly cast doubt on the figures. What is missed here is still quoted, with the rest."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from annexure.errors import column_letters
from annexure.inputs.sheets.remarks import may_state_unit
from annexure.inputs.sheets.scale_columns import is_scale_column, may_be_scale_heading
from annexure.inputs.sheets.sheet import heading
from annexure.inputs.unread.finding import Remark, Stands, UnreadColumn
from annexure.inputs.unread.footprints import Footprint
from annexure.inputs.wording.bases import answered, bases_in
from annexure.inputs.wording.conversion import periods_in
from annexure.inputs.wording.lexicon import MONTH, NO, PERIOD_ADJECTIVES, PERIODS, YES
from annexure.inputs.wording.phrases import read_phrase
from annexure.inputs.wording.words import without_asides
from annexure.values.labels import fold

_FEW = r"(?:[1-9]|1[013-9]|one|two|three|four|five|six|seven|eight|nine|ten|eleven|fifteen|eighteen)"
_PART_YEAR = re.compile(
    rf"\b(?:(?<![\d.]){_FEW}[- ]?(?:months?|mths?)(?! ?(?:rate|yield|bill|bbsw|swap|forward|lag))|[1-3] quarters?"
    r"|(?:two|three) quarters|f?ytd|year[- ]to[- ]date|(?:half|part|partial)[- ]year|(?:first|second|1st|2nd) half"
    rf"|h[12]|[12]h(?:\d\d)?|q[1-4] ?(?:-|to) ?q[1-4]|q[1-4] only|pro[- ]?rat(?:a|ed)"
    rf"|(?!jan\w* ?(?:-|to) ?dec|jul\w* ?(?:-|to) ?jun|apr\w* ?(?:-|to) ?mar){MONTH} ?(?:-|to) ?{MONTH})\b"
)
_ACCUMULATED = re.compile(r"\b(?:cumulative\w*|cum(?=\.)|running total|(?<!up[- ])to[- ]date|since inception)\b")
_DOES_NOT_COUNT = re.compile(
    r"\b(?:cancell?ed|withdrawn|rejected|declined|disallowed|not (?:approved|allowed|eligible|proceeding)|ineligible"
    r"|void(?:ed)?|reversed|deleted|superseded|duplicate|deferred(?! tax| rev| inc)|do not use)\b"
)
_PERIOD = re.compile(rf"\b(?:({'|'.join(PERIOD_ADJECTIVES)})|(?:per |a |each |/ ?)({'|'.join(PERIODS)})|(p\.?a))\b")
_PERIODIC_THING = re.compile(
    rf"\b(?:{'|'.join(PERIOD_ADJECTIVES)}) (?!figure|amount|value|total|average|basis|cost|rate|not\b)\w+"
)
_SCALE = re.compile(r"1(?:,?000){1,3}")
_COVERAGE = re.compile(
    r".*\b(months|mths)\b.*|(?:no\.? of |number of )?(quarters|weeks|days)(?: (?:covered|reported|in|of)\b.*)?"
)
_IN_A_YEAR = {"months": (12,), "mths": (12,), "quarters": (4,), "weeks": (52, 53), "days": (365, 366)}
_ASIDE = re.compile(r"[(\[,:]| - ")
_CREDITS, _DEBITS = {"cr", "credit"}, {"dr", "debit"}


class Doubt(NamedTuple):
    """`cells` are those that it is about. The warning is placed at the first."""

    message: str
    remedy: str
    cells: Sequence[tuple[int, int]]


class _Meaning(NamedTuple):
    consequence: str
    remedy: str


def _periods(text: str) -> set[str]:
    """A band, such as `over 5 TJ a year`, names no period of the figure."""
    found = _PERIOD.findall(without_asides(text)) if _PERIOD.search(text) else []
    return {PERIOD_ADJECTIVES.get(adjective) or PERIODS.get(noun, "year") for adjective, noun, _ in found}


def _quoted(remark: Remark) -> str:
    text = f"`{remark.text[:80]}`"
    if remark.stands is Stands.COMMENT:
        return f"a comment says {text}"
    if remark.header and remark.stands is Stands.TITLE:
        return f"{remark.header} says {text}"
    if remark.header and remark.stands is Stands.BESIDE:
        return f"this says {text} under `{remark.header[:40]}`"
    return f"this says {text} for `{remark.header[:40]}`" if remark.stands is Stands.OTHER_ROW else f"this says {text}"


class Meanings:
    """For the figures of one footprint."""

    def __init__(self, footprint: Footprint) -> None:
        entry, targets = footprint.entry, footprint.targets
        self._footprint, self._name = footprint, entry.name
        self._own_words = fold(f"{entry.name.replace('_', ' ')}. {entry.description}")
        amounts = [target for target in targets if not target.unit.is_rate and not periods_in(target.unit, -1)]
        # An index such as `quarter: integer` divides the year, whatever its type.
        is_divided = any(PERIODS.get(fold(slot.name), "year") != "year" for slot in entry.indices)
        self._is_yearly = not is_divided and any(target.index_period == "year" for target in targets)
        self._may_be_yearly = self._is_yearly or any(each.unit.dimension and not each.index_period for each in amounts)
        # Where the unit or an index has a period, the unit's own checks have held other periods against it.
        self._money = [target for target in amounts if target.currency]

    def doubts(self, remarks: Iterable[Remark]) -> Iterator[Doubt]:
        """One for each kind of doubt in each column, or row of headings."""
        found: dict[tuple[_Meaning, bool, int], list[Remark]] = {}
        for remark in remarks:
            if meaning := self._meaning(remark):
                is_down = remark.stands in (Stands.BESIDE, Stands.LABEL)
                found.setdefault((meaning, is_down, remark.at[is_down]), []).append(remark)
        for ((consequence, remedy), *_), like in found.items():
            more = f" (and {len(like) - 1:,} more like it)" if len(like) > 1 else ""
            yield Doubt(f"{_quoted(like[0])}{more}, but {consequence}", remedy, [each.at for each in like])

    def _meaning(self, remark: Remark) -> _Meaning | None:
        if self._covers_part_of_a_year(remark):
            return self._part_year
        if self._is_row_of_scales(remark):
            return self._unscaled
        if not (text := self._weighed(remark)):
            return None
        return self._of_period(remark, text) or self._of_standing(remark, text)

    def _weighed(self, remark: Remark) -> str:
        """The part that could be a remark. `Deferred works` may be a name, but `Works (deferred)` says more."""
        text = fold(remark.text[:2000])
        if remark.stands is Stands.LABEL:
            is_known = self._footprint.sheet.gathering.converter.is_rulebook_label(remark.text)
            return "" if is_known else "".join(_ASIDE.split(text, maxsplit=1)[1:])
        if remark.stands is Stands.KEY:
            return text if self._is_yearly and re.search(r"\d\d", text) else ""
        return "" if remark.stands is Stands.OTHER_ROW else text

    @property
    def _part_year(self) -> _Meaning:
        read = (
            f"`{self._name}` was read as a whole year's" if self._is_yearly else f"`{self._name}` was read as it stands"
        )
        return _Meaning(read, "check that it is the period that the rulebook means")

    @property
    def _unscaled(self) -> _Meaning:
        return _Meaning(f"no scale was taken from it for `{self._name}`", "check the unit of the figure")

    @staticmethod
    def _is_row_of_scales(remark: Remark) -> bool:
        """As 1000 is, in a row labelled `Multiplier`."""
        if remark.stands is not Stands.OTHER_ROW or not _SCALE.fullmatch(remark.text):
            return False
        return is_scale_column(remark.header) or may_be_scale_heading(heading(remark.header))

    def _of_period(self, remark: Remark, text: str) -> _Meaning | None:
        name = self._name
        if self._may_be_yearly and self._says(_PART_YEAR, text):
            return self._part_year
        if self._footprint.targets and self._says(_ACCUMULATED, text):
            return _Meaning(
                f"the rulebook does not call `{name}` a running total", "check that it is one period's figure"
            )
        if remark.stands in (Stands.BESIDE, Stands.LABEL, Stands.COMMENT, Stands.CITED) and (
            period := self._other_period(remark, text)
        ):
            return _Meaning(
                f"`{name}` was read as it stands, with no {period} in it", "put it on the rulebook's period"
            )
        return None

    def _of_standing(self, remark: Remark, text: str) -> _Meaning | None:
        name = self._name
        if remark.stands not in (Stands.TITLE, Stands.CORNER) and self._says(_DOES_NOT_COUNT, text):
            return _Meaning(f"every figure still counts in `{name}`", "to leave rows out, keep the others with `where`")
        if self._is_on_other_basis(remark):
            basis = ", ".join(self._footprint.entry.basis)
            return _Meaning(f'`{name}` was taken to be "{basis}"', "check which basis the figures are on")
        if remark.stands is Stands.COMMENT and may_state_unit(text) and read_phrase(text, frozenset()).scales:
            return self._unscaled
        return None

    def _says(self, pattern: re.Pattern[str], text: str) -> bool:
        return pattern.search(text) is not None and pattern.search(self._own_words) is None

    def _covers_part_of_a_year(self, remark: Remark) -> bool:
        """As 9 does under `Months covered`."""
        counted = _COVERAGE.fullmatch(fold(remark.header)) if remark.header and self._is_yearly else None
        if not counted or not re.fullmatch(r"\d{1,4}(?:\.\d+)?", remark.text):
            return False
        return float(remark.text) not in _IN_A_YEAR[counted[1] or counted[2]]

    def _other_period(self, remark: Remark, text: str) -> str | None:
        # Prose mentions periods for many reasons, as in `Monthly meter reading contract`.
        if remark.stands is Stands.CITED:
            text = _PERIODIC_THING.sub(" ", text)
        elif remark.stands is not Stands.COMMENT and len(_PERIOD.sub(" ", text).split()) > 1:
            return None
        for target in self._money:
            if other := _periods(text) - target.could_be_per - {"year"} - _periods(self._own_words):
                return min(other)
        return None

    def _is_on_other_basis(self, remark: Remark) -> bool:
        """Words elsewhere are held against the basis as each figure is read."""
        wanted = [basis for text in self._footprint.entry.basis for basis in bases_in(text)]
        if not wanted:
            return False
        text = answered(remark.header, remark.text)
        if text is None and remark.stands is not Stands.COMMENT:
            return False
        stated = bases_in(text or remark.text)
        if text and not stated:
            return any(basis.aspect == "tax" for basis in wanted)
        return any(each.aspect == basis.aspect and not each.agrees_with(basis) for each in stated for basis in wanted)

    def gives_basis(self, remark: Remark) -> bool:
        """As `No` does under `Includes GST?`. Over money, that was understood as the figure was read."""
        is_money = any(target.currency for target in self._footprint.targets)
        return is_money and bool(bases_in(answered(remark.header, remark.text) or ""))

    def of_answers(self, column: UnreadColumn) -> Doubt | None:
        """Of a column whose answers divide the rows of a list, though no one of them is a cause for doubt."""
        answers = {fold(remark.text) for remark in column.remarks}
        if not self._footprint.is_list or column.is_figures:
            return None
        if self._is_mixed(column):
            where = f'"column {column_letters(column.at[1] + 1)}" = "{min(answers & YES, default="yes")}"'
            what, consequence = "the Yes or No", "every row counts"
            remedy = f"to keep some rows, add the like of `where = {{ {where} }}`"
        elif answers & _CREDITS and answers & _DEBITS:
            what, consequence = "the debits and credits", "all have one sign"
            remedy = "give the credits as negative figures"
        elif len({_period_alone(answer) for answer in answers} - {None}) > 1:
            what, consequence = "the periods", "all are taken to be for one period"
            remedy = "put the figures on one period, or declare the column"
        else:
            return None
        under = f"under `{column.header[:40]}`" if column.header else "in this column"
        return Doubt(f"nothing reads {what} {under}, so {consequence} in `{self._name}`", remedy, [column.at])

    @staticmethod
    def _is_mixed(column: UnreadColumn) -> bool:
        answers = {fold(remark.text) for remark in column.remarks}
        return answers <= YES | NO and (column.has_blanks or bool(answers & YES and answers & NO))

    def of_labels(self, remarks: Sequence[Remark]) -> Doubt | None:
        """Of a list with both `Annual licence` and `Monthly rent`."""
        labels = [each for each in remarks if each.stands is Stands.LABEL] if self._money else []
        # Where a field gives the period, the rules can allow for it.
        if any(_period_alone(fold(each.text)) for each in remarks if each.stands in (Stands.KEY, Stands.LABEL)):
            return None
        is_known = self._footprint.sheet.gathering.converter.is_rulebook_label
        found = {
            min(named): each for each in labels if (named := _periods(fold(each.text))) and not is_known(each.text)
        }
        if len(found) < 2:
            return None
        first, second, *_ = like = sorted(found.values(), key=lambda each: each.at)
        both = f"`{first.text[:40]}` and `{second.text[:40]}`"
        message = f"{both} name different periods, but `{self._name}` has both as they stand"
        return Doubt(message, "put the figures on one period", [each.at for each in like])


def _period_alone(answer: str) -> str | None:
    return PERIOD_ADJECTIVES.get(answer) or PERIODS.get(answer.removeprefix("per "))
