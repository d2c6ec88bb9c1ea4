"""Once a case has read all its files: a warning for each doubt, and one note for each sheet that quotes the rest."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from annexure.errors import Place, Problem, listed
from annexure.inputs.cells.cell import Origin
from annexure.inputs.gathering import NOT_READ
from annexure.inputs.sheets.looked_at import cells_entry, skip_entry
from annexure.inputs.sheets.sheet import heading
from annexure.inputs.sheets.summaries import is_plain_summary
from annexure.inputs.unread.finding import Finder, Remark, Stands, UnreadColumn
from annexure.inputs.unread.footprints import Footprint
from annexure.inputs.unread.marks import all_negative, other_signs, struck_or_hidden
from annexure.inputs.unread.meanings import Doubt, Meanings
from annexure.inputs.unread.quotation import LONGEST, Quotation, excerpt, oddest_first
from annexure.inputs.unread.totals import unmatched_totals
from annexure.inputs.unread.vocabulary import Vocabulary, is_credit, names_rows

ADVICE = "Check that none of it changes what the figures mean."
_OF_OWN_CELLS = (Stands.COMMENT, Stands.KEY, Stands.LABEL)
_DEFAULT_NAME = re.compile(r"(?:sheet ?\d*)?", re.I)


class Review(NamedTuple):
    """Each warning comes with the name of its input."""

    warnings: list[tuple[str, Problem]]
    notes: list[str]


def review(
    footprints: Iterable[Footprint], is_claimed: Callable[[Origin, int, int], bool], told: Iterable[Problem]
) -> Review:
    """A cell `is_claimed` if it is one of the business's own figures. What was already `told` is not quoted."""
    by_sheet: dict[Origin, list[Footprint]] = {}
    by_input: dict[str, list[Footprint]] = {}
    for footprint in footprints:
        if footprint.rows and footprint.figures:
            by_input.setdefault(footprint.entry.name, []).append(footprint)
            by_sheet.setdefault(footprint.sheet.grid.origin, []).append(footprint)
    places, found = {each.place for each in told}, Review([], [])
    for origin, together in by_sheet.items():
        sheet = _SheetReview(together, partial(is_claimed, origin), places)
        found.warnings.extend(sheet.warnings)
        if note := sheet.note():
            found.notes.append(note)
    places.update(warning.place for _, warning in found.warnings)
    for together in by_input.values():
        if (doubt := all_negative(together)) and not together[0].sheet.looked_at.has_cell(*doubt.cells[0]):
            name, warning = _warning(together[0], doubt)
            if warning.place not in places:
                found.warnings.append((name, warning))
    return found


