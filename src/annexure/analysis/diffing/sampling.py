"""Plausible inputs, made up as a formula asks for them."""

from __future__ import annotations

import datetime
import random
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from annexure.analysis.diffing.spellings import repeated_rows
from annexure.engine.backends.crossings import simplest_between
from annexure.rulebook import model, nodes, types
from annexure.rulebook.model import Input, Slot
from annexure.values.calendar import Month, add_days, add_months
from annexure.values.collections import Items, Key, Value, as_exact, ordinal
from annexure.values.numbers import Exact, tidy

# Numbers that leave a short decimal when divided by, so that a boundary can be typed.
_ROUND = (1, 2, 4, 5, 8, 10, 20, 25)


class Records(tuple[Mapping[str, Value], ...]):
    """A table as plain records, since each rulebook needs rows of its own."""


def _parts_of(entries: list[model.Declared]) -> list[nodes.Expr]:
    return [part for entry in entries for formula in entry.formulas() for part in nodes.walk(formula)]


def _tested(entries: list[model.Declared]) -> set[str]:
    """The names that `has` asks about, and those that they rest on."""
    calls = [part for part in _parts_of(entries) if isinstance(part, nodes.BuiltinCall) and part.tag == "has"]
    tested = {name for call in calls for name in nodes.names_in(call)}
    for entry in reversed(entries):
        if entry.name in tested:
            tested.update(entry.mentions)
    return tested


def _listed(slot: Slot, ends: list[Value]) -> Sequence[Value]:
    """All that is allowed, where that is a short list."""
    if slot.type.labels:
        return slot.type.labels
    for operator, limit in slot.bounds:
        if operator == "in" and isinstance(limit, Items):
            return limit
    if types.is_whole(slot.type) and len(ends) > 1:
        low, high = as_exact(ends[0]), as_exact(ends[-1])
        if high - low < 200:
            return range(int(low), int(high) + 1)
    return ()


def _is_near(day: datetime.date | Month) -> bool:
    """9999-12-31 stands for "no end", and has no days after it."""
    return 1000 < day.year < 3000


def _with_neighbours(end: Value) -> tuple[Value, ...]:
    if isinstance(end, datetime.date | Month):
        return (end, add_months(end, 3), add_months(end, -3)) if _is_near(end) else (end,)
    return end, as_exact(end) + 1, as_exact(end) - 1


def retyped_columns(versions: Sequence[Input]) -> set[str]:
    """Those that hold another kind of value in each version of a table, such as a year and then text."""
    families = {slot.name: slot.type.family for slot in versions[0].columns}
    return {slot.name for slot in versions[-1].columns if families.get(slot.name, slot.type.family) != slot.type.family}


class Hints:
    """The literals in the formulas concerned, which is where their behaviour changes."""

    def __init__(self, entries: list[model.Declared]) -> None:
        self.literals = [part for part in _parts_of(entries) if isinstance(part, nodes.Literal)]
        values = list(dict.fromkeys(part.value for part in self.literals))
        self.labels = [value for value in values if isinstance(value, str) and 0 < len(value.strip()) < 40]
        self.counts = [value for value in values if type(value) is int and 0 < value <= 400]
        self.dates = [value for value in values if isinstance(value, datetime.date) and _is_near(value)]
        years = {value for value in values if type(value) is int and 1900 < value < 2200}
        self.years = sorted(years | {day.year for day in self.dates}) or [2016]
        self.tested = _tested(entries)
        # Inputs that are never to be given.
        self.left_out: set[str] = set()

    def numbers(self, kind: types.Scalar) -> list[Exact]:
        fitting = [part for part in self.literals if part.is_quantity and part.unit.dimension == kind.unit.dimension]
        found = [as_exact(part.value) for part in fitting if part.unit.is_rate == kind.unit.is_rate or not part.value]
        return [value for value in found if not types.is_whole(kind) or type(value) is int]


