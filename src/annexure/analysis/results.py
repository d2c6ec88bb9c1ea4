"""The answers that a rulebook's `result` statements give for a case. They have no effect on a verdict."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from annexure.analysis.figures import Figure, problems_of
from annexure.analysis.findings import Finding
from annexure.analysis.index_kinds import index_kinds
from annexure.analysis.measures import unit_shown
from annexure.analysis.neighbours import written_against, written_among
from annexure.analysis.remarks import Note, remarks
from annexure.engine.evaluator import Evaluator
from annexure.errors import AnnexureError, Problem
from annexure.files import Source
from annexure.inputs.case import Case
from annexure.rulebook import model, nodes, types
from annexure.rulebook.amended import caution
from annexure.rulebook.closures import Variables, settled
from annexure.stack import room_to_recurse
from annexure.values.collections import Key, Row, Value, as_exact
from annexure.values.units import PLAIN, Unit
from annexure.values.unknown import Cause, Unknown
from annexure.values.writing import as_written, is_amount


@dataclass(frozen=True)
class ResultValue:
    """`figure` is not rounded, and is None if it could not be worked out. `display` is as a decision would print it."""

    label: str
    figure: Figure | None
    display: str


@dataclass(frozen=True)
class ResultRow:
    """`names` are its indices as a decision would print them."""

    index: Key
    names: tuple[str, ...]
    values: tuple[ResultValue, ...]


@dataclass(frozen=True)
class ResultTable:
    name: str
    title: str
    clause: str | None
    rows: tuple[ResultRow, ...]
    outdated_by: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def caption(self) -> str:
        """Its title, with a caution if an amendment may have made that or a label untrue."""
        return self.title + caution(self.outdated_by)

    @property
    def labels(self) -> list[str]:
        return [each.label for each in self.rows[0].values]


class Lack(NamedTuple):
    """Why a result, or part of it, could not be worked out."""

    entry: model.Result
    is_whole: bool
    causes: tuple[Cause, ...]


class Worked(NamedTuple):
    """The results that have any figure, what is lacking, and the run that worked them out."""

    tables: tuple[ResultTable, ...]
    lacks: tuple[Lack, ...]
    run: Evaluator


@dataclass(frozen=True)
class Results:
    """`errors` say why any figure could not be worked out."""

    case: Case
    results: tuple[ResultTable, ...]
    errors: tuple[Problem, ...]
    notes: tuple[Note, ...]
    warnings: tuple[Problem, ...]
    run: Evaluator = field(repr=False, compare=False)

    @property
    def runs(self) -> tuple[Evaluator, ...]:
        return (self.run,)

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.case.sources


@room_to_recurse()
def results(case: Case) -> Results:
    """Work out every `result`. Raises `AnnexureError` if the rulebook states none.

    >>> rules = annexure.parse_rulebook('input price : $ result bills "Bills": "A year" 4 * price to $0.01')
    >>> annexure.results(annexure.make_case(rules, {"price": 312.125})).results[0].rows[0].values[0].display
    '$1,248.50'
    """
    if not any(case.rulebook.every(model.Result)):
        remedy = 'add one, as in `result bill "The bill": "A year" bill to $0.01`, or use `annexure eval`'
        raise AnnexureError(Problem(f"{case.rulebook.name} states no result", None, remedy))
    run = Evaluator(case.rulebook, case.inputs)
    tables, lacks, _ = result_tables(run)
    errors = tuple(problems_of(case.rulebook, [(cause, each.entry) for each in lacks for cause in each.causes]))
    notes, warnings = remarks(case, run)
    if not tables and not errors:
        warnings += (Problem("no result applies to this case", None, "see the `when` and the range of each"),)
    return Results(case, tables, errors, notes, warnings, run)


@room_to_recurse()
def results_after(run: Evaluator) -> Worked:
    """Apart from a run that has its own answer already, which not even a result that passes a limit can spoil."""
    try:
        return result_tables(run.carried_on())
    except AnnexureError as error:
        causes = (Cause("fault", error.problems[0]),)
        return Worked((), tuple(Lack(entry, True, causes) for entry in _own_first(run.rulebook)), run)


def beside_breaches(worked: Worked, findings: Iterable[Finding]) -> Worked:
    """A result that is one side of a breach gets the decimals that tell it from the other, whatever its `to`."""
    rivals: dict[Value, list[Figure]] = {}
    for each in findings:
        if each.status == "fail" and each.left and each.right and each.left.is_number and each.right.is_number:
            rivals.setdefault(each.left.raw, []).append(each.right)
            rivals.setdefault(each.right.raw, []).append(each.left)

    def rewritten(value: ResultValue) -> ResultValue:
        if value.figure and value.figure.is_number and (others := rivals.get(value.figure.raw)):
            return replace(value, display=written_against(value.figure, value.display, others))
        return value

    tables = (
        replace(table, rows=tuple(replace(row, values=tuple(map(rewritten, row.values))) for row in table.rows))
        for table in worked.tables
    )
    return worked._replace(tables=tuple(tables)) if rivals else worked


def result_tables(run: Evaluator) -> Worked:
    tables, lacking = [], []
    for entry in _own_first(run.rulebook):
        if _never_applies(run, entry):
            continue
        lacks: list[Unknown] = []
        rows = [row for index in run.instances(entry) if (row := _row(run, entry, index, lacks))]
        has_figure = any(each.figure for row in rows for each in row.values)
        if has_figure:
            shown = _told_apart(run.rulebook, entry, rows)
            tables.append(ResultTable(entry.name, entry.title, entry.clause, shown, entry.text_outdated_by))
        if lacks:
            lacking.append(Lack(entry, not has_figure, tuple(cause for each in lacks for cause in each.causes)))
    return Worked(tuple(tables), tuple(lacking), run)


def _told_apart(rulebook: model.Rulebook, entry: model.Result, rows: list[ResultRow]) -> tuple[ResultRow, ...]:
    """An amount with no `to` gets the decimals that it needs beside the others of its row and of its column."""
    signature = rulebook.checker.general(entry.name)
    kinds = [types.kind_of(signature.type_of(part)) for part in entry.parts]
    grid = [
        [
            each.figure if each.figure and step is None and is_amount(each.figure.raw, kind) else None
            for each, step, kind in zip(row.values, entry.steps, kinds, strict=True)
        ]
        for row in rows
    ]
    texts = written_among(filter(None, line) for line in (*grid, *zip(*grid, strict=True)))

    def rewritten(value: ResultValue, amount: Figure | None) -> ResultValue:
        return replace(value, display=texts[amount]) if amount and amount in texts else value

    return tuple(
        replace(row, values=tuple(map(rewritten, row.values, line))) for row, line in zip(rows, grid, strict=True)
    )


def _own_first(rulebook: model.Rulebook) -> list[model.Result]:
    """Those of a file that is used or amended follow those of the file that brings it in."""
    order = [each.source for each in rulebook.files]
    return sorted(rulebook.every(model.Result), key=lambda entry: order.index(entry.statement.span.source))


def _never_applies(run: Evaluator, entry: model.Result) -> bool:
    """A `when` that does not depend on the indices is asked first, so that it can guard their ranges."""
    if entry.when is None:
        return False
    used = {part.name for part in nodes.walk(entry.when) if isinstance(part, nodes.Variable)}
    return used.isdisjoint(entry.variables) and run.evaluate(entry.when) is False


def _row(run: Evaluator, entry: model.Result, index: Key | Unknown, lacks: list[Unknown]) -> ResultRow | None:
    if isinstance(index, Unknown):
        lacks.append(index)
        return None
    variables = run.variables_of(entry, index)
    if entry.when is not None and (applies := run.evaluate(entry.when, variables)) is not True:
        lacks += [applies] if isinstance(applies, Unknown) else []
        return None
    kinds = run.rulebook.checker.general(entry.name).variables
    labelled = zip(
        run.rulebook.key_names(entry, index), variables.items(), index_kinds(run.rulebook, entry), strict=True
    )
    names = tuple(
        label or index_name(run.rulebook, part, types.unit_of(kinds[name]), kind)
        for label, (name, part), kind in labelled
    )
    return ResultRow(index, names, tuple(_value(run, entry, at, variables, lacks) for at in range(len(entry.parts))))


def index_name(rulebook: model.Rulebook, part: Value, unit: Unit, kind: str) -> str:
    """A row goes by its key, or else by its first text."""
    if isinstance(part, Row):
        table = rulebook.inputs.get(part.table)
        slots = [slot for slot in table.columns if slot.name in table.unique] if table else []
        key = [as_written(part.fields[slot.name], PLAIN, slot.type.kind) for slot in slots if slot.name in part.fields]
        texts = [text for text in part.fields.values() if isinstance(text, str)]
        return " ".join(key or texts[:1]) or f"Row {part.number}"
    return as_written(part, unit, kind)


def _value(run: Evaluator, entry: model.Result, at: int, variables: Variables, lacks: list[Unknown]) -> ResultValue:
    formula, step, signature = entry.parts[at], entry.steps[at], run.rulebook.checker.general(entry.name)
    if isinstance(value := settled(run.evaluate(formula, variables)), Unknown):
        lacks.append(value)
        return ResultValue(entry.labels[at], None, "")
    kind = signature.type_of(formula)
    # `to 0.01%` also says that a plain ratio is to be shown as a percentage.
    stated = PLAIN if step is None else types.unit_of(signature.type_of(step))
    unit = unit_shown(run, stated if stated.powers else types.unit_of(kind), [formula], variables, signature)
    size = None if step is None else as_exact(run.evaluate(step))
    return ResultValue(entry.labels[at], Figure(value, unit), as_written(value, unit, types.kind_of(kind), size))
