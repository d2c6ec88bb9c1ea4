"""What a new version does to a case, with each movement split among the changes that cause it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations

from annexure.analysis.check import CheckResult, check
from annexure.analysis.diffing.outcomes import measure_differs, statement_of, values_differ
from annexure.analysis.evaluate import every_figure
from annexure.analysis.figures import Figure
from annexure.analysis.findings import Finding, Status, Verdict
from annexure.analysis.measures import unit_of_figure
from annexure.engine.evaluator import Evaluator
from annexure.errors import AnnexureError
from annexure.inputs.case import Case
from annexure.rulebook import model, types
from annexure.rulebook.closures import settled
from annexure.rulebook.statements import statement_text
from annexure.values.collections import Items, Key, Row, as_number
from annexure.values.numbers import Real, midpoint
from annexure.values.unknown import Unknown

# Beyond this many changes behind one figure, they are applied in the rulebook's order, not in every order.
_MOST_AVERAGED = 6

Group = tuple[str, ...]
Portable = tuple[object, ...]


@dataclass(frozen=True)
class Movement:
    """A figure, or a requirement's headroom. `parts` add up to `change` exactly; each names one or more changes."""

    expression: str
    clause: str | None
    old: Figure | None
    new: Figure | None
    change: Figure | None = None
    parts: tuple[tuple[Group, Figure], ...] = ()
    old_status: Status | None = None
    new_status: Status | None = None

    @property
    def name(self) -> str:
        return statement_of(self.expression)


@dataclass(frozen=True)
class Impact:
    old: CheckResult
    new: CheckResult
    requirements: tuple[Movement, ...]
    figures: tuple[Movement, ...]

    @property
    def verdicts(self) -> tuple[Verdict, Verdict]:
        return self.old.verdict, self.new.verdict

    def statuses_of(self, name: str) -> list[tuple[Status | None, Status | None]]:
        return [(each.old_status, each.new_status) for each in self.requirements if each.name == name]

    @cached_property
    def moved(self) -> set[str]:
        """The names of the figures that move, and of the requirements whose status does."""
        found = {each.name for each in self.figures if each.old and each.new}
        for each in self.requirements:
            statuses = {each.old_status or "not applicable", each.new_status or "not applicable"}
            if len(statuses) > 1 and "undecided" not in statuses:
                found.add(each.name)
        return found


