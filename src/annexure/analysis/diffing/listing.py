"""Pairs up the statements of two rulebooks, and lists each change with only what has been shown of it."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from annexure.analysis.diffing.changes import Change, Direction, Kind
from annexure.analysis.diffing.common import NEW, OLD, Common
from annexure.analysis.diffing.currencies import in_other_currencies
from annexure.analysis.diffing.judge import Judge, Judgement
from annexure.analysis.diffing.outcomes import Outcome, Witness
from annexure.analysis.diffing.shapes import has_swapped, renamed, shape_without_words
from annexure.errors import cite
from annexure.inputs.wording.targets import USUAL_DOLLAR
from annexure.rulebook import model
from annexure.rulebook.cycles import dependencies_first
from annexure.rulebook.model import Declared, Rulebook
from annexure.rulebook.statements import statement_text
from annexure.syntax import tree

_IN_DOUBT = ("changed", "undecided")
# These are printed in the order written, or a later one overrides an earlier.
_IN_ORDER = ("words", "define", "label", "symbol")
_TOGETHER = "a requirement is tighter or looser with all the changes together, and may not be with this one alone"
# The requirements that a change only affects share this much of the usual 30 seconds, and none has more than 1.
_FOR_THOSE_AFFECTED = 6


class Listing:
    def __init__(self, common: Common, judge: Judge) -> None:
        self._common, self._judge = common, judge
        self._old, self._new = common.books

    def changes(self) -> tuple[Change, ...]:
        judged, found = self._judgements(), list(self._headers())
        for name, now in self._new.declared.items():
            was = self._common.was(name)
            if change := self._compared(was, now, judged.get(name)) if was else _lone("added", now, self._new):
                found.append(change)
        gone = [
            was for name, was in self._old.declared.items() if self._common.name(OLD, name) not in self._new.declared
        ]
        found += [_lone("removed", was, self._old) for was in gone]
        found = [each for each in found if not self._is_library_unit(each)]
        return (*self._with_directions(found), *self._readings(), *self._annotations(), *self._clause_titles())

    def _judgements(self) -> dict[str, Judgement]:
        """Each comes after those that it rests on, so that it can use what was proved of them."""
        common = self._common
        names = [entry.name for entry in dependencies_first(self._new)]
        judged = {name: self._in_meaning(name) for name in names if name in common.rewritten}
        for name in names:
            if name in common.reordered:
                seen = self._seen_below(name, "its order changed", "", judged)
            elif name in judged and common.is_equal(name) and not common.is_alike(name):
                seen = self._seen_below(name, (*judged[name].notes, "it may need other inputs")[0], "`has` in ", judged)
            else:
                continue
            judged |= {name: seen} if seen else {}
        return judged

    def _in_meaning(self, name: str) -> Judgement:
        _, _, was, now, renames = self._common.pair(name)
        wordless = [shape_without_words(each) for each in (was, now) if isinstance(each, model.Remark)]
        if len(wordless) == 2 and renamed(wordless[0], renames) == wordless[1] and not has_swapped(was, now):
            return Judgement("reworded")
        return self._judge.of(name)

    def _seen_below(self, name: str, why: str, watcher: str, judged: dict[str, Judgement]) -> Judgement | None:
        """A difference that leaves a statement's own value alone can still show further down."""
        doubt = None
        for user in (user for user in self._common.watchers(name) if not self._common.is_equal(user)):
            found = self._judge.of(user)
            if self._common.is_equal(user):
                continue
            others = (self._common.behind(user) | {user}) - {name}
            is_to_blame = not any(each in judged and judged[each].kind in _IN_DOUBT for each in others)
            if found.witness and is_to_blame:
                return Judgement("changed", found.witness, (f"{why}, which matters to {watcher}{user}",))
            doubt = doubt or Judgement("undecided", None, (f"{why}, which may matter to {watcher}{user}",))
        return doubt

    def _compared(self, was: Declared, now: Declared, judged: Judgement | None) -> Change | None:
        notes = _wording(was, now)
        if was.name != now.name and isinstance(now, model.Input | model.UnitDefinition):
            notes.insert(0, f"this is an assumption: nothing shows that {now.name} is what {was.name} was")
        if judged is None and was.name == now.name and not notes:
            return None
        judged = judged or Judgement("reworded" if was.name == now.name else "renamed")
        return Change(
            now.name,
            judged.kind,
            now.keyword,
            now.clause,
            statement_text(was),
            statement_text(now),
            was.name if was.name != now.name else None,
            judged.witness,
            () if judged.kind == "reworded" else tuple(self._new.downstream(now.name)),
            (*judged.notes, *notes),
        )

    def _with_directions(self, changes: list[Change]) -> Iterator[Change]:
        def in_both(name: str) -> bool:
            return name in self._new.requirements and isinstance(self._common.was(name), model.Requirement)

        moved = [change for change in changes if change.kind in _IN_DOUBT]
        own = [change.name for change in moved if in_both(change.name)]
        affected = {name: None for change in moved for name in change.affects if in_both(name) and name not in own}
        found = {name: self._judge.direction(name, 1.5) for name in own}
        found |= {name: self._judge.direction(name, min(_FOR_THOSE_AFFECTED / len(affected), 1)) for name in affected}
        lone = self._directions_of_the_lone()
        for change in changes:
            if change.what == "require" and change.name in lone:
                yield replace(change, directions={change.name: lone[change.name]})
                continue
            directions = {name: way for name in (change.name, *change.affects) if (way := found.get(name))}
            others = {name for each in moved if each is not change for name in (each.name, *each.affects)}
            notes = (*change.notes, *[_TOGETHER] * bool(others & directions.keys()))
            yield replace(change, directions=directions, notes=notes) if change.kind in _IN_DOUBT else change

    def _directions_of_the_lone(self) -> dict[str, Direction]:
        """An added requirement can only add breaches, and a removed one only end them, unless it never fails."""
        found: dict[str, Direction] = {}
        for side, book in enumerate(self._common.books):
            if names := [name for name in book.requirements if self._common.name(side, name) not in self._common.names]:
                idle = self._judge.never_failing(side, names, min(_FOR_THOSE_AFFECTED / len(names), 1))
                found |= {name: "tighter" if side == NEW else "looser" for name in names if name not in idle}
        return found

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
            is_same = not in_other_currencies(self._old, self._new)
            was, now = (
                Outcome(status=code or USUAL_DOLLAR, detail="" if code else "by default") for code in currencies
            )
            witness = None if is_same else Witness("$", {}, was, now, ({}, {}))
            yield Change(
                "currency", "reworded" if is_same else "changed", "rulebook", None, before, after, witness=witness
            )

    def _annotations(self) -> Iterator[Change]:
        """They change no figure or verdict, but a reviewer must see that the operative words have moved."""
        old, new = ([_annotation(each) for each in rulebook.annotations] for rulebook in (self._old, self._new))
        gone, come = list((Counter(old) - Counter(new)).elements()), (Counter(new) - Counter(old)).elements()
        for keyword, clause, text in come:
            alike = difflib.get_close_matches(text, [each[2] for each in gone if each[:2] == (keyword, clause)], 1)
            if alike:
                gone.remove((keyword, clause, alike[0]))
            yield Change(f"{keyword} statement", "reworded", keyword, clause, alike[0] if alike else None, text)
        yield from (
            Change(f"{keyword} statement", "reworded", keyword, clause, text, None) for keyword, clause, text in gone
        )
        for keyword, clause in dict.fromkeys(each[:2] for each in new if each[0] in _IN_ORDER):
            was, now = (
                " ".join(each[2] for each in dict.fromkeys(own) if each[:2] == (keyword, clause) and each in other)
                for own, other in ((old, new), (new, old))
            )
            if was != now:
                yield Change(
                    f"{keyword} statement", "reworded", keyword, clause, was, now, notes=("their order changed",)
                )

    def _clause_titles(self) -> Iterator[Change]:
        """Those over wording or readings alone. A declaration's own change tells of any other."""
        old, new = _titles(self._old), _titles(self._new)
        cited = {entry.cited_without_caution for book in (self._old, self._new) for entry in book.declared.values()}
        for number in (each for each in new if each in old):
            if any(model.Clause(number, title) not in cited for title in old[number] ^ new[number]):
                was, now = (" ".join(f'"{text}"' for text in (number, *sorted(own[number]))) for own in (old, new))
                yield Change("clause statement", "reworded", "clause", number, f"clause {was}", f"clause {now}")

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


