"""`diff`: what changed in meaning between two rulebooks, and what that does to a case."""

from __future__ import annotations

import copy
import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from annexure import files
from annexure.analysis.check import CheckResult, check
from annexure.analysis.diffing.answer import Answer, answer
from annexure.analysis.diffing.changes import SAME_IN_MEANING, Change
from annexure.analysis.diffing.common import Common
from annexure.analysis.diffing.effort import SECONDS, Effort
from annexure.analysis.diffing.impact import Impact, impact_of
from annexure.analysis.diffing.judge import Judge
from annexure.analysis.diffing.listing import Listing
from annexure.analysis.diffing.periods import Comparison, date_set_aside, over_time, version_on, warning_of_date
from annexure.analysis.diffing.renames import find_renames
from annexure.analysis.diffing.revisions import load_version
from annexure.analysis.diffing.shapes import renamed, shape_of
from annexure.errors import AnnexureError, Problem
from annexure.inputs.case import Case, RulesArgument, read_case_under
from annexure.inputs.store import Given
from annexure.rulebook.checker import Checker
from annexure.rulebook.model import LabelSet, Rulebook
from annexure.stack import room_to_recurse
from annexure.values.collections import Items, Row

_OUT_OF_TIME = Problem(
    "the time ran out before the work allowed was done, so a faster machine may settle more",
    None,
    "allow more with --seconds",
)


class OwnDate(NamedTuple):
    """A case's date, and the case under the two versions then in force. There are no `results` if one cannot run it."""

    day: datetime.date
    results: tuple[CheckResult, CheckResult] | None


@dataclass(frozen=True)
class DiffResult:
    old: Rulebook
    new: Rulebook
    changes: tuple[Change, ...]
    impact: Impact | None = None
    warnings: tuple[Problem, ...] = ()
    answer: Answer = field(default=Answer(None), repr=False)
    # Set where the `impact` is under later amendments than the case's date would give it.
    own_date: OwnDate | None = field(default=None, repr=False)

    @property
    def can_change(self) -> bool | None:
        """Whether any figure or verdict that both versions have can change; None if that could not be settled."""
        return self.answer.can_change

    @property
    def same(self) -> bool:
        """Whether the two are shown to mean the same."""
        return self.can_change is False and all(change.kind in SAME_IN_MEANING for change in self.changes)

    @property
    def sources(self) -> tuple[files.Source, ...]:
        both = (self.impact.old, self.impact.new) if self.impact else (self.old, self.new)
        return tuple(dict.fromkeys((*both[0].sources, *both[1].sources)))


@room_to_recurse()
def diff(
    old: RulesArgument,
    new: RulesArgument,
    *,
    case: str | os.PathLike[str] | None = None,
    changes: Mapping[str, Any] | None = None,
    seconds: float = SECONDS,
) -> DiffResult:
    """What changed in meaning. Either side may be `REV:path` in git. `seconds` sets how much work may be done.

    >>> annexure.diff("atco-2015/tariff-variation-june", "atco-2015/tariff-variation").same
    False
    """
    (before, old_not_kept), (after, new_not_kept) = load_version(old), load_version(new)
    if case is None:
        impact, renames = None, find_renames(before, after)
    else:
        cases, renames = _under_both(case, changes or {}, (before, after))
        impact = impact_of(*cases, _differing(*cases, renames), renames)
    effort = Effort(seconds)
    latest = _compared(before, after, effort, renames, impact)

    def are_apart(was: str, now: str) -> bool:
        return bool(impact and renames.get(was) != now and _are_given_apart(impact.old.case, impact.new.case, was, now))

    found, verdict = over_time(
        before, after, latest, lambda was, now: _compared(was, now, effort, find_renames(was, now, are_apart))
    )
    if not_kept := tuple(old_not_kept | new_not_kept):
        verdict = verdict._replace(can_change=verdict.can_change or None, not_kept=not_kept)
    own_date = _on_its_own_date(case, changes or {}, (before, after)) if case is not None else None
    warnings = [*old_not_kept.values(), *new_not_kept.values()]
    warnings += [*impact.old.warnings, *impact.new.warnings] if impact else []
    warnings += [warning_of_date(own_date.day)] if own_date else []
    warnings += [_OUT_OF_TIME] * effort.ran_out_of_time
    return DiffResult(before, after, found, impact, tuple(dict.fromkeys(warnings)), verdict, own_date)


