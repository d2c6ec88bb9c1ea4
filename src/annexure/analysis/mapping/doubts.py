"""What a person should know of the figures that an input was given: how they are qualified, and what came second."""

from __future__ import annotations

from collections.abc import Iterator

from annexure.analysis.mapping.candidates import Candidate
from annexure.analysis.mapping.cell_kinds import CellKind, kind_of
from annexure.analysis.mapping.contest import ContestResult, Tried
from annexure.errors import listed
from annexure.inputs.cells.cell import Cell
from annexure.inputs.formats.areas import cell_name
from annexure.inputs.unread.quotation import excerpt

_NEAR_ROWS = 3


def doubts_about(outcome: ContestResult) -> Iterator[str]:
    for candidate in (each.candidate for each in outcome.won):
        said = dict.fromkeys((*candidate.qualifiers, *candidate.unexplained()))
        if not said:
            continue
        words = listed([excerpt(text) for text in said if sum(text in other for other in said) == 1], most=6)
        doubt = f"The sheet says {words} of {candidate.about}, and the rulebook does not, so it may be another figure."
        if candidate.qualifiers and outcome.runner_up is None and (near := _neighbours(candidate)):
            doubt += f" Near it: {'; '.join(near)}."
        yield doubt
    if outcome.runner_up:
        yield _of_runner_up(outcome.runner_up, outcome.won)


def _of_runner_up(other: Tried, won: list[Tried]) -> str:
    values = {key: value for each in won for key, value in each.trial.values.items()}
    cells = {key: cell for each in won for key, cell in each.trial.cells.items()}
    differing = [key for key, value in other.trial.values.items() if values.get(key) != value]
    key = next((key for key in differing if key in cells), differing[0])
    cell = other.trial.cells[key]
    doubt = f"It could also be {other.candidate.about}. That has {cell.written} in {cell.place.cell}"
    if key in cells:
        return f"{doubt}, where {cells[key].written} was read."
    return f"{doubt}, for a key that was not read."


def _neighbours(candidate: Candidate) -> list[str]:
    """The labelled figures just above and below a single one. The unqualified figure may go by other words."""
    if len(candidate.rows) > 1 or len(candidate.columns) > 1:
        return []
    grid, own, column = candidate.grid, candidate.rows[0], candidate.columns[0]
    found = []
    for row in range(max(own - _NEAR_ROWS, 0), min(own + _NEAR_ROWS + 1, len(grid.rows))):
        label = next((text for text in grid.rows[row][:column] if isinstance(text, str)), None)
        value = grid.at(row, column)
        if row != own and label and value is not None and kind_of(value) is CellKind.AMOUNT:
            found.append(f"{cell_name(row, column)}, {excerpt(label)}, has {Cell(value).written}")
    return found
