"""`diff`: pairs up the statements of two rulebooks, and says of each pair only what it can show."""

from __future__ import annotations

import difflib
import os
import time
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

from annexure import files
from annexure.analysis.diffing import declarations
from annexure.analysis.diffing.changes import SAME_IN_MEANING, Change, Direction, Kind
from annexure.analysis.diffing.deadline import within
from annexure.analysis.diffing.impact import Impact, impact_of
from annexure.analysis.diffing.outcomes import Outcome, Witness
from annexure.analysis.diffing.proof import Pair, prove_direction, prove_same
from annexure.analysis.diffing.revisions import load_version
from annexure.analysis.diffing.shapes import Name, find_renames, renamed, shape_of
from annexure.analysis.diffing.witness import WitnessSearch
from annexure.errors import AnnexureError, Problem, cite, listed
from annexure.inputs.case import Case, RulesArgument, read_case
from annexure.inputs.cases.layers import read_layers
from annexure.inputs.store import Given
from annexure.inputs.wording.targets import USUAL_DOLLAR
from annexure.rulebook import model, nodes
from annexure.rulebook.model import Declared, Rulebook
from annexure.rulebook.statements import statement_text
from annexure.stack import room_to_recurse
from annexure.values.collections import Items, Row

SECONDS = 30.0
Result = TypeVar("Result")


@dataclass(frozen=True)
class DiffResult:
    old: Rulebook
    new: Rulebook
    changes: tuple[Change, ...]
    impact: Impact | None = None
    warnings: tuple[Problem, ...] = ()

    @property
    def same(self) -> bool:
        """Whether the two are shown to mean the same."""
        return all(change.kind in SAME_IN_MEANING for change in self.changes)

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
    """What changed in meaning. Either side may be `REV:path` in git. What is not settled in `seconds` is undecided.

    >>> annexure.diff("atco-2015/tariff-variation-june", "atco-2015/tariff-variation").same
    False
    """
    before, after = load_version(old), load_version(new)
    renames = find_renames(before, after)
    cases = _under_both(case, changes or {}, (before, after), renames) if case is not None else None
    found = _Comparison(before, after, renames, cases, seconds).changes()
    if cases is None:
        return DiffResult(before, after, found)
    differing = [
        name
        for name, entry in after.declared.items()
        if name in before.declared and shape_of(entry) != shape_of(before.declared[name])
    ]
    impact = impact_of(*cases, differing, renames)
    return DiffResult(before, after, found, impact, tuple(dict.fromkeys((*impact.old.warnings, *impact.new.warnings))))


def _under_both(
    case: str | os.PathLike[str],
    changes: Mapping[str, Any],
    rulebooks: tuple[Rulebook, Rulebook],
    renames: Mapping[str, str],
) -> tuple[Case, Case]:
    """Each version takes the inputs that it declares, under either name if one was renamed."""
    path = files.locate(case, ".toml", "case")
    cases = [
        read_case(path, own, changes, frozenset(other.inputs.keys() - own.inputs.keys()))
        for own, other in (rulebooks, rulebooks[::-1])
    ]
    for side, names in enumerate((renames, {now: was for was, now in renames.items()})):
        taken = {
            own: _as(own, cases[1 - side].inputs[other])
            for own, other in names.items()
            if other in cases[1 - side].inputs
        }
        cases[side] = replace(cases[side], inputs={**taken, **cases[side].inputs})
    return cases[0], cases[1]


def _as(name: str, given: Given) -> Given:
    if not isinstance(rows := given.values.get(()), Items):
        return given
    return Given({(): Items(Row(name, row.number, row.fields) for row in rows)}, given.cells)