def _on_its_own_date(
    case: str | os.PathLike[str], changes: Mapping[str, Any], rulebooks: tuple[Rulebook, Rulebook]
) -> OwnDate | None:
    if not (day := date_set_aside(files.locate(case, ".toml", "case"), *rulebooks)):
        return None
    was, now = (version_on(each, day) for each in rulebooks)
    if not (was and now):
        return OwnDate(day, None)
    try:
        (old, new), _ = _under_both(case, changes, (was, now), [name for each in rulebooks for name in each.inputs])
        return OwnDate(day, (check(old), check(new)))
    except AnnexureError:
        return OwnDate(day, None)


def _compared(
    old: Rulebook, new: Rulebook, effort: Effort, renames: dict[str, str], impact: Impact | None = None
) -> Comparison:
    common = Common(old, new, renames)
    judge = Judge(common, effort, impact)
    found = Listing(common, judge).changes()
    verdict = answer(common, judge, found, impact, effort)
    return Comparison(found, verdict, frozenset(name for name in common.names if not common.is_equal(name)))


def _differing(old: Case, new: Case, renames: Mapping[str, str]) -> list[str]:
    """By their new names. A rename alone moves nothing."""
    pairs = {renames.get(name, name): name for name in old.rulebook.declared}
    return [name for name in new.rulebook.declared if name in pairs and _differs(pairs[name], name, old, new, renames)]


def _differs(old_name: str, name: str, old: Case, new: Case, renames: Mapping[str, str]) -> bool:
    """In its text, or in what its text leaves out: the order of a set, or how the case's figures are read."""
    was, now = old.rulebook.declared[old_name], new.rulebook.declared[name]
    if isinstance(was, LabelSet) and isinstance(now, LabelSet):
        return tuple(was.members) != tuple(now.members)
    return renamed(shape_of(was), renames) != shape_of(now) or _as_read(old, old_name) != _as_read(new, name)


def _as_read(case: Case, name: str) -> object:
    if name not in case.inputs:
        return None
    given = case.inputs[name]
    return [row.fields for row in given.rows] if case.rulebook.inputs[name].columns else given.values


def _under_both(
    case: str | os.PathLike[str],
    changes: Mapping[str, Any],
    rulebooks: tuple[Rulebook, Rulebook],
    later: Sequence[str] = (),
) -> tuple[tuple[Case, Case], dict[str, str]]:
    """Each version takes the inputs that it declares, under either name if one was renamed.

    It also gives the renames. Two inputs to which the case gives different values are not one. The case may
    also give the inputs of `later` versions.
    """
    path = files.locate(case, ".toml", "case")
    spare = [frozenset({*other.inputs, *later} - own.inputs.keys()) for own, other in (rulebooks, rulebooks[::-1])]
    cases = [read_case_under(path, own, changes, names) for own, names in zip(rulebooks, spare, strict=True)]
    renames = find_renames(*rulebooks, partial(_are_given_apart, cases[0], cases[1]))
    for side, names in enumerate((renames, {now: was for was, now in renames.items()})):
        given = {own: other for own, other in names.items() if other in cases[1 - side].inputs}
        if lacking := {own: other for own, other in given.items() if own not in cases[side].inputs}:
            # Read afresh, since this version may take a name, a unit or a spelling in the case another way.
            aliased = _with_inputs_called(rulebooks[side], lacking)
            read = read_case_under(path, aliased, changes, spare[side] - set(lacking.values())).inputs
            inputs = {name: read[name] for name in cases[side].inputs}
            inputs |= {own: _as(own, read[other]) for own, other in lacking.items()}
            cases[side] = replace(cases[side], inputs=inputs)
    return (cases[0], cases[1]), renames


def _are_given_apart(old: Case, new: Case, was: str, now: str) -> bool:
    return was in old.inputs and now in new.inputs and _as_read(old, was) != _as_read(new, now)


def _with_inputs_called(rulebook: Rulebook, names: Mapping[str, str]) -> Rulebook:
    """Only for reading a case. Each of these inputs is declared under its other name too."""
    declared = {}
    for name, entry in rulebook.declared.items():
        declared[name] = entry
        if name in names:
            declared[names[name]] = alias = copy.copy(entry)
            alias.name = names[name]
    aliased = replace(rulebook, declared=declared, derived={})
    aliased.checker = Checker(aliased)
    return aliased


def _as(name: str, given: Given) -> Given:
    if not isinstance(rows := given.values.get(()), Items):
        return given
    return Given({(): Items(Row(name, row.number, row.fields) for row in rows)}, given.cells)
