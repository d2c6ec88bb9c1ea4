"""The tables of a sweep's figures by group, which the terminal and the page share."""

from __future__ import annotations

from typing import NamedTuple

from annexure.analysis.sweeping.groups import Change, Distribution, Group
from annexure.analysis.sweeping.summary import Spread, SweepSummary
from annexure.reports.sweep_phrases import LEVELS, amount, share
from annexure.values.units import CURRENCY_SIGNS


class GroupTable(NamedTuple):
    """Its first column names the group."""

    title: str
    headers: tuple[str, ...]
    rows: list[list[str]]


def group_name(group: Group) -> str:
    return ", ".join(label or "(blank)" for label in group.labels) or "All"


def _size(weight: float) -> str:
    return f"{weight:,.0f}" if weight.is_integer() else f"{weight:,.2f}"


def _signed(value: float, spread: Spread) -> str:
    return ("+" if value > 0 else "") + amount(value, spread)


def _levels(found: Distribution, spread: Spread, is_change: bool = False) -> list[str]:
    if not found.weight:
        return ["no value", *[""] * len(LEVELS)]
    values = [found.mean, *(found.percentiles.get(level) for level in LEVELS)]
    return ["" if value is None else (_signed if is_change else amount)(value, spread) for value in values]


def _moves(change: Change, spread: Spread) -> list[str]:
    if not (whole := change.amount.weight):
        return ["no value", *[""] * 4]
    shares = [share(each, whole) for each in (change.falls, change.stays, change.rises)]
    return [amount(change.before.mean, spread), *shares, _signed(change.amount.total, spread)]


def group_tables(summary: SweepSummary) -> list[GroupTable]:
    tables, first, counted = [], ", ".join(summary.by), summary.weight or "scenarios"
    for spread in summary.spreads if summary.groups else ():
        text, levels = spread.expression, ("mean", *LEVELS.values())
        own = [
            [group_name(each), _size(float(each.figures[text].weight)), *_levels(each.figures[text], spread)]
            for each in summary.groups
        ]
        is_money = spread.unit.base.label in tuple(CURRENCY_SIGNS)
        for row, each in zip(own, summary.groups if is_money else (), strict=False):
            row.append(amount(each.figures[text].total, spread) if each.figures[text].weight else "")
        tables.append(GroupTable(text, (first, counted, *levels, *["in all"] * is_money), own))
        if summary.against:
            changes = [(group_name(each), each.changes[text]) for each in summary.groups]
            moves = [[name, _size(float(each.amount.weight)), *_moves(each, spread)] for name, each in changes]
            headers = (first, counted, "mean before", "falls", "stays", "rises", "change in all")
            tables.append(GroupTable(f"For whom {text} falls or rises", headers, moves))
            amounts = [[name, *_levels(each.amount, spread, True)] for name, each in changes]
            tables.append(GroupTable(f"The change in {text}", (first, *levels), amounts))
    return tables


def change_sentences(summary: SweepSummary) -> list[str]:
    sentences, other = [], summary.against and summary.against.name
    for spread in summary.spreads if summary.against else ():
        everyone = summary.groups[-1]
        change, counted = everyone.changes[spread.expression], summary.weight or "scenarios"
        whole, lacking = change.amount.weight, everyone.weight - change.amount.weight
        opening = f"Against {other}, {spread.expression}"
        if not whole:
            sentences.append(f"{opening} cannot be compared in any scenario.")
            continue
        sentences.append(
            f"{opening} rises for {share(change.rises, whole)} of {counted} and falls for "
            f"{share(change.falls, whole)}. The mean change is {_signed(change.amount.mean, spread)}."
            + (f" This leaves out {_size(lacking)} of the {counted}, for want of a value." * (lacking > 1e-9 * whole))
        )
    return sentences
