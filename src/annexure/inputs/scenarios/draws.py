"""Scenarios drawn at random, or laid out on a grid."""

from __future__ import annotations

import math
import re
import zlib
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from annexure import limits
from annexure.errors import AnnexureError, Fault, Place, suggest
from annexure.inputs.cells.cell import Cell, Style
from annexure.inputs.gathering import Gathering
from annexure.inputs.scenarios.columns import BATCH, Batch, Column, Scenarios, SweptInput, column_of, varied_inputs
from annexure.rulebook.model import Rulebook
from annexure.rulebook.types import is_whole, quantity
from annexure.values.collections import as_exact
from annexure.values.units import PLAIN

DEFAULT_COUNT = 10_000
_FORMS = {
    "uniform": "uniform(lowest, highest)",
    "normal": "normal(mean, standard deviation)",
    "triangular": "triangular(lowest, likeliest, highest)",
    "grid": "grid(first, last, how many)",
    "choice": "choice(a, b, …)",
    "each": "each(a, b, …)",
}
_MOST_SCENARIOS = 10**12
_BASE = Style(factor=Fraction(1))


class _Draw(NamedTuple):
    """Either `numbers` for a distribution, or `options` to choose among or to go through."""

    form: str
    numbers: tuple[Any, ...] = ()
    options: Column | None = None

    @property
    def grid_size(self) -> int:
        return len(self.options.values) if self.options and self.form != "choice" else 0


def _parsed(gathering: Gathering, varied: SweptInput, text: str) -> _Draw:
    match = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text)
    if match is None or match[1] not in _FORMS:
        remedy = suggest(match[1] if match else text, _FORMS, f"write one of {', '.join(_FORMS.values())}")
        raise Fault(f"`{text}` is no way to draw values", remedy)
    form, kind = match[1], varied.slot.type
    cells = [Cell(part.strip().strip('"')) for part in match[2].split(",")]
    wrong = Fault(f"`{text}` does not fit its form", f"write it as {_FORMS[form]}")
    if form in ("choice", "each"):
        return _Draw(
            form,
            options=column_of(gathering, varied, [Cell(varied.read(gathering, cell), style=_BASE) for cell in cells]),
        )
    if not varied.is_number or (is_whole(kind) and form not in ("uniform", "grid")):
        raise Fault(f"{varied.label} cannot be drawn from `{form}`", "list its values with `choice` or `each`")
    if len(cells) != _FORMS[form].count(",") + 1:
        raise wrong
    numbers = [as_exact(varied.read(gathering, cell)) for cell in cells[: 2 if form == "grid" else 3]]
    if form == "grid":
        count = gathering.converter.typed(cells[2], quantity(PLAIN))
        if not isinstance(count, int) or count not in range(2, limits.COLLECTION + 1):
            raise wrong
        points = (numbers[0] + Fraction(numbers[1] - numbers[0]) * at / (count - 1) for at in range(count))
        most = Fraction(10**300)
        # A point that no short decimal equals is taken as the nearest that a float holds.
        return _Draw(form, options=Column(np.array([float(max(min(point, most), -most)) for point in points])))
    if (
        numbers[1] < 0
        if form == "normal"
        else numbers != sorted(numbers) or (form == "triangular" and numbers[0] == numbers[2])
    ):
        raise wrong
    if any(abs(Fraction(number)) > 10**15 for number in numbers):
        raise Fault("these numbers are too large to draw from", "keep them under 1e15")
    return (
        _Draw("integers", (numbers[0], numbers[1] + 1)) if is_whole(kind) else _Draw(form, tuple(map(float, numbers)))
    )


def draw_scenarios(rulebook: Rulebook, draws: Mapping[str, str], count: int | None, seed: int) -> Scenarios:
    """Grids are crossed, with `count` draws at each point. Each input has a stream of its own, so adding another
    leaves its values as they were."""
    places = [Place(f"--draw {name}={text}") for name, text in draws.items()]
    varied, gathering, parsed = varied_inputs(rulebook, list(zip(draws, places, strict=True))), Gathering(rulebook), []
    for each, text, place in zip(varied, draws.values(), places, strict=True):
        try:
            parsed.append(_parsed(gathering, each, text))
        except Fault as fault:
            gathering.problems.append(fault.at(place))
    if gathering.problems:
        raise AnnexureError(*gathering.problems)
    repeats = 1 if all(draw.grid_size for draw in parsed) else DEFAULT_COUNT if count is None else count
    total = repeats * math.prod(draw.grid_size or 1 for draw in parsed)
    if not 0 < total <= _MOST_SCENARIOS:
        raise AnnexureError(
            Fault(f"that makes {total:,} scenarios", "choose a count from 1 up, or a smaller grid").at(None)
        )

    def batches() -> Iterator[Batch]:
        streams = [np.random.default_rng([seed, zlib.crc32(repr(each.ref).encode())]) for each in varied]
        for first in range(0, total, BATCH):
            size, stride, columns = min(BATCH, total - first), total, []
            for draw, stream in zip(parsed, streams, strict=True):
                if draw.options is None:
                    columns.append(Column(getattr(stream, draw.form)(*draw.numbers, size=size).astype(float)))
                    continue
                stride //= draw.grid_size or 1
                picks = (
                    np.arange(first, first + size) // stride % draw.grid_size
                    if draw.grid_size
                    else stream.integers(len(draw.options.values), size=size)
                )
                exact = draw.options.exact
                rows = np.flatnonzero(np.isin(picks, list(exact))) if exact else ()
                columns.append(
                    Column(
                        draw.options.values[picks], draw.options.labels, {int(row): exact[picks[row]] for row in rows}
                    )
                )
            yield Batch(columns, {})

    return Scenarios(varied, total, batches())