class _Blends:
    """Rulebooks part way between the two: each has some of the changes, and every name from both."""

    def __init__(self, old: Case, new: Case, changed: Sequence[str]) -> None:
        self._old, self._new, self._runs = old, new, dict[frozenset[str], Evaluator]()
        before, after = old.rulebook, new.rulebook
        groups = {name: {name} for name in changed}
        # A renamed input that is read differently has no one name under which to be changed alone.
        self._inseparable = {name for name in changed if name not in before.declared}
        for name in changed:
            joined = groups[name].union(*(groups[user] for user in _bound_to(before, after, name) if user in groups))
            groups.update(dict.fromkeys(joined, joined))
        self._groups = list(
            dict.fromkeys(tuple(name for name in changed if name in group) for group in groups.values())
        )

    def _run(self, applied: frozenset[str]) -> Evaluator:
        if applied not in self._runs:
            before, after = self._old.rulebook, self._new.rulebook
            declared = {**after.declared, **before.declared, **{name: after.declared[name] for name in applied}}
            blend = replace(after, declared=declared, spans={**before.spans, **after.spans}, derived={})
            inputs = {
                **self._new.inputs,
                **self._old.inputs,
                **{n: self._new.inputs[n] for n in applied if n in self._new.inputs},
            }
            self._runs[applied] = Evaluator(blend, inputs)
        return self._runs[applied]

    def _measure(self, name: str, key: Key, field: str | None, groups: Sequence[Group]) -> Fraction:
        run = self._run(frozenset(name for group in groups for name in group))
        entry, key = run.rulebook.declared[name], _with_own_rows(run, key, {}) or key
        value = run.weigh_at(entry, key).headroom if isinstance(entry, model.Requirement) else run.figure(name, key)
        if field:
            value = value.fields[field] if isinstance(value, Row) else None
        if not isinstance(value, Real):
            raise TypeError(f"`{name}` is no number with only these changes")
        return Fraction(midpoint(value))

    def movement(
        self, label: str, names: tuple[str, str], key: Key, field: str | None, figures: Sequence[Figure | None]
    ) -> Movement:
        first, second = figures
        entry = self._new.rulebook.declared.get(names[1]) or self._old.rulebook.declared[names[0]]
        found = Movement(label, entry.clause, first, second)
        if first is None or second is None:
            return found
        if not (first.is_number and second.is_number and first.unit == second.unit):
            return found
        if first.shown_in.measures != second.shown_in.measures:
            if (before := _restated(first, second)) is None:
                return found
            return replace(found, change=Figure(second.value - midpoint(before), second.shown_in))
        parts = self.split(names, key, field, (Fraction(first.value), Fraction(second.value)))
        shares = tuple((group, Figure(share, second.shown_in)) for group, share in parts if share)
        return replace(found, change=Figure(second.value - first.value, second.shown_in), parts=shares)

    def split(
        self, names: tuple[str, str], key: Key, field: str | None, ends: tuple[Fraction, Fraction]
    ) -> list[tuple[Group, Fraction]]:
        """Shapley values: what a change adds, averaged over every order in which the changes could be made."""
        behind = self._old.rulebook.upstream(names[0]) | self._new.rulebook.upstream(names[1])
        groups = [group for group in self._groups if behind.intersection(group)]
        count = len(groups)
        as_one = [(tuple(name for group in groups for name in group), ends[1] - ends[0])]
        if behind & self._inseparable:
            return as_one

        def worth(some: Sequence[Group]) -> Fraction:
            return ends[bool(some)] if len(some) in (0, count) else self._measure(names[1], key, field, some)

        try:
            if count > _MOST_AVERAGED:
                return [(group, worth(groups[: at + 1]) - worth(groups[:at])) for at, group in enumerate(groups)]
            return [
                (
                    group,
                    sum(
                        (
                            (worth([*some, group]) - worth(some)) / (count * math.comb(count - 1, size))
                            for size in range(count)
                            for some in combinations([other for other in groups if other != group], size)
                        ),
                        Fraction(0),
                    ),
                )
                for group in groups
            ]
        except (AnnexureError, TypeError, AttributeError, KeyError):
            # Some changes make no sense without others, so they are reported as one.
            return as_one


def _bound_to(before: model.Rulebook, after: model.Rulebook, name: str) -> list[str]:
    """The statements whose changes cannot be applied apart from this one's."""
    if name not in before.declared:
        return []
    if _form(before, name) != _form(after, name):
        # Formulas were rewritten to suit its new kind or unit.
        return after.downstream(name) + before.downstream(name)
    if not isinstance(after.declared[name], model.UnitDefinition):
        return []
    # An amount that is written in a unit changes with it, though its text does not.
    formulas = [each for each in after.downstream(name) if each in before.declared and each not in after.inputs]
    return [each for each in formulas if statement_text(before.declared[each]) == statement_text(after.declared[each])]


def _form(rulebook: model.Rulebook, name: str) -> object:
    entry = rulebook.declared[name]
    kind = entry.value.type if isinstance(entry, model.Input) else rulebook.checker.general(name).result
    return len(entry.variables), kind.family, types.unit_of(kind).dimension


def impact_of(old: Case, new: Case, changed: Sequence[str], renames: Mapping[str, str]) -> Impact:
    results, blends = (check(old), check(new)), _Blends(old, new, changed)
    old_names = {now: was for was, now in renames.items()}
    requirements = []
    for name, before, after in _paired_findings(results, renames):
        statuses = [each.status if each else None for each in (before, after)]
        rooms = [each.headroom if each else None for each in (before, after)]
        ever_applies = bool(set(statuses) - {None, "not applicable"})
        if ever_applies and (statuses[0] != statuses[1] or moves(rooms, renames)):
            latest = after or before
            assert latest is not None
            found = blends.movement(latest.label, (old_names.get(name, name), name), latest.index, None, rooms)
            requirements.append(replace(found, old_status=statuses[0], new_status=statuses[1]))
    figures = []
    for (name, _, field), (label, key) in _figures(results, renames).items():
        names = old_names.get(name, name), name
        sides = [
            _figure(result.run, own, _with_own_rows(result.run, key, tables), field)
            for result, own, tables in zip(results, names, (old_names, renames), strict=True)
        ]
        if moves(sides, renames) or sides.count(None) == 1:
            figures.append(blends.movement(label, names, key, field, sides))
    return Impact(*results, tuple(requirements), tuple(figures))