class _SheetReview:
    def __init__(
        self, footprints: Sequence[Footprint], is_claimed: Callable[[int, int], bool], told: Collection[Place | None]
    ) -> None:
        self._footprints, self._is_claimed, self._told = footprints, is_claimed, told
        self._grid = footprints[0].sheet.grid
        self._inputs = set(map(heading, footprints[0].sheet.gathering.rulebook.inputs))
        self._is_rulebook_label = footprints[0].sheet.gathering.converter.is_rulebook_label
        # What one entry of the case lists under `skip` will do for the others on its sheet.
        self._skips = [each.sheet.looked_at for each in footprints if each.sheet.looked_at.texts]
        self._vocabulary, self._quotation = Vocabulary(footprints), Quotation()
        self._doubted: set[tuple[int, int]] = set()
        self.warnings: list[tuple[str, Problem]] = []
        for footprint in footprints:
            self._look_round(footprint)
        self._outer = self._outer_texts()
        self._weigh_outer_texts()

    def note(self) -> str | None:
        place = self._grid.origin.place
        parts = ["its comments, which are damaged"] if self._grid.has_lost_comments else []
        parts += [
            f"{lead}, {listed([excerpt(text, LONGEST) for text in texts])}"
            for lead, texts in self._outer.items()
            if texts
        ]
        parts += self._quotation.parts(lambda at: at in self._doubted or place(at) in self._told)
        return f"{NOT_READ} {place((None, None))}: {'; '.join(parts)}. {ADVICE}" if parts else None

    def _outer_texts(self) -> dict[str, list[str]]:
        """Those that stand in no cell, by where they are. A series is known by its id."""
        if all(each.sheet.options.series for each in self._footprints):
            return {}
        name = self._grid.origin.sheet or ""
        is_read = all(each.reads_sheet_name for each in self._footprints)
        found = {
            "the sheet's name": [] if is_read or _DEFAULT_NAME.fullmatch(name) else [name],
            "the print header or footer": list(dict.fromkeys(self._grid.printed)),
        }
        return {
            lead: [
                text
                for text in texts
                if not self._vocabulary.is_an_input(text) and not any(skip.has_text(text) for skip in self._skips)
            ]
            for lead, texts in found.items()
        }

    def _weigh_outer_texts(self) -> None:
        for lead, texts in self._outer.items():
            for text in texts:
                remarks = [Remark(text.replace("_", " "), (0, 0), Stands.TITLE, lead)]
                doubts = ((each, doubt) for each in self._footprints for doubt in Meanings(each).doubts(remarks))
                for footprint, doubt in islice(doubts, 1):
                    remedy = f"{doubt.remedy}; if all is well, add {skip_entry(text)}"
                    problem = Problem(doubt.message, footprint.sheet.place(), remedy)
                    self.warnings.append((footprint.entry.name, problem))

    def _is_listed(self, at: tuple[int, int], text: str | None = None) -> bool:
        return any(skip.has_cell(*at) or skip.has_text(text) for skip in self._skips)

    def _look_round(self, footprint: Footprint) -> None:
        finder, meanings, own = Finder(footprint, self._footprints), Meanings(footprint), Vocabulary([footprint])
        for column in finder.columns():
            if heading(column.header) not in self._inputs and not self._is_listed(column.at, column.header):
                self._look_down(footprint, column, meanings, own)
        remarks = [each for each in finder.remarks() if not self._is_claimed(*each.at) or each.stands in _OF_OWN_CELLS]
        weighed = [each for each in remarks if not self._is_settled(each, footprint)]
        if doubt := meanings.of_labels(weighed):
            self._warn(footprint, [doubt])
        self._warn(footprint, meanings.doubts(each for each in weighed if each.at not in self._doubted))
        self.warnings += (_warning(footprint, doubt) for doubt in struck_or_hidden(footprint, self._is_listed))
        # A total that is just past the edge of a map may have had its warning.
        totals = [
            each for each in unmatched_totals(footprint) if self._grid.origin.place(each.cells[0]) not in self._told
        ]
        for doubt in (*other_signs(footprint), *totals):
            if not all(map(self._is_listed, doubt.cells)):
                self.warnings.append(_warning(footprint, doubt))
        for remark in remarks:
            if not self._is_listed(remark.at, remark.text) and self._says_more(remark, own):
                self._quotation.add(remark)
        self._name_other_rows(footprint, [each for each in remarks if each.stands is Stands.OTHER_ROW])

    def _name_other_rows(self, footprint: Footprint, figures: Sequence[Remark]) -> None:
        """A row that nothing reads may correct or qualify one that is read. The nearest are named first."""
        first, last, place = footprint.rows[0], footprint.rows[-1], self._grid.origin.place
        settled = {
            each.at[0]
            for each in figures
            if each.at in self._doubted or place(each.at) in self._told or self._is_listed(each.at, each.header)
        }
        labels = {each.at[0]: each.header for each in figures if each.at[0] not in settled}
        for row in sorted(labels, key=lambda row: max(first - row, row - last)):
            label, at = labels[row], (row, self._grid.rows[row].index(footprint.sheet.lead(row)))
            is_read = any(each.has_row(row) for each in self._footprints)
            if not (is_read or is_plain_summary(label) or heading(label) in self._inputs or self._is_listed(at)):
                self._quotation.add(Remark(label, at, Stands.BESIDE_FIGURES))

    def _is_settled(self, remark: Remark, footprint: Footprint) -> bool:
        """A heading is skipped so that it starts no section, which does not show that its words were weighed."""
        is_heading = footprint.sheet.options.values and footprint.rows[0] - 2 < remark.at[0] < footprint.rows[-1]
        return self._is_listed(remark.at, None if is_heading and remark.stands is not Stands.COMMENT else remark.text)

    def _says_more(self, remark: Remark, own: Vocabulary) -> bool:
        text, shared = remark.text, self._vocabulary
        match remark.stands:
            case Stands.COMMENT:
                return True
            case Stands.IN_COLUMN | Stands.BESIDE:
                return not own.explains(text)
            case Stands.CORNER | Stands.NOTE:
                return not (shared.explains(text) or is_credit(text))
            case Stands.TITLE | Stands.HEADING:
                return not (shared.is_an_input(text) or shared.is_only_a_basis(text))
            case Stands.LABEL:
                return own.has_aside(text, is_name=True) and not self._is_rulebook_label(text)
            case Stands.KEY:
                return own.limits_its_year(text)
        return False

    def _look_down(self, footprint: Footprint, column: UnreadColumn, meanings: Meanings, own: Vocabulary) -> None:
        remarks = [
            each for each in column.remarks if not (self._is_listed(each.at, each.text) or self._is_claimed(*each.at))
        ]
        if not remarks:
            return
        answers = meanings.of_answers(column)
        doubts = [answers] if answers else list(meanings.doubts(e for e in remarks if e.at not in self._doubted))
        # Listing the header over the figures' only label would also hide next year's label.
        is_label = not footprint.keys and column.at[1] < min(footprint.figures)
        self._warn(footprint, doubts, "" if is_label else column.header)
        if answers or all(map(meanings.gives_basis, remarks)):
            return
        if names_rows(column.header):
            self._quotation.add_column(column, [each for each in remarks if own.has_aside(each.text, is_name=True)], 0)
        elif not column.is_figures:
            unweighed = column.distinct - len(column.remarks)
            self._quotation.add_column(column, oddest_first(e for e in remarks if not own.explains(e.text)), unweighed)
        elif not doubts and not any(self._grid.origin.place(each.at) in self._told for each in remarks):
            self._quotation.add(Remark(column.header, column.at, Stands.OVER_FIGURES))

    def _warn(self, footprint: Footprint, doubts: Iterable[Doubt], header: str = "") -> None:
        for doubt in doubts:
            if doubt.cells[0] not in self._doubted:
                self._doubted.update(doubt.cells)
                self.warnings.append(_warning(footprint, doubt, header))


def _warning(footprint: Footprint, doubt: Doubt, header: str = "") -> tuple[str, Problem]:
    # To list the label or the header of the figures themselves would leave them out, so those go by their cells.
    entry = header if header and not {'"', "\\"} & set(header) else cells_entry(doubt.cells)
    remedy = f"{doubt.remedy}; if all is well, add {skip_entry(entry)}"
    return footprint.entry.name, Problem(doubt.message, footprint.sheet.grid.origin.place(doubt.cells[0]), remedy)