def _titles(rulebook: Rulebook) -> dict[str, set[str]]:
    """By the clause's number."""
    found: dict[str, set[str]] = {}
    for statement in (each for file in rulebook.files for each in file.statements):
        if isinstance(statement, tree.Clause):
            found.setdefault(statement.number, set()).update(filter(None, [statement.title]))
    return found


def _annotation(annotated: model.Annotated) -> tuple[str, str | None, str]:
    words = annotated.statement.span.text.split()
    return words[0], annotated.cited.number if annotated.cited else None, " ".join(words)


def _lone(kind: Kind, entry: Declared, rulebook: Rulebook) -> Change:
    text, is_new = statement_text(entry), kind == "added"
    affects = tuple(rulebook.downstream(entry.name))
    return Change(
        entry.name,
        kind,
        entry.keyword,
        entry.clause,
        None if is_new else text,
        text if is_new else None,
        affects=affects,
    )


def _wording(was: Declared, now: Declared) -> list[str]:
    notes = []
    if was.description != now.description:
        notes.append(f'its description was "{was.description}" and is "{now.description}"')
    if was.safeguard != now.safeguard:
        notes.append("it is now a safeguard" if now.safeguard else "it is no longer a safeguard")
    clauses = was.cited_without_caution, now.cited_without_caution
    if clauses[0] != clauses[1]:
        old, new = (" ".join(filter(None, each)) if each else "none" for each in clauses)
        notes.append(f"its clause was {old} and is {new}")
    if isinstance(was, model.Input) and len(was.variables) == len(now.variables):
        named = [
            [index.name and index.name.text for index in getattr(each.statement, "indices", ())] for each in (was, now)
        ]
        notes += ["its indices have other names, so a data file's headers may need to follow"] * (named[0] != named[1])
    if str(getattr(was, "stated_type", None)) != str(getattr(now, "stated_type", None)):
        notes.append("its stated unit or type has changed, so it may be shown differently")
    return notes