class _Comparison:
    def __init__(
        self, old: Rulebook, new: Rulebook, renames: dict[str, str], cases: tuple[Case, Case] | None, seconds: float
    ) -> None:
        self._old, self._new, self._renames, self._cases = old, new, renames, cases
        self._old_names = {now: was for was, now in renames.items()}
        self._end, self._share = time.monotonic() + seconds, seconds / SECONDS
        self._spare = 1.0

    def _timed(self, seconds: float, work: Callable[[], Result]) -> Result | None:
        return within(min(seconds * self._share, self._end - time.monotonic()), work)

    def _in_spare_time(self, work: Callable[[], Result]) -> Result | None:
        """One allowance serves the whole comparison."""
        start = time.monotonic()
        result = self._timed(self._spare, work)
        self._spare -= (time.monotonic() - start) / self._share
        return result

    def changes(self) -> tuple[Change, ...]:
        found = [*self._headers()]
        for name, now in self._new.declared.items():
            was = self._old.declared.get(self._old_names.get(name, name))
            if change := self._compared(was, now) if was else _lone("added", now, self._new):
                found.append(change)
        gone = [
            was for name, was in self._old.declared.items() if self._renames.get(name, name) not in self._new.declared
        ]
        found += [_lone("removed", was, self._old) for was in gone]
        found = [change for change in found if not self._is_library_unit(change)]
        directions = self._directions([change for change in found if change.kind in ("changed", "undecided")])
        for position, change in enumerate(found):
            if change.kind in ("changed", "undecided"):
                own = {name: directions[name] for name in (change.name, *change.affects) if name in directions}
                found[position] = replace(change, directions=own)
        return (*found, *self._readings())

    def _is_library_unit(self, change: Change) -> bool:
        """A rulebook lists only those that it uses, so one that comes or goes is no change of its own."""
        entry = (self._old if change.kind == "removed" else self._new).declared.get(change.name)
        is_unit = isinstance(entry, model.UnitDefinition) and entry.file.startswith("common/")
        return (
            is_unit
            and change.kind in ("added", "removed")
            and all(change.name in each.units for each in (self._old, self._new))
        )

    def _headers(self) -> Iterator[Change]:
        old, new = ((each.title if each.has_header else "", each.source) for each in (self._old, self._new))
        if old != new:
            texts = [f'rulebook "{title}"' + (f' source "{source}"' if source else "") for title, source in (old, new)]
            yield Change("rulebook", "reworded", "rulebook", None, texts[0], texts[1])
        currencies = [each.currency for each in (self._old, self._new)]
        if currencies[0] != currencies[1]:
            before, after = (f'currency "{code}"' if code else "no currency" for code in currencies)
            is_same = len({code or USUAL_DOLLAR for code in currencies}) == 1
            witness = None if is_same else Witness("$", {}, Outcome(status=before), Outcome(status=after), ({}, {}))
            yield Change(
                "currency", "reworded" if is_same else "changed", "rulebook", None, before, after, witness=witness
            )

    def _readings(self) -> Iterator[Change]:
        old, new = ([(reading.clause, reading.text) for reading in each.readings] for each in (self._old, self._new))
        gone = [each for each in old if each not in new]
        for clause, text in (each for each in new if each not in old):
            alike = difflib.get_close_matches(text, [each[1] for each in gone], 1)
            was = next((each for each in gone if each[1] in alike), None)
            gone = [each for each in gone if each is not was]
            moved = (f"it was under {cite(was[0] or 'no clause')}",) if was and was[0] != clause else ()
            yield Change(
                "reading", "reworded" if was else "added", "reading", clause, was[1] if was else None, text, notes=moved
            )
        yield from (Change("reading", "removed", "reading", clause, text, None) for clause, text in gone)

    def _in_meaning(self, was: Declared, now: Declared) -> tuple[Kind | None, Witness | None, list[str]]:
        """The kind is None where the formulas are the same but for names."""
        before, after = renamed(shape_of(was), self._renames), shape_of(now)
        if before == after:
            if isinstance(was, model.LabelSet) and isinstance(now, model.LabelSet) and was.members != now.members:
                return self._seen_by("first", now, "its order changed") or (None, None, [])
            return None, None, []
        if _without_words(was, before) == _without_words(now, after):
            return "reworded", None, []
        kind, witness, notes = self._judged(Pair(self._old, self._new, was, now, self._renames))
        if kind == "equivalent" and (needs := [note for note in notes if " needs " in note or "undefined" in note]):
            return self._seen_by("has", now, needs[0]) or (kind, witness, notes)
        return kind, witness, notes

    def _compared(self, was: Declared, now: Declared) -> Change | None:
        wording = _wording(was, now)
        kind, witness, notes = self._in_meaning(was, now)
        if kind is None and was.name != now.name:
            kind = "renamed"
        elif kind is None and wording:
            kind = "reworded"
        if kind is None:
            return None
        affects = () if kind == "reworded" else tuple(self._new.downstream(now.name))
        old_name = was.name if was.name != now.name else None
        return Change(
            now.name,
            kind,
            now.keyword,
            now.clause,
            statement_text(was),
            statement_text(now),
            old_name,
            witness,
            affects,
            (*notes, *wording),
        )

    def _seen_by(self, builtin: str, entry: Declared, why: str) -> tuple[Kind, Witness | None, list[str]] | None:
        """A difference that leaves values alone can still show through `first` or `has`, further down."""
        reached = {entry.name, *self._new.downstream(entry.name)}
        users = [
            user
            for user in map(self._new.declared.__getitem__, self._new.downstream(entry.name))
            for part in (part for formula in user.formulas() for part in nodes.walk(formula))
            if isinstance(part, nodes.BuiltinCall) and part.tag == builtin
            if builtin == "first" or reached.intersection(nodes.names_in(part)) or not nodes.names_in(part)
        ]
        for now in dict.fromkeys(users):
            if was := self._old.declared.get(self._old_names.get(now.name, now.name)):
                search = WitnessSearch(Pair(self._old, self._new, was, now, self._renames))
                if witness := self._timed(2, partial(search.by_sampling, range(60))):
                    return "changed", witness, [f"{why}, which matters to `{builtin}` in {now.name}"]
        return ("undecided", None, [f"{why}, which may matter to `{builtin}` in {users[0].name}"]) if users else None

    def _judged(self, pair: Pair) -> tuple[Kind, Witness | None, list[str]]:
        was, now = pair.was, pair.now
        if (
            isinstance(was, model.UnitDefinition)
            and isinstance(now, model.UnitDefinition)
            and (was.measures or now.measures)
        ):
            witness = declarations.measure_witness(pair)
            return (
                ("changed", witness, []) if witness else ("undecided", None, ["its measures are written differently"])
            )
        if isinstance(was, model.LabelSet | model.UnitDefinition) or isinstance(
            now, model.LabelSet | model.UnitDefinition
        ):
            witness = declarations.constant_witness(pair)
            return ("changed", witness, []) if witness else ("undecided", None, ["it is now another kind of statement"])
        if isinstance(was, model.Input) and isinstance(now, model.Input):
            if witness := self._timed(3, partial(declarations.input_witness, pair)) or declarations.basis_witness(
                was, now
            ):
                return "changed", witness, []
            if not declarations.accepts_the_same(was, now):
                return (
                    "undecided",
                    None,
                    ["its type or bounds changed, but no value was found that they take differently"],
                )
            if was.default is None and now.default is None:
                return "equivalent", None, []
            if was.default is None or now.default is None:
                return "changed", declarations.default_witness(pair), []
        return self._formulas(pair)

    def _formulas(self, pair: Pair) -> tuple[Kind, Witness | None, list[str]]:
        search = WitnessSearch(pair)
        if (notes := self._timed(1.5, partial(prove_same, pair, False))) is not None:
            used = self._new.upstream(*pair.now.mentions) - {pair.now.name}
            moving = [name for name in self._new.declared if name in used and self._is_altered(name)]
            return (
                "equivalent",
                None,
                notes + [f"its value still follows any change to {listed(moving)}"] * bool(moving),
            )
        if witness := self._timed(
            1, partial(search.by_sampling if self._spare > 0.1 else search.until_fallback, range(12))
        ):
            return "changed", witness, []
        if (notes := self._timed(4, partial(prove_same, pair, True))) is not None:
            return "equivalent", None, notes
        on_boundaries = partial(search.by_sampling, range(1, 6), True)

        def in_real_cases() -> Witness | None:
            return next(filter(None, (search.from_case(*each) for each in self._real_cases())), None)

        if search.fallback:
            # The kind is settled. A witness on which both sides have a value would only read better.
            better = self._in_spare_time(in_real_cases) or self._in_spare_time(on_boundaries)
            return "changed", better or search.fallback, []
        if witness := self._timed(1.5, on_boundaries):
            return "changed", witness, []
        for seconds, work in (
            (3, in_real_cases),
            (1.5, partial(search.by_sampling, range(12, 1500))),
            (3, partial(search.by_sampling, range(6, 40), True)),
        ):
            if witness := self._timed(seconds, work) or search.fallback:
                return "changed", witness, []
        return "undecided", None, ["no difference was found, but neither was a proof that there is none"]

    def _is_altered(self, name: str) -> bool:
        was = self._old.declared.get(self._old_names.get(name, name))
        return was is not None and renamed(shape_of(was), self._renames) != shape_of(self._new.declared[name])

    def _real_cases(self) -> Iterator[tuple[int, Case]]:
        """The case given, then the shipped cases of either rulebook: some rules need more than made-up numbers."""
        yield from enumerate(self._cases or ())
        for side, rulebook in enumerate((self._old, self._new)):
            own = {source.path.removesuffix(".rule") for source in rulebook.sources}
            for name in (name for name, rules in self._shipped_cases.items() if rules in own):
                path = files.LIBRARY / f"{name}.toml"
                given = {name for layer in read_layers(path) for name in (*layer.form.inputs, *layer.form.files)}
                try:
                    yield (side, read_case(path, rulebook, {}, frozenset(given - rulebook.inputs.keys())))
                except AnnexureError:
                    continue

    @cached_property
    def _shipped_cases(self) -> dict[str, str]:
        paths = {name: files.LIBRARY / f"{name}.toml" for name in files.shipped_names(".toml")}
        by_size = sorted(paths, key=lambda name: paths[name].stat().st_size)
        return {name: tomllib.loads(paths[name].read_text(encoding="utf-8"))["rules"] for name in by_size}

    def _directions(self, changes: list[Change]) -> dict[str, Direction]:
        found: dict[str, Direction] = {}
        own = [change.name for change in changes]
        stop = time.monotonic() + 2.5 * self._share
        for name in dict.fromkeys(own + [name for change in changes for name in change.affects]):
            was, now = self._old.requirements.get(self._old_names.get(name, name)), self._new.requirements.get(name)
            if was and now:
                seconds = 1.5 if name in own else min(1, (stop - time.monotonic()) / self._share)
                direction = self._timed(
                    seconds, partial(prove_direction, Pair(self._old, self._new, was, now, self._renames))
                )
                if direction in ("tighter", "looser"):
                    found[name] = "tighter" if direction == "tighter" else "looser"
        return found


