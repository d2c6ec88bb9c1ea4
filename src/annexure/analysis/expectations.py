"""`test`: the figures that a case claims, against the same figures recomputed."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, NamedTuple

from annexure import files, limits
from annexure.analysis.check import finding_of, remarks, verdict_of
from annexure.analysis.evaluate import figure_of
from annexure.analysis.figures import Figure, problems_of
from annexure.engine.evaluator import Evaluator
from annexure.errors import AnnexureError, Fault, Place, Problem, TooClose, suggest
from annexure.inputs.case import Case, Claim, RulesArgument, load_case
from annexure.inputs.cells import Cell
from annexure.inputs.conversion import Converter
from annexure.inputs.numerals import read_numeral
from annexure.inputs.unit_text import exact_factor
from annexure.rulebook import nodes, types
from annexure.rulebook.loading import Formula, read_formula
from annexure.rulebook.model import Requirement
from annexure.values.collections import Value
from annexure.values.compare import equal
from annexure.values.display import magnitude
from annexure.values.numbers import order, round_half_away
from annexure.values.units import NamedUnit, Unit
from annexure.values.unknown import Unknown

_STATUSES = ("pass", "fail", "undecided", "not applicable")


@dataclass(frozen=True)
class Expectation:
    """`slip` means that the published figure is known to be wrong, and the recomputed one matches `correct`."""

    expression: str
    status: Literal["pass", "slip", "fail"]
    published: str
    recomputed: Figure
    shown: str
    place: Place
    within: str | None = None
    correct: str | None = None
    why: str | None = None
    source: str | None = None


@dataclass(frozen=True)
class CaseAudit:
    name: str
    title: str
    expectations: tuple[Expectation, ...] = ()
    errors: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    sources: tuple[files.Source, ...] = ()
    illustrative: tuple[str, ...] = ()


@dataclass(frozen=True)
class AuditResult:
    cases: tuple[CaseAudit, ...]

    @property
    def errors(self) -> tuple[Problem, ...]:
        return tuple(dict.fromkeys(error for case in self.cases for error in case.errors))

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return tuple(dict.fromkeys(warning for case in self.cases for warning in case.warnings))

    def count(self, status: str) -> int:
        return sum(each.status == status for case in self.cases for each in case.expectations)

    @property
    def passed(self) -> bool:
        return not self.errors and not self.count("fail")


def audit(
    *paths: str | os.PathLike[str], rules: RulesArgument | None = None, changes: dict[str, Any] | None = None
) -> AuditResult:
    """Test every `[expect]` in these cases, or in those under these folders. One bad case does not stop the rest."""
    cases = []
    for path in dict.fromkeys(each for given in paths for each in _case_files(given)):
        try:
            cases.append(_audited(load_case(path, rules=rules, changes=changes)))
        except AnnexureError as error:
            cases.append(CaseAudit(files.shown(path), path.stem, errors=error.problems))
    if not any(case.expectations or case.errors for case in cases):
        remedy = 'add an [expect] table to a case, with lines such as "bill[2015]" = "236.82"'
        raise AnnexureError(Problem("there is nothing to test here", Place(", ".join(map(str, paths))), remedy))
    return AuditResult(tuple(cases))


def _case_files(given: str | os.PathLike[str]) -> list[Path]:
    """A folder that is not here may be in the library, which itself goes by `rules`."""
    shipped = files.LIBRARY / re.sub(r"^rules(/|$)", "", os.fspath(given))
    is_shipped = not os.path.exists(given) and os.path.isdir(shipped) and ".." not in shipped.parts
    folder = shipped if is_shipped else Path(given)
    if not os.path.isdir(folder):
        return [files.locate(given, ".toml", "case")]
    found = [
        path
        for path in sorted(folder.rglob("*.toml"))
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    # Other TOML files may share the folder. UTF-16 has a zero byte beside each letter.
    return [
        path
        for path in found
        if re.search(rb"(?m)^[\s\[]*expect\b", files.read_bytes(path, limits.CASE_FILE_BYTES).replace(b"\0", b""))
    ]


def _audited(case: Case) -> CaseAudit:
    run, found, errors = Evaluator(case.rulebook, case.inputs), [], list[Problem]()
    for claim in case.claims:
        try:
            found.append(_tested(run, claim))
        except Fault as fault:
            errors.append(fault.at(claim.place))
        except AnnexureError as error:
            also = ((claim.place, "for this expectation"),)
            errors += [Problem(p.message, p.place, p.remedy, p.label, (*p.also, *also)) for p in error.problems]
    name = files.shown(case.path) if case.path else case.title
    return CaseAudit(
        name, case.title, tuple(found), tuple(errors), remarks(case, run)[1], case.sources, case.illustrative
    )


def _tested(run: Evaluator, claim: Claim) -> Expectation:
    expected, formula = claim.expected, read_formula(run.rulebook, claim.expression)
    wanted = expected.published if expected.correct is None else expected.correct
    status = _status(run, formula) if isinstance(wanted, str) and wanted.lower() not in ("true", "false") else None
    figure = Figure(status) if status else figure_of(run, formula)
    if isinstance(figure.raw, Unknown):
        raise AnnexureError(*problems_of(run.rulebook, ((cause, None) for cause in figure.raw.causes)))
    if status and wanted not in _STATUSES:
        raise Fault(
            f"`{wanted}` is not the status of a requirement", suggest(wanted, _STATUSES, "write pass or fail", '"')
        )
    kind = types.TEXT if status else formula.signature.result
    matches, shown = _compared(run, figure, kind, wanted, expected.within)
    texts = [None if each is None else _text(each) for each in (expected.within, expected.correct)]
    outcome: Any = "fail" if not matches else "pass" if expected.correct is None else "slip"
    return Expectation(
        claim.expression,
        outcome,
        _text(expected.published),
        figure,
        shown,
        claim.place,
        texts[0],
        texts[1],
        expected.why,
        expected.source,
    )


def _text(given: Any) -> str:
    if isinstance(given, list):
        return "{" + ", ".join(map(_text, given)) + "}"
    return str(given).lower() if isinstance(given, bool) else Cell(given).written


def _status(run: Evaluator, formula: Formula) -> str | None:
    """Of a requirement at one index or, with indices left out, at all of them."""
    node = formula.expression
    target, *parts = node.args if isinstance(node, nodes.Subscript) else (node,)
    requirement = run.rulebook.declared.get(getattr(target, "name", ""))
    if not isinstance(requirement, Requirement):
        return None
    statuses, value = [], run.evaluate(node)
    for index in (
        run.instances(requirement, tuple(map(run.evaluate, parts)))
        if not isinstance(value, Unknown) or value.only_too_close
        else [value]
    ):
        holds = index if isinstance(index, Unknown) else run.weigh_at(requirement, index).holds
        if isinstance(index, Unknown) or (isinstance(holds, Unknown) and not holds.only_too_close):
            raise AnnexureError(*problems_of(run.rulebook, ((cause, requirement) for cause in holds.causes)))
        statuses.append(finding_of(run.rulebook, requirement, index, run.weigh_at(requirement, index)).status)
    return verdict_of(statuses) if set(statuses) - {"not applicable"} else "not applicable"


class _Printed(NamedTuple):
    value: Fraction
    last_digit: Fraction
    unit: Unit


def _printed(run: Evaluator, given: Any, unit: Unit, is_tolerance: bool = False) -> _Printed:
    if isinstance(given, bool) or not isinstance(given, str | int | Decimal):
        raise Fault(f"`{_text(given)}` is not a number, and this figure is one", 'write it as printed, such as "4.41%"')
    text = given if isinstance(given, str) else str(given)
    number, written_unit = read_numeral(text, "point", False)
    if is_tolerance and (number < 0 or (number and unit.is_rate and not written_unit)):
        raise Fault("a tolerance needs its unit, and cannot be negative", 'write it as in `within = "1 bp"`')
    own = Fraction(1) if unit.is_rate else unit.scale
    factor = exact_factor(written_unit, unit, run.rulebook.units) if written_unit not in ("", "$") else own
    factor = exact_factor("$", unit, run.rulebook.units) if written_unit == "$" else factor
    digits = re.search(r"(?:\.([0-9]*))?(?:[eE]([-+−]?[0-9]+))?[^0-9]*$", text)
    power = int((digits[2] or "0").replace("−", "-")) - len(digits[1] or "") if digits else 0
    shown_in = (
        Unit.of(NamedUnit(written_unit, factor, ()))
        if written_unit in ("%", "bp")
        else unit
        if factor == unit.scale
        else unit.base
    )
    return _Printed(number * factor, factor * Fraction(10) ** power, shown_in)


def _compared(run: Evaluator, figure: Figure, kind: types.Type, wanted: Any, within: Any) -> tuple[bool, str]:
    """Whether it matches, and the recomputed figure in the published unit with two more digits."""
    if isinstance(figure.raw, tuple) and isinstance(wanted, list):
        item = kind.item if isinstance(kind, types.Collection) else types.UNKNOWN
        pairs = zip(figure.raw, wanted, strict=False)
        found = [_compared(run, Figure(value, figure.shown_in), item, each, within) for value, each in pairs]
        return len(wanted) == len(figure.raw) and all(matches for matches, _ in found), str(figure)
    if not figure.is_number or kind == types.Scalar("financial_year"):
        if not isinstance(kind, types.Scalar) or kind == types.UNKNOWN:
            raise Fault("this is not a single figure", "expect one of its values, or give a list in [ ]")
        return equal(
            figure.raw,
            Converter(run.rulebook).typed(
                Cell(wanted), types.Scalar(kind.family if kind.family == "month" else kind.kind)
            ),
        ), str(figure).strip('"')
    printed = _printed(run, wanted, figure.shown_in)
    places = 2 - magnitude(printed.last_digit / printed.unit.scale)
    shown = Figure(figure.raw, printed.unit).text(places)
    try:
        if within is None:
            return round_half_away(figure.raw, printed.last_digit) == printed.value, shown
        gap: Value = abs(figure.raw - printed.value)
        return order(gap, _printed(run, within, figure.shown_in, True).value) <= 0, shown
    except TooClose:
        raise Fault(
            "the recomputed figure is inexact, and too near the edge of this precision to call",
            "give a tolerance with `within`",
        ) from None
