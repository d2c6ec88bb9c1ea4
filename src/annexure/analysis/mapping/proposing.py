"""Proposes the entries of a case for a rulebook and some files."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from annexure.analysis.mapping import leftovers
from annexure.analysis.mapping.blocks import find_blocks
from annexure.analysis.mapping.candidates import Candidate
from annexure.analysis.mapping.contest import Contest, ContestResult
from annexure.analysis.mapping.facets import Facets, mark_twins
from annexure.analysis.mapping.finishing import finished
from annexure.analysis.mapping.keys import KeyFinder
from annexure.analysis.mapping.pieces import BlockLayout, layouts_of
from annexure.analysis.mapping.records import record_candidates
from annexure.analysis.mapping.results import Choice, Placed, Proposal, Unplaced, Unused
from annexure.analysis.mapping.series import SeriesSheet, series_candidates, series_on
from annexure.analysis.mapping.trials import Reader, Trial
from annexure.analysis.mapping.wanted import Wanted, wanted_by
from annexure.analysis.mapping.weighing import candidates_in
from annexure.errors import Place
from annexure.inputs.case import RulesArgument, as_rulebook
from annexure.inputs.cases.case_file import FileOptions
from annexure.inputs.cells.cell import Origin
from annexure.inputs.formats.grid import Grid
from annexure.inputs.gathering import Gathering
from annexure.inputs.maps.region import spelling
from annexure.inputs.sheets.sheet import Sheet
from annexure.inputs.wording.targets import own_unit_names
from annexure.rulebook.model import Rulebook, Slot

# On one sheet. Each is held against the others, so the time grows with their square.
_MOST_BLOCKS = 300


def propose_maps(rules: RulesArgument, paths: Sequence[str]) -> Proposal:
    rulebook = as_rulebook(rules)
    reader, everything = Reader(rulebook), wanted_by(rulebook)
    survey = _Survey(rulebook, reader, paths)
    outcomes = Contest([each for wanted in everything for each in survey.candidates(wanted)], reader).settled()
    placed: list[Placed] = []
    unplaced: list[Unplaced] = []
    trials: list[Trial] = []
    for wanted in everything:
        outcome = outcomes.get(wanted, ContestResult())
        if outcome.won:
            found, trial = finished(wanted, outcome, reader)
            if not trial.problems:
                placed.append(found)
                trials.append(trial)
            elif wanted.input:
                choice = Choice(outcome.won[0].candidate.about, found.entries, is_refused=True)
                unplaced.append(Unplaced(wanted.name, leftovers.refusal(trial.problems[0]), (choice,)))
        # An input may be placed in part, and have an even contest for the rest.
        if outcome.tied or (wanted.input and not outcome.won):
            unplaced.append(leftovers.unplaced(wanted, outcome, survey.blocks, survey.finder.labeller))
    warnings, unread = reader.left_unread(trials)
    placed = [
        replace(each, warnings=(*each.warnings, *(warning for name, warning in unread.warnings if name == each.name)))
        for each in placed
    ]
    unused, told = tuple(survey.unused(trials)), tuple(dict.fromkeys(warnings))
    return Proposal(rulebook, tuple(placed), tuple(unplaced), unused, told, tuple(unread.notes))


class _Survey:
    """What the files hold."""

    def __init__(self, rulebook: Rulebook, reader: Reader, paths: Sequence[str]) -> None:
        self.blocks: list[Facets] = []
        self._grids: list[tuple[str, Grid]] = []
        self._series: list[SeriesSheet] = []
        self._passed_over: list[Unused] = []
        self._layouts: dict[tuple[Facets, tuple[Slot, ...]], list[BlockLayout]] = {}
        self.finder = KeyFinder(
            Sheet(Grid(""), FileOptions.model_validate({"path": ""}), Gathering(rulebook), Place(""))
        )
        for path in {os.path.realpath(path): path for path in paths}.values():
            book = reader.book(path)
            for title, is_visible in book.sheets.items():
                if is_visible:
                    self._add(path, book.grid(title), own_unit_names(rulebook))
                else:
                    self._passed_over.append(Unused(book.name, title, "", "a hidden sheet, which was not looked at"))
        # A workbook of series has a sheet that lists them, with a few figures about each.
        ids = {series for sheet in self._series for series in sheet.ids.values()}
        self.blocks = [facets for facets in self.blocks if not any(ids & {*each.distinct} for each in facets.down)]
        mark_twins(self.blocks)
        self._block_counts = Counter(facets.block.path for facets in self.blocks)
        self._texts = {facets: _texts(facets) for facets in self.blocks}

    def _add(self, path: str, grid: Grid, unit_names: frozenset[str]) -> None:
        if series := series_on(path, grid):
            self._series.append(series)
        else:
            self._grids.append((path, grid))
            blocks = find_blocks(path, grid)
            if len(blocks) > _MOST_BLOCKS:
                about = f"{len(blocks):,} separate blocks, which are too many to match"
                self._passed_over.append(Unused(grid.origin.name, grid.origin.sheet, "", about))
            else:
                self.blocks += [Facets(block, unit_names) for block in blocks]

    def candidates(self, wanted: Wanted) -> Iterator[Candidate]:
        for sheet in self._series:
            yield from series_candidates(sheet, wanted)
        for path, grid in self._grids:
            yield from record_candidates(path, grid, wanted)
        for facets in self.blocks if wanted.takes_figures else ():
            # Only words can place a single value or a figure of the business's own.
            needs_words = wanted.input is None or not wanted.indices
            if needs_words and not wanted.vocabulary.match(*self._texts[facets]).score:
                continue
            if (facets, wanted.indices) not in self._layouts:
                self._layouts[facets, wanted.indices] = layouts_of(facets, wanted.indices, self.finder)
            for layout in self._layouts[facets, wanted.indices]:
                yield from candidates_in(layout, wanted, self.finder, self._block_counts[facets.block.path] == 1)

    def unused(self, trials: list[Trial]) -> Iterator[Unused]:
        read: dict[Origin, leftovers.Cells] = {}
        for cell in (cell for trial in trials for cell in trial.cells.values()):
            read.setdefault(cell.origin, set()).add(cell.at)
        for facets in self.blocks:
            yield from leftovers.unused_in(facets, read.get(facets.block.grid.origin, set()))
        for sheet in self._series:
            yield from leftovers.unused_series(sheet, read.get(sheet.grid.origin, set()))
        yield from self._passed_over


def _texts(facets: Facets) -> tuple[str, ...]:
    return tuple(spelling(value) for facet in (*facets.down, *facets.across) for value in facet.distinct[:2000])
