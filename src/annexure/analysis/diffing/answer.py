"""The reviewer's question: can any figure or verdict that both versions have change?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from annexure.analysis.diffing.changes import Change
from annexure.analysis.diffing.common import NEW, Common
from annexure.analysis.diffing.currencies import is_in_dollars
from annexure.analysis.diffing.effort import Effort
from annexure.analysis.diffing.impact import Impact
from annexure.analysis.diffing.judge import Judge
from annexure.analysis.diffing.outcomes import Showing
from annexure.analysis.diffing.sampling import Hints, Sampler
from annexure.analysis.diffing.shipped_cases import shipped_cases
from annexure.analysis.diffing.trials import charge_for_fits, charged
from annexure.analysis.diffing.worlds import World
from annexure.analysis.findings import Verdict, verdict_of, weigh_all
from annexure.engine.evaluator import Evaluator
from annexure.errors import AnnexureError
from annexure.rulebook import model, nodes
from annexure.rulebook.cycles import dependencies_first

_FIGURES = (model.Input | model.Definition, model.Requirement, model.Result)
# Once one figure is in doubt the answer cannot be "no", so long work on the rest has this much of the usual 30 seconds.
_ONCE_IN_DOUBT = 2


class Answer(NamedTuple):
    """`can_change` is None where that is not settled. `names` are those shown to change, or else left in doubt.

    There are none where only the verdict on the whole is in question. If it `is_partial`, what is proved holds only
    where both versions have a value. Those that are `respelt` may show a case's text with other capitals, or in the
    order that those give it. `showing` is the most that has been shown of the `names`. The `remarks` are the notes
    and warnings that are not shown to say the same. They do not count towards `can_change`. Files that are
    `not_kept` by git were read as they are today, so nothing is settled about what a revision took from them.
    """

    can_change: bool | None
    names: tuple[str, ...] = ()
    is_partial: bool = False
    respelt: tuple[str, ...] = ()
    showing: Showing = Showing.MOVEMENT
    remarks: tuple[str, ...] = ()
    not_kept: tuple[str, ...] = ()


def answer(common: Common, judge: Judge, changes: Sequence[Change], impact: Impact | None, effort: Effort) -> Answer:
    figures = [
        entry.name
        for entry in dependencies_first(common.books[NEW])
        if _is_in_both(common, entry) and not _is_a_means(common, entry)
    ]
    shown = list(_shown_to_change(common, changes, figures))
    if impact and all(showing is not Showing.MOVEMENT for _, showing in shown):
        moved = impact.moved - dict(shown).keys()
        shown += [(name, Showing.MOVEMENT) for name in figures if name in moved]
    if shown:
        return _yes(shown)
    in_doubt: list[str] = []
    for name in (name for name in figures if not common.is_equal(name)):
        found = judge.of(name)
        found = judge.again(name) if found.kind == "equivalent" and not common.is_equal(name) else found
        if found.witness:
            return _yes([(name, found.witness.showing)])
        if found.kind == "undecided" and not in_doubt:
            judge.economise(_ONCE_IN_DOUBT)
        in_doubt += [name] * (found.kind == "undecided")
    respelt = common.showing_capitals()
    is_partial = judge.is_partial or bool(common.rerouted) or common.takes_other_names()
    unsettled = Answer(
        None,
        tuple(in_doubt),
        is_partial,
        tuple(name for name in figures if name in respelt),
        remarks=tuple(_remarks_in_doubt(common, changes)),
    )
    if _all_paired(common):
        return unsettled if in_doubt else unsettled._replace(can_change=False)
    searches = (partial(search, common, effort) for search in (_moves_a_shipped_verdict, _moves_a_made_up_verdict))
    if (impact and len(set(impact.verdicts)) > 1) or any(effort.attempt(0.5, search) for search in searches):
        return Answer(True)
    return unsettled


def _remarks_in_doubt(common: Common, changes: Sequence[Change]) -> Iterator[str]:
    """New words alone do not count, but a new figure among them does."""
    reworded = {each.name for each in changes if each.kind == "reworded"}
    for name in common.names:
        _, _, was, now, _ = common.pair(name)
        if isinstance(was, model.Remark) and isinstance(now, model.Remark) and not isinstance(now, model.Result):
            is_worded_anew = name in reworded and all(map(common.is_equal, now.mentions))
            if _fixed_figures(was) != _fixed_figures(now) or not (common.is_equal(name) or is_worded_anew):
                yield name


def _fixed_figures(remark: model.Remark) -> list[object]:
    """Each with its place among the remark's figures."""
    figures = (each for each in remark.parts if not (isinstance(each, nodes.Literal) and isinstance(each.value, str)))
    return [(at, each.value, each.unit.dimension) for at, each in enumerate(figures) if isinstance(each, nodes.Literal)]


def _yes(shown: list[tuple[str, Showing]]) -> Answer:
    """Every "yes" about a figure passes here, so that it claims no more than its witnesses show."""
    most = max(showing for _, showing in shown)
    return Answer(True, tuple(dict.fromkeys(name for name, showing in shown if showing is most)), showing=most)


def _is_in_both(common: Common, entry: model.Declared) -> bool:
    """A name that has passed from a requirement to a definition, say, is not one figure in two versions."""
    return any(isinstance(entry, kind) and isinstance(common.was(entry.name), kind) for kind in _FIGURES)


def _is_a_means(common: Common, entry: model.Declared) -> bool:
    """A function that is used counts through its uses, since it may differ only where none of them calls it."""
    new = common.books[NEW]
    if entry.square or not entry.parameters:
        return False
    return bool(set(new.downstream(entry.name)).intersection(common.names) - new.upstream(entry.name))


def _shown_to_change(common: Common, changes: Sequence[Change], figures: list[str]) -> Iterator[tuple[str, Showing]]:
    """A witness may be of a statement further down than the one that changed, and then says nothing of that one."""
    new = common.books[NEW]
    for change in changes:
        if witness := change.witness:
            if change.what == "rulebook":
                names = [name for name in figures if is_in_dollars(new, name)]
            else:
                names = [witness.name if witness.name in new.declared else change.name]
            yield from ((name, witness.showing) for name in names if name in figures)


def _all_paired(common: Common) -> bool:
    old, new = ({common.name(side, name) for name in book.requirements} for side, book in enumerate(common.books))
    return old == new


def _moves_a_shipped_verdict(common: Common, effort: Effort) -> bool:
    for side, case in shipped_cases(common.books, effort):
        world = World(common.books, common.renames, None)
        world.take(side, case)
        if _verdicts_differ(world, effort):
            return True
    return False


def _moves_a_made_up_verdict(common: Common, effort: Effort) -> bool:
    hints = Hints([entry for book in common.books for entry in book.declared.values()])
    for number in range(200):
        world = World(common.books, common.renames, Sampler(hints, number))
        # The first runs make the inputs up, and the second are on those alone.
        if _verdicts_differ(world, effort) and _verdicts_differ(world.copy(), effort):
            return True
    return False


def _verdicts_differ(world: World, effort: Effort) -> bool:
    verdicts = {_verdict(world, side, effort) for side in range(2)}
    return len(verdicts) == 2 and None not in verdicts


def _verdict(world: World, side: int, effort: Effort) -> Verdict | None:
    run = charged(Evaluator(world.rulebooks[side], world.inputs(side)), effort, world)
    try:
        findings, causes = weigh_all(run)
    except AnnexureError:
        return None
    charge_for_fits(run, effort)
    return None if causes else verdict_of(finding.status for finding in findings)
