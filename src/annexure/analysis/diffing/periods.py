"""Compares the versions that were in force earlier. A dated case gets those, whatever has since replaced them."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeAlias

from annexure import files
from annexure.analysis.diffing.answer import Answer
from annexure.analysis.diffing.changes import SAME_IN_MEANING, Change
from annexure.analysis.diffing.outcomes import Outcome, Witness
from annexure.errors import AnnexureError, Problem
from annexure.inputs.cases.dating import date_of
from annexure.inputs.cases.layers import read_layers
from annexure.inputs.packs import Pack
from annexure.rulebook.loading import in_force
from annexure.rulebook.model import Rulebook
from annexure.values.writing import long_date

EFFECTIVE_DATE = "effective date"
_BETWEEN_THE_DATES = "a case dated between the two may fare differently, but the date was not shown to be the cause"
_GRAVITY = {False: 0, None: 1, True: 2}


class Comparison(NamedTuple):
    """`unequal` are the statements of both that are not shown to have the same value."""

    changes: tuple[Change, ...]
    answer: Answer
    unequal: frozenset[str] = frozenset()


_Compare: TypeAlias = Callable[[Rulebook, Rulebook], Comparison]


class _Period(NamedTuple):
    """Days on which no version of either takes effect, after the first."""

    words: str
    last: datetime.date

    def of(self, name: str) -> str:
        return f"{name} ({self.words})"


def over_time(old: Rulebook, new: Rulebook, latest: Comparison, compare: _Compare) -> tuple[tuple[Change, ...], Answer]:
    """Adds to the comparison of the `latest` versions whatever else a dated case would meet."""
    changes, answer, earlier = latest.changes, latest.answer, list[Change]()
    old_names = {each.name: each.old_name for each in changes if each.old_name}
    by_day = {datetime.date.max: latest}
    for period in _periods(old, new):
        if _share_a_base(old, new, period.last):
            continue
        was, now = (version_on(each, period.last) for each in (old, new))
        if was and now:
            then = by_day[period.last] = compare(was, now)
            changes = tuple(_with_directions_that_hold(each, then, old_names) for each in changes)
            untold = [each for each in then.changes if not (_is_told(each, latest.changes) or _is_title(each))]
            earlier += [_during(period, each) for each in untold]
            answer = _graver(answer, then.answer._replace(names=tuple(map(period.of, then.answer.names))))
        elif was or now:
            earlier.append(_only_one_in_force(period, was, now))
            by_day[period.last] = Comparison((earlier[-1],), Answer(True))
            answer = _graver(answer, Answer(True, (period.words,)))
    return (*_moved_dates(old, new, by_day, compare), *changes, *earlier), answer


def _periods(old: Rulebook, new: Rulebook) -> Iterator[_Period]:
    """Up to the last date, from which each applies in full. A version that was loaded as at a date stands alone."""
    dates = sorted({each.effective for book in (old, new) for each in book.dated} - {datetime.date.min})
    for first, following in zip([None, *dates], [] if old.as_at or new.as_at else dates, strict=False):
        last = following - datetime.timedelta(1)
        words = f"from {long_date(first)} to {long_date(last)}" if first else f"before {long_date(following)}"
        yield _Period(words, last)


def _share_a_base(old: Rulebook, new: Rulebook, day: datetime.date) -> bool:
    """Whether both come down to one file on that day, as a rulebook and its later amendment do."""

    def base(book: Rulebook) -> str:
        # Each file is followed by the one that it amends.
        for file in book.files:
            header = file.header
            if not (header and header.amends and header.effective_date and header.effective_date > day):
                break
        return file.source.name

    return base(old) == base(new) and all(new.contents.get(name, text) == text for name, text in old.contents.items())


def version_on(rulebook: Rulebook, day: datetime.date) -> Rulebook | None:
    try:
        return in_force(rulebook, day) if any(each.effective > day for each in rulebook.dated) else rulebook
    except AnnexureError:
        return None


def _gist(change: Change) -> object:
    return change.name, change.kind, change.old, change.new


def _is_told(change: Change, latest: tuple[Change, ...]) -> bool:
    """One that is the same in the latest versions may have reached more in its own period."""
    reach = set() if change.kind in SAME_IN_MEANING else set(change.affects)
    return any(_gist(each) == _gist(change) and reach.issubset(each.affects) for each in latest)


def _is_title(change: Change) -> bool:
    return change.what == "rulebook" and change.name == "rulebook"


def _during(period: _Period, change: Change) -> Change:
    """It goes by another name, since the latest versions may have a change of their own to the same statement."""
    return replace(
        change,
        name=period.of(change.name),
        old_name=change.old_name and period.of(change.old_name),
        directions={},
        notes=(f"this is for a case dated {period.words}, as with `as_at = {period.last}`", *change.notes),
    )


def _only_one_in_force(period: _Period, was: Rulebook | None, now: Rulebook | None) -> Change:
    old, new = (Outcome(status="accepted" if each else "refused") for each in (was, now))
    note = f"only the {'old' if was else 'new'} version has rules for a case dated {period.words}"
    witness = Witness(f"as_at = {period.last}", {}, old, new, ({}, {}))
    return Change(period.words, "changed", EFFECTIVE_DATE, None, None, None, witness=witness, notes=(note,))


def _with_directions_that_hold(change: Change, then: Comparison, old_names: Mapping[str, str]) -> Change:
    """A requirement is tighter only if it was no looser in any earlier period, under any of its names."""
    moved = {name for each in then.changes if each.kind not in SAME_IN_MEANING for name in (each.name, *each.affects)}
    ways = {name: way for each in then.changes for name, way in each.directions.items()}
    moved |= then.unequal
    new_names = {each.old_name: each.name for each in then.changes if each.old_name}
    kept = {}
    for name, way in change.directions.items():
        names = {name, old_names.get(name, name)}
        names |= {new_names[each] for each in names if each in new_names}
        if all(ways.get(each) == way for each in moved & names):
            kept[name] = way
    return replace(change, directions=kept)


def _graver(answer: Answer, other: Answer) -> Answer:
    """Doubt about a named figure is graver than doubt about the verdict on the whole."""
    gravest = max(answer, other, key=lambda each: (_GRAVITY[each.can_change], each.can_change or bool(each.names)))
    respelt = tuple(dict.fromkeys((*answer.respelt, *other.respelt)))
    remarks = tuple(dict.fromkeys((*answer.remarks, *other.remarks)))
    return gravest._replace(is_partial=answer.is_partial or other.is_partial, respelt=respelt, remarks=remarks)


class _Move(NamedTuple):
    """The date of a version in the old rulebook and in the new. One with no date applies from the earliest."""

    title: str
    dates: tuple[datetime.date, datetime.date]

    def spans(self, day: datetime.date) -> bool:
        return min(self.dates) <= day < max(self.dates)


def _moves(old: Rulebook, new: Rulebook) -> Iterator[_Move]:
    """Of the versions that have one title in both. An amendment may have the title of its base."""
    before, after = (Counter(_titles_and_dates(each)) for each in (old, new))
    gone, come = sorted((before - after).elements()), sorted((after - before).elements())
    for title in sorted({title for title, _ in gone}):
        was, now = ([day for name, day in each if name == title] for each in (gone, come))
        yield from (_Move(title, dates) for dates in zip(was, now, strict=False))


def _titles_and_dates(rulebook: Rulebook) -> Iterator[tuple[str, datetime.date]]:
    yield from ((each.title, each.effective) for each in rulebook.dated)
    if not ((header := rulebook.files[0].header) and header.effective_date):
        yield rulebook.title, datetime.date.min


def _moved_dates(
    old: Rulebook, new: Rulebook, by_day: Mapping[datetime.date, Comparison], compare: _Compare
) -> Iterator[Change]:
    """`by_day` has each period's comparison, by its last day. There are none for a version loaded as at a date."""
    moves = list(_moves(old, new))
    for move in moves:
        days = set(filter(move.spans, by_day))
        shared = {day for day in days for other in moves if other is not move and other.spans(day)}
        was, now = ("no date" if day == datetime.date.min else f"effective {day}" for day in move.dates)
        moved = Change("effective", "reworded", EFFECTIVE_DATE, None, was, now)
        if not (old.as_at or new.as_at) and all(by_day[day].answer.can_change is False for day in days):
            yield moved
        elif _differ_only_then(days, shared, by_day) and any(
            _matters(book, day, compare) for book, day in zip((old, new), move.dates, strict=True)
        ):
            witness = Witness(f'"{move.title}"', {}, Outcome(status=was), Outcome(status=now), ({}, {}))
            yield replace(moved, kind="changed", witness=witness)
        else:
            yield replace(moved, kind="undecided", notes=(_BETWEEN_THE_DATES,))