def _paired_findings(
    results: tuple[CheckResult, CheckResult], renames: Mapping[str, str]
) -> list[tuple[str, Finding | None, Finding | None]]:
    """Each instance of a requirement, by its new name, with what each version finds of it."""
    before = {
        (renames.get(each.name, each.name), portable(each.index, renames)): each for each in results[0].requirements
    }
    after = {(each.name, portable(each.index, renames)): each for each in results[1].requirements}
    return [(ref[0], before.get(ref), after.get(ref)) for ref in before | after]


def moves(figures: Sequence[Figure | None], renames: Mapping[str, str]) -> bool:
    first, second = figures
    if first is None or second is None:
        return False
    before = _restated(first, second) if first.is_number else first.raw
    return before is None or values_differ(before, second.raw) or measure_differs(first, second, renames)


def _restated(figure: Figure, like: Figure) -> Real | None:
    """In the other's measure, since $0.27/kWh is $270/MWh. None where the one does not convert to the other."""
    if figure.shown_in.measures == like.shown_in.measures:
        return as_number(figure.raw)
    own, other = (each.shown_in.measured(dict(each.shown_in.measures)) for each in (figure, like))
    if own.dimension != other.dimension:
        return None
    return as_number(figure.raw) * (own.scale / figure.shown_in.scale / (other.scale / like.shown_in.scale))


def portable(key: Key, renames: Mapping[str, str]) -> Portable:
    """The same in both versions, though each has rows of its own."""
    return tuple((renames.get(part.table, part.table), part.number) if isinstance(part, Row) else part for part in key)


def _figures(
    results: Sequence[CheckResult], renames: Mapping[str, str]
) -> dict[tuple[str, Portable, str | None], tuple[str, Key]]:
    """The figures that either version works out, of the definitions that both have."""
    found: dict[tuple[str, Portable, str | None], tuple[str, Key]] = {}
    common = {renames.get(name, name) for name in results[0].case.rulebook.definitions} & results[
        1
    ].case.rulebook.definitions.keys()
    for result in reversed(results):
        for entry, key, figure in every_figure(result.run):
            name = renames.get(entry.name, entry.name) if result is results[0] else entry.name
            if name in common:
                label = results[1].run.name_of((name, key))
                for field in figure.raw.fields if isinstance(figure.raw, Row) and not figure.raw.number else [None]:
                    found.setdefault(
                        (name, portable(key, renames), field), (f"{label}.{field}" if field else label, key)
                    )
    return found


def _with_own_rows(run: Evaluator, key: Key, renames: Mapping[str, str]) -> Key | None:
    """None if it has no such row. `renames` gives this version's name for a table, by the other's."""
    own = list(key)
    for at, part in enumerate(key):
        if isinstance(part, Row) and part.number:
            given = run.inputs.get(renames.get(part.table, part.table))
            rows = given.values.get(()) if given else None
            if not isinstance(rows, Items) or part.number > len(rows):
                return None
            own[at] = rows[part.number - 1]
    return tuple(own)


def _figure(run: Evaluator, name: str, key: Key | None, field: str | None) -> Figure | None:
    if key is None or len(key) != len(run.rulebook.declared[name].variables):
        return None
    value, kind = settled(run.figure(name, key)), run.rulebook.checker.general(name).result
    if field:
        if isinstance(value, Row) and isinstance(kind, types.RowOf) and field in value.fields:
            return Figure(value.fields[field], types.unit_of(dict(kind.fields)[field]))
        return None
    return None if isinstance(value, Unknown) else Figure(value, unit_of_figure(run, types.unit_of(kind), (name, key)))