class Sampler:
    """The same `round` always gives the same values. The first rounds are the plainest; later ones visit each year
    and label in turn, the literals and the bounds, and finer decimals."""

    def __init__(self, hints: Hints, round: int) -> None:
        self.hints, self.round, self.random = hints, round, random.Random(round)
        self._counts: dict[str, int] = {}

    @property
    def year(self) -> int:
        years = sorted({year + offset for year in self.hints.years for offset in (0, 1, -1)})
        return self.hints.years[-1] if not self.round else years[(self.round + self.round // len(years)) % len(years)]

    @property
    def rows(self) -> int:
        """Later rounds try tables as long as the literals, which may be a least or greatest count."""
        if self.round > 7 and self.round % 2 and self.hints.counts:
            return min(self.random.choice(self.hints.counts) + self.random.choice((-1, 0, 1)), 120)
        return 3 + self.round % 6

    def value(self, slots: list[Slot], key: Key = ()) -> Value:
        """Within the bounds of every slot, or None if no such value turns up."""
        self._counts[slots[0].name] = count = self._counts.get(slots[0].name, 0) + 1
        for candidate in self._candidates(slots[0], key, count + len(self._counts)):
            if all(slot.admits(candidate) and candidate in (slot.type.labels or (candidate,)) for slot in slots):
                return candidate
        return None

    def _candidates(self, slot: Slot, key: Key, count: int) -> Iterator[Value]:
        kind, pick = slot.type, self.random.choice
        ends = sorted((limit for operator, limit in slot.bounds if operator[0] in "<>"), key=ordinal)
        if listed := _listed(slot, ends):
            goes_in_turn = self.round < 2 * len(listed) and not key
            yield listed[self.round % len(listed)] if goes_in_turn else pick(listed)
            yield from listed
        elif kind.family == "number" and kind.kind not in ("year", "financial_year"):
            yield from self._numbers(slot, key, count, [as_exact(end) for end in ends])
        elif kind.kind == "flag":
            yield from (self.random.random() < 0.4, True, False)
        elif kind.kind == "text":
            yield from (pick([*self.hints.labels, "A", "B"]), "A", "B")
        else:
            yield self._period(kind.kind, key)
            for end in ends:
                yield from _with_neighbours(end)

    def _period(self, kind: str, key: Key) -> Value:
        pick = self.random.choice
        day = datetime.date(self.year, pick(range(1, 13)), 1) - datetime.timedelta(pick((0, 1, 14)))
        if self.round % 3 and self.hints.dates:
            # A literal may be a number of days, months or years from a literal date.
            count = pick([0, *self.hints.counts]) * pick((1, -1))
            moves = (add_days, add_months, lambda start, years: add_months(start, 12 * (years % 100)))
            day = add_days(pick(moves)(pick(self.hints.dates), count), pick((-1, 0, 0, 1)))  # type: ignore[arg-type]
        later = day.replace(day=1, year=day.year + pick(range(1, 12))) if key and self.round % 2 else day
        periods: dict[str, Value] = {
            "date": later,
            "month": Month(day.year, day.month),
            "quarter": Month(day.year, (day.month + 2) // 3 * 3),
        }
        return periods.get(kind, self.year)

    def _numbers(self, slot: Slot, key: Key, count: int, ends: list[Exact]) -> Iterator[Value]:
        kind, pick = slot.type, self.random.choice
        one = Fraction(1, 100) if kind.unit.is_rate else kind.unit.scale
        special, nudges = self.hints.numbers(kind) + ends, [way * one for way in (0, 0, 0, 1, -1)]
        if special and self.round > 3 and self.random.random() < 0.3:
            yield tidy(pick(special) + pick(nudges))
        # A plain number by month or quarter is most likely a price index.
        if kind == types.NUMBER and key and isinstance(key[-1], Month):
            yield self._price_index(count)
        amount = self._amount(kind, count)
        yield tidy(amount * one)
        if len(ends) > 1:
            width = Fraction(ends[-1] - ends[0], 10)
            start = ends[0] + width * self.random.randrange(1, 9)
            if not types.is_whole(kind):
                yield simplest_between(start, start + width)
        for end in ends:
            yield from (tidy(end + abs(amount) * one), tidy(end - abs(amount) * one), end)

    def _price_index(self, count: int) -> int:
        if self.round % 4 == 1:
            return self.random.choice((100, 100, 125))
        return 100 + count + (self.random.randrange(8) if self.round else 0)

    def _amount(self, kind: types.Scalar, count: int) -> Fraction:
        """In the declared unit."""
        style = self.round % 4
        if not self.round:
            return Fraction(count + 1)
        amount = Fraction(self.random.choice(_ROUND) if style == 1 else self.random.randrange(1, 13))
        if style == 3 and not types.is_whole(kind):
            amount = Fraction(self.random.randrange(1000, 120_000), 10_000)
        if self.round > 11 and self.random.random() < 0.25:
            amount *= self.random.choice((0, -1, -1, 100, 10_000))
        return amount

    def records(self, versions: list[Input]) -> Records:
        """A table with the columns of every version, but for those that no one value can fill."""
        columns: dict[str, list[Slot]] = {}
        retyped = retyped_columns(versions)
        for slot in (slot for version in versions for slot in version.columns if slot.name not in retyped):
            columns.setdefault(slot.name, []).append(slot)
        records = [{name: self.value(slots, (row,)) for name, slots in columns.items()} for row in range(self.rows)]
        rows = [{name: each for name, each in record.items() if each is not None} for record in records]
        repeats = {number for version in versions for number in repeated_rows(version, rows)}
        return Records(row for number, row in enumerate(rows, 1) if number not in repeats)

    def leaves_out(self, versions: list[Input]) -> bool:
        """Now and then, where the rules can do without the input."""
        if versions[0].name in self.hints.left_out:
            return True
        if versions[0].name not in self.hints.tested and any(each.default is None for each in versions):
            return False
        favours_default = versions[0].default is not None and self.round % 2
        return self.random.random() < (0.8 if favours_default else 0.3)

    def keys(self, slot: Slot) -> Sequence[Value]:
        kind, count = slot.type, 2 + self.round % 2 * self.random.randrange(3)
        if kind.labels:
            return list(kind.labels[:12])
        if kind.kind == "text":
            return [*self.hints.labels, "A", "B"][:count]
        if kind.kind in ("year", "financial_year"):
            return list(range(self.year - count + 1, self.year + 1))
        if kind.family == "number":
            return list(range(1, count + 1)) if self.round % 3 < 2 else [1, 5, 12]
        if self.round % 4 == 2:
            months = [Month(self.year, month) for month in range(3, 13, 3 if kind.kind == "quarter" else 1)]
            return (self.hints.dates or [datetime.date(self.year, 1, 1)]) if kind.kind == "date" else list(months)
        years = range(self.year - count, self.year + 1) if self.round % 2 else (self.year - 12, self.year + 1)
        return [datetime.date(year, 12, 31) if kind.kind == "date" else Month(year, 12) for year in years]
