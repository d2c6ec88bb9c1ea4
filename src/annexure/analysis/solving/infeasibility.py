"""Shows that linear rows cannot all hold, by multipliers that add them up to something false (Farkas's lemma)."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from annexure.analysis.solving import highs
from annexure.analysis.solving.programme import Box, Column, Programme, Row
from annexure.values.numbers import Exact


def rows_in_conflict(columns: Sequence[Column], rows: Sequence[Row]) -> list[int] | None:
    """The positions of some rows that are proved to have no solution, or None if there is no such proof."""
    if never := [position for position, row in enumerate(rows) if not row.slopes and not row.holds(())]:
        return never[:1]
    box, limits = Box(columns), dict[int, dict[bool, int]]()
    for position, row in enumerate(rows):
        if len(row.slopes) == 1:
            ((at, slope),) = row.slopes.items()
            before = box.lows[at], box.highs[at]
            box.narrow(row)
            if before != (box.lows[at], box.highs[at]):
                limits.setdefault(at, {})[slope > 0] = position
            if box.is_empty_at(at):
                return sorted(limits[at].values())
    shared = [position for position, row in enumerate(rows) if len(row.slopes) > 1]
    tightest = [position for sides in limits.values() for position in sides.values()]
    if (multipliers := _proof(columns, [rows[at] for at in shared], [rows[at] for at in tightest])) is None:
        return None
    used = [position for position, multiplier in zip(shared, multipliers, strict=True) if multiplier > 0]
    touched = {at for position in used for at in rows[position].slopes}
    beside = [position for at in touched for position in limits.get(at, {}).values()]
    is_enough = _proof(columns, [rows[at] for at in used], [rows[at] for at in beside]) is not None
    return sorted([*used, *beside] if is_enough else [*shared, *tightest])


def _proof(columns: Sequence[Column], shared: Sequence[Row], limits: Sequence[Row]) -> list[Exact] | None:
    """Each shared row may fall short by a common share of its size. The least share is then proved to be above zero."""
    share = len(columns)
    sizes = [max(abs(Fraction(slope * columns[at].size)) for at, slope in row.slopes.items()) for row in shared]
    eased = [Row({**row.slopes, share: size}, row.constant) for row, size in zip(shared, sizes, strict=True)]
    closed = [Row(row.slopes, row.constant) for row in limits]
    plain = [*(column._replace(weight=0) for column in columns), Column(0, 1)]
    programme = Programme(plain, [*eased, *closed, Row({share: 1})], Row({share: 1}))
    best = highs.relaxed(programme, {})
    if not best.values or best.values[share] <= 0:
        return None
    floor = programme.floor_from(best.multipliers, best.values[share])
    return best.multipliers if floor is not None and floor > 0 else None
