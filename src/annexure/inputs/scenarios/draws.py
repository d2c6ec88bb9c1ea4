"""Scenarios drawn at random, or laid out on a grid."""

from __future__ import annotations

import math
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
    form = match[1]
    cells = [Cell(part.strip().strip('"')) for part in match[2].split(",")]
    if form in ("choice", "each"):
        options = [Cell(varied.read(gathering, cell), style=_BASE) for cell in cells]
        return _Draw(form, options=column_of(gathering, varied, options))
    if not varied.is_number or (is_whole(varied.slot.type) and form not in ("uniform", "grid")):
        raise Fault(f"{varied.label} cannot be drawn from `{form}`", "list its values with `choice` or `each`")
    draw = None
    if len(cells) == _FORMS[form].count(",") + 1:
        draw = _grid(gathering, varied, cells) if form == "grid" else _distribution(gathering, varied, form, cells)
    if draw is None:
        raise Fault(f"`{text}` does not fit its form", f"write it as {_FORMS[form]}")
    return draw


def _grid(gathering: Gathering, varied: SweptInput, cells: list[Cell]) -> _Draw | None:
    first, last = (as_exact(varied.read(gathering, cell)) for cell in cells[:2])
    count = gathering.converter.typed(cells[2], quantity(PLAIN))
    if not isinstance(count, int) or count not in range(2, limits.COLLECTION + 1):
        return None
    points = (first + Fraction(last - first) * at / (count - 1) for at in range(count))
    most = Fraction(10**300)
    # A point that no short decimal equals is taken as the nearest that a float holds.
    return _Draw("grid", options=Column(np.array([float(max(min(point, most), -most)) for point in points])))


def _distribution(gathering: Gathering, varied: SweptInput, form: str, cells: list[Cell]) -> _Draw | None:
    numbers = [as_exact(varied.read(gathering, cell)) for cell in cells]
    if form == "normal":
        is_sound = numbers[1] >= 0
    else:
        is_sound = numbers == sorted(numbers) and (form != "triangular" or numbers[0] != numbers[2])
    if not is_sound:
        return None
    if any(abs(Fraction(number)) > 10**15 for number in numbers):
        raise Fault("these numbers are too large to draw from", "keep them under 1e15")
    if is_whole(varied.slot.type):
        return _Draw("integers", (numbers[0], numbers[1] + 1))
    return _Draw(form, tuple(map(float, numbers)))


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
    repeats = DEFAULT_COUNT if count is None else count
    if all(draw.grid_size for draw in parsed):
        repeats = 1
    total = repeats * math.prod(draw.grid_size or 1 for draw in parsed)
    if not 0 < total <= _MOST_SCENARIOS:
        raise AnnexureError(
            Fault(f"that makes {total:,} scenarios", "choose a count from 1 up, or a smaller grid").at(None)
        )

    return Scenarios(varied, total, _batches(varied, parsed, total, seed))


def _batches(varied: Sequence[SweptInput], draws: list[_Draw], total: int, seed: int) -> Iterator[Batch]:
    streams = [np.random.default_rng([seed, zlib.crc32(repr(each.ref).encode())]) for each in varied]
    for first in range(0, total, BATCH):
        size, stride, columns = min(BATCH, total - first), total, []
        for draw, stream in zip(draws, streams, strict=True):
            if draw.options is None:
                columns.append(Column(getattr(stream, draw.form)(*draw.numbers, size=size).astype(float)))
            elif draw.grid_size:
                stride //= draw.grid_size
                columns.append(_picked(draw.options, np.arange(first, first + size) // stride % draw.grid_size))
            else:
                columns.append(_picked(draw.options, stream.integers(len(draw.options.values), size=size)))
        yield Batch(columns, {})


def _picked(options: Column, picks: NDArray[np.int64]) -> Column:
    rows = np.flatnonzero(np.isin(picks, list(options.exact))) if options.exact else ()
    return Column(options.values[picks], options.labels, {int(row): options.exact[picks[row]] for row in rows})