def _differ_only_then(
    days: set[datetime.date], shared: set[datetime.date], by_day: Mapping[datetime.date, Comparison]
) -> bool:
    """Whether a difference is met only between a date's two values, where no other date has moved."""
    elsewhere = {_gist(each) for day, then in by_day.items() if day not in days for each in then.changes}
    shown = (each for day in days - shared if by_day[day].answer.can_change for each in by_day[day].changes)
    return any(each.kind in ("changed", "added", "removed") and _gist(each) not in elsewhere for each in shown)


def _matters(rulebook: Rulebook, day: datetime.date, compare: _Compare) -> bool:
    """Whether one version alone takes effect on that day, and is shown to change something from the day before."""
    if day == datetime.date.min or [each.effective for each in rulebook.dated].count(day) != 1:
        return False
    was, now = version_on(rulebook, day - datetime.timedelta(1)), version_on(rulebook, day)
    return bool(compare(was, now).answer.can_change if was and now else was or now)


def date_set_aside(case: Path, old: Rulebook, new: Rulebook) -> datetime.date | None:
    """The case's date, where `check` would run it under an earlier version than its cost is worked out with."""
    dates = [each.effective for book in (old, new) for each in book.dated if each.is_applied]
    return day if dates and (day := _date_of(case)) and day < max(dates) else None


def warning_of_date(day: datetime.date) -> Problem:
    message = f"the case is as at {long_date(day)}, but is run here under the versions given, with later amendments"
    return Problem(message, None, "for its cost on that date, compare the files that were then in force")


def _date_of(case: Path) -> datetime.date | None:
    if not files.is_pack(case):
        return date_of(read_layers(case)[-1])
    pack = Pack(case)
    with pack.in_place_of_the_disk():
        return pack.contents.as_at or _date_of(pack.path_of(pack.contents.case))