def _lone(kind: Kind, entry: Declared, rulebook: Rulebook) -> Change:
    text, is_new = statement_text(entry), kind == "added"
    directions: dict[str, Direction] = (
        {entry.name: "tighter" if is_new else "looser"} if entry.keyword == "require" else {}
    )
    affects = tuple(rulebook.downstream(entry.name))
    return Change(
        entry.name,
        kind,
        entry.keyword,
        entry.clause,
        None if is_new else text,
        text if is_new else None,
        affects=affects,
        directions=directions,
    )


def _without_words(entry: Declared, shape: tuple[Any, ...]) -> object:
    """A note or a warning means the same whatever its wording."""
    if not isinstance(entry, model.Remark):
        return shape
    words = {repr(part.value) for part in entry.parts if isinstance(part, nodes.Literal)}
    return tuple(part for part in shape if isinstance(part, Name) or part not in words)


def _wording(was: Declared, now: Declared) -> list[str]:
    notes = []
    if was.description != now.description:
        notes.append(f'its description was "{was.description}" and is "{now.description}"')
    if was.cited != now.cited:
        old, new = (" ".join(filter(None, each)) if each else "none" for each in (was.cited, now.cited))
        notes.append(f"its clause was {old} and is {new}")
    if isinstance(was, model.Input) and len(was.variables) == len(now.variables):
        named = [
            [index.name and index.name.text for index in getattr(each.statement, "indices", ())] for each in (was, now)
        ]
        notes += ["its indices have other names, so a data file's headers may need to follow"] * (named[0] != named[1])
    if str(getattr(was, "stated_type", None)) != str(getattr(now, "stated_type", None)):
        notes.append("it is shown in another unit")
    return notes
