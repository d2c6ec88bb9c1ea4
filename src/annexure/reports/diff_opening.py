"""What a comparison opens with: the verdict's movement, what it costs, and what took the place of what."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from annexure.analysis.check import CheckResult
from annexure.analysis.diffing.changes import Change
from annexure.analysis.diffing.currencies import in_other_currencies
from annexure.analysis.diffing.diff import DiffResult
from annexure.analysis.diffing.impact import Impact, Movement
from annexure.analysis.provenance import calendar_of
from annexure.errors import cite, counted
from annexure.reports import phrases
from annexure.reports.diff_movements import MovedTable, figure_row, requirement_row, result_tables
from annexure.reports.diff_phrases import NOUNS, as_today, on_condition
from annexure.reports.file_names import FileNames
from annexure.values.writing import long_date

NOT_A_CLAIM = "These are paired only because they share a clause. That does not mean that they have the same effect."
_NOTHING_MOVES = (
    "No requirement, result or definition that both versions work out for this case moves. "
    "That leaves out inputs, functions, notes and warnings."
)
_NOT_CONVERTED = "The two versions are in different currencies. No amount here is converted from one to the other."
_RESCALED = "Headroom differs here, but no requirement can pass under one version and fail under the other."
_MOST_IN_A_TABLE, _MOST_IN_ALL = 6, 14


class Opening(NamedTuple):
    """`rest` says what else moves, or that nothing does."""

    verdict: str
    case: str
    caveats: Sequence[str]
    costs: Sequence[MovedTable]
    rest: str


class Replacement(NamedTuple):
    """Statements of one kind that left a clause, and those that joined it."""

    clause: str
    removed: Sequence[Change]
    added: Sequence[Change]


def provenance(impact: Impact) -> str:
    return phrases.provenance(calendar_of(*impact.old.runs, *impact.new.runs))


def opening(result: DiffResult, impact: Impact) -> Opening:
    """Breaches and results, or failing those, the headroom and the last figures that move."""
    results = result_tables(result, impact)
    in_doubt = [each for each in impact.requirements if {each.old_status, each.new_status} & {"fail", "undecided"}]
    tables = [*_by_requirement(in_doubt, result), *results]
    if not tables:
        last = MovedTable("Figures", [figure_row(each, impact) for each in _last_figures(impact)])
        tables = [*_by_requirement(impact.requirements, result), last]
    costs = list(_first_rows(tables))
    moving = len(impact.requirements) + len(impact.figures) + sum(len(table.rows) for table in results)
    more = moving - sum(len(table.rows) for table in costs)
    rest = f"{counted(more, 'more movement')} {'is' if more == 1 else 'are'} listed at the end." * bool(more)
    case = impact.new.case
    return Opening(
        _verdict(result, impact),
        case.title or "Untitled case",
        [
            *phrases.caveats(case),
            *[_NOT_CONVERTED] * in_other_currencies(result.old, result.new),
            *[_RESCALED] * (result.same and any(each.old and each.new for each in impact.requirements)),
        ],
        costs,
        rest if moving else on_condition(["with later amendments"] * bool(result.own_date), _NOTHING_MOVES),
    )


def _verdict(result: DiffResult, impact: Impact) -> str:
    """A dated case's own verdict comes first, since that is the one that `check` gives."""
    latest, assumed = _movement_of_verdict((impact.old, impact.new)), as_today(result)
    if not (dated := result.own_date):
        return on_condition(assumed, latest)
    day = f"on the case's own date, {long_date(dated.day)}"
    own = _movement_of_verdict(dated.results) if dated.results else "At least one version cannot run it."
    later = on_condition(["with later amendments, as in the figures below"], latest)
    return f"{on_condition([*assumed, day], own)} {later}"


def _movement_of_verdict(results: Sequence[CheckResult]) -> str:
    old, new = (
        each.verdict if any(found.status != "not applicable" for found in each.requirements) else None
        for each in results
    )
    if old and new:
        return f"The verdict stays {new}." if old == new else f"The verdict goes from {old} to {new}."
    if old:
        return f"The verdict was {old}, and now no requirement applies."
    if new:
        return f"No requirement applied before, and the verdict is now {new}."
    return "No requirement applies under either version, so there is no verdict."


def _by_requirement(movements: Sequence[Movement], result: DiffResult) -> Iterator[MovedTable]:
    """A new breach comes first."""
    by_name: dict[str, list[Movement]] = {}
    for each in sorted(movements, key=lambda each: (each.new_status != "fail", each.old_status == "fail")):
        by_name.setdefault(each.name, []).append(each)
    for name, own in by_name.items():
        entry = result.new.requirements.get(name) or result.old.requirements[name]
        lead = f"{cite(entry.clause, capital=True)}: " if entry.clause else ""
        heading = lead + (entry.caption or f"The requirement {name}")
        if entry.safeguard:
            heading = f"The drafter's safeguard, which is no part of the instrument: {entry.caption or name}"
        yield MovedTable(heading, [requirement_row(each, result) for each in own])


def _last_figures(impact: Impact) -> list[Movement]:
    """Those from which no other moving figure is worked out."""
    rulebook, names = impact.new.case.rulebook, {each.name for each in impact.figures}
    earlier = {used for name in names for used in rulebook.upstream(name) - {name}}
    return [each for each in impact.figures if each.name not in earlier]


def _first_rows(tables: Sequence[MovedTable]) -> Iterator[MovedTable]:
    room = _MOST_IN_ALL
    for table in tables:
        if rows := [row._replace(parts=()) for row in table.rows[: min(room, _MOST_IN_A_TABLE)]]:
            room -= len(rows)
            yield MovedTable(table.heading, rows)


def file_names(result: DiffResult) -> FileNames:
    return FileNames(result.impact.new.case if result.impact else result.new, result.sources)


def grouped(result: DiffResult) -> list[Change | Replacement]:
    """Every change, with those that were removed set beside those of their kind that their clause gained."""

    def place(change: Change) -> tuple[str | None, str]:
        return change.clause, NOUNS.get(change.what, change.what)

    found: list[Change | Replacement] = []
    for change in result.changes:
        is_lone = change.clause and change.kind in ("added", "removed")
        removed, added = (
            [each for each in result.changes if each.kind == kind and place(each) == place(change)] if is_lone else []
            for kind in ("removed", "added")
        )
        if not (change.clause and removed and added):
            found.append(change)
        elif change is added[0]:
            found.append(Replacement(change.clause, removed, added))
    return found


def replacements(result: DiffResult) -> list[Replacement]:
    """Those to open with, requirements first. Readings are left to the list of changes, since they are long."""
    found = [each for each in grouped(result) if isinstance(each, Replacement) and each.added[0].what != "reading"]
    return sorted(found, key=lambda each: each.added[0].what != "require")


def in_order(result: DiffResult) -> Iterator[Change]:
    for each in grouped(result):
        yield from (*each.removed, *each.added) if isinstance(each, Replacement) else (each,)


def caption(change: Change, result: DiffResult) -> str:
    """The drafter's own words for it, from the latest version that has it."""
    entry = (result.old if change.kind == "removed" else result.new).declared.get(change.name)
    return entry.caption if entry and entry.keyword == change.what else ""


def in_its_own_words(change: Change, result: DiffResult) -> str:
    named = f"{NOUNS.get(change.what, change.what)} {change.name}"
    return f"{words} ({named})" if (words := caption(change, result)) else f"The {named}."
