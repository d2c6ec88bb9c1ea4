"""What each column of a file of scenarios is for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from annexure.errors import AnnexureError, Place, Problem, listed, suggest
from annexure.inputs.scenarios.columns import Batch, Column, SweptInput, varied_inputs
from annexure.rulebook.model import Rulebook, Slot
from annexure.rulebook.types import NUMBER
from annexure.values.labels import fold

# Columns that name a scenario. They are carried through to the output.
_LABELS = ("scenario", "id", "name", "label", "note", "notes", "description")
HEADER_UNIT = re.compile(r"(.*?[\w\]])\s*\(([^()]*)\)\s*")


class Extras(NamedTuple):
    """The headers of columns that need not be inputs, and whether the rows are parts of one whole."""

    carried: tuple[str, ...] = ()
    weight: str | None = None
    are_added_up: bool = False


class Roles(NamedTuple):
    """By column. `figures` has the inputs, and after them the weight if that is not one."""

    inputs: dict[int, SweptInput]
    figures: dict[int, SweptInput]
    carried: dict[int, str]
    weight: int | None

    def batch(self, columns: list[Column], carried: dict[str, Sequence[str]]) -> Batch:
        """From a column for each of `figures`."""
        weights = None if self.weight is None else columns[list(self.figures).index(self.weight)].values
        return Batch(columns[: len(self.inputs)], carried, weights)


def without_unit(header: str) -> str:
    return match[1] if (match := HEADER_UNIT.fullmatch(header)) else header


def is_header_of(header: str, asked: str) -> bool:
    return fold(asked) in (fold(header), fold(without_unit(header)))


def roles_of(rulebook: Rulebook, headers: list[tuple[int, str, Place]], extras: Extras) -> Roles:
    asked = {name: _column_called(name, headers) for name in (*extras.carried, *filter(None, [extras.weight]))}
    carried = {
        at: text
        for at, text, _ in headers
        if (text.casefold() in _LABELS or at in asked.values())
        and re.split(r"\s*[\[(]", text)[0] not in rulebook.inputs
    }
    others = [each for each in headers if each[0] not in carried]
    if not others:
        remedy = "head each with one, such as X[2016]"
        raise AnnexureError(Problem("no column is headed by an input", headers[0][2], remedy))
    inputs = dict(zip((at for at, _, _ in others), _inputs(rulebook, others), strict=True))
    weight = asked[extras.weight] if extras.weight else None
    if weight is None or (weight in inputs and inputs[weight].is_number):
        return Roles(inputs, inputs, carried, weight)
    if weight in inputs:
        raise AnnexureError(Problem(f"`{extras.weight}` is not a number", headers[0][2], "give --weight a count"))
    count = SweptInput(carried[weight], ("", ()), Slot(without_unit(carried[weight]), NUMBER))
    return Roles(inputs, {**inputs, weight: count}, carried, weight)


def _inputs(rulebook: Rulebook, headers: list[tuple[int, str, Place]]) -> list[SweptInput]:
    try:
        return varied_inputs(rulebook, [(without_unit(text), place) for _, text, place in headers])
    except AnnexureError as error:
        hint = "; a column that is not an input can be kept with --carry"
        unknown = [place for _, text, place in headers if re.split(r"\s*[\[(]", text)[0] not in rulebook.inputs]
        problems = [
            replace(each, remedy=f"{each.remedy}{hint}") if each.place in unknown and each.remedy else each
            for each in error.problems
        ]
        raise AnnexureError(*problems) from None


def _column_called(name: str, headers: list[tuple[int, str, Place]]) -> int:
    found = [at for at, text, _ in headers if is_header_of(text, name)]
    if len(found) == 1:
        return found[0]
    known = [text for _, text, _ in headers]
    remedy = "give them different headers" if found else suggest(name, known, f"the columns are {listed(known)}")
    message = f"{'more than one' if found else 'no'} column is headed `{name}`"
    raise AnnexureError(Problem(message, Place(headers[0][2].file), remedy))
