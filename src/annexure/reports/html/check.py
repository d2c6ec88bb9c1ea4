"""The compliance report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from markupsafe import Markup

from annexure.analysis.charting import fit_plot, headroom_share, over_years
from annexure.analysis.check import CheckResult
from annexure.analysis.evaluate import every_figure
from annexure.analysis.figures import Figure
from annexure.analysis.findings import Finding
from annexure.analysis.fits import field_units
from annexure.analysis.remarks import remarks
from annexure.errors import AnnexureError, Problem
from annexure.reports.html.charts import Bar, bar_chart, plot_chart
from annexure.reports.html.frame import fragment, page
from annexure.reports.html.inputs import input_tables
from annexure.reports.html.working import RunWorkings, ShownStep
from annexure.reports.outline import Provision, Section, sections_of
from annexure.values.collections import Key, Row
from annexure.values.units import PLAIN
from annexure.values.unknown import Unknown

_MOST_BARS = 20
_MOST_FITS = 12
_MOST_FINDINGS = 200
_MOST_FIGURES = 12
_MOST_WORKINGS = 300
_URGENCY = {"fail": 0, "undecided": 1, "pass": 2, "not applicable": 3}


@dataclass(frozen=True)
class Tested:
    provision: Provision
    findings: list[Finding]
    left_out: int


@dataclass(frozen=True)
class Calculated:
    """Each row has an expression, its figure and perhaps its working."""

    provision: Provision
    rows: list[tuple[str, Figure, ShownStep | None]]
    left_out: int
    chart: Markup | None


class _Report:
    def __init__(self, result: CheckResult) -> None:
        self.result = result
        # A report asks for more than the check did, and must leave the check's own record as it was.
        self._run = result.run.carried_on()
        self._workings, self._workings_left = RunWorkings(self._run), _MOST_WORKINGS
        self.by_urgency = sorted(result.requirements, key=lambda finding: _URGENCY[finding.status])
        self.cut_short: list[str] = []

    @cached_property
    def sections(self) -> Sequence[Section]:
        return sections_of(self.result.case.rulebook)

    def _working(self, name: str, key: Key) -> ShownStep | None:
        self._workings_left -= 1
        try:
            return self._workings.of((name, key)) if self._workings_left >= 0 else None
        except AnnexureError as error:
            self._workings_left = 0
            self.cut_short.append(error.problems[0].message)
            return None

    @cached_property
    def finding_workings(self) -> dict[str, ShownStep | None]:
        """Breaches go first, so that theirs are the fullest."""
        applying = (each for each in self.by_urgency if each.status != "not applicable")
        return {each.label: self._working(each.name, each.index) for each in applying}

    def tested(self, section: Section) -> list[Tested]:
        return [self._tested(each) for each in section.provisions if each.is_requirement]

    @cached_property
    def _findings(self) -> dict[str, list[Finding]]:
        return {name: list(group) for name, group in groupby(self.result.requirements, lambda each: each.name)}

    def _tested(self, provision: Provision) -> Tested:
        findings = self._findings[provision.name]
        if all(each.status == "not applicable" for each in findings):
            return Tested(provision, [], 0)
        if len(findings) > _MOST_FINDINGS:
            findings = sorted(findings, key=lambda each: _URGENCY[each.status])
        return Tested(provision, findings[:_MOST_FINDINGS], len(findings[_MOST_FINDINGS:]))

    @cached_property
    def headroom_chart(self) -> Markup | None:
        shares = [(share, each) for each in self.by_urgency if (share := headroom_share(each)) is not None]
        bars = [
            Bar(
                each.label,
                100 * share,
                f"{'✗ breached' if each.status == 'fail' else '✓ met'}, {_per_cent(share)}",
                each.status,
            )
            for share, each in sorted(shares, key=lambda pair: pair[0])[:_MOST_BARS]
        ]
        title = "Headroom by requirement" + (
            f": the tightest {len(bars)} of {len(shares):,}" * (len(shares) > len(bars))
        )
        return bar_chart(title, bars, "headroom as a share of the right-hand side (%)", 100) if bars else None

    @cached_property
    def _figures(self) -> dict[str, list[tuple[Key, Figure]]]:
        found: dict[str, list[tuple[Key, Figure]]] = {}
        try:
            for entry, key, figure in every_figure(self._run):
                if not isinstance(figure.raw, Unknown):
                    found.setdefault(entry.name, []).append((key, figure))
        except AnnexureError as error:
            self.cut_short.append(error.problems[0].message)
        return found

    @cached_property
    def fit_charts(self) -> list[Markup]:
        refs = [(name, key) for name, figures in self._figures.items() for key, _ in figures]
        fits = list(dict.fromkeys(ref for ref in (*refs, *self._run.finds) if ref in self._run.finds))
        charts: list[Markup] = []
        try:
            for ref in fits:
                if len(charts) == _MOST_FITS:
                    self.cut_short.append(f"only the first {_MOST_FITS} fits are drawn")
                    break
                charts += [plot_chart(plot)] if (plot := fit_plot(self._run, ref)) else []
        except AnnexureError as error:
            self.cut_short.append(error.problems[0].message)
        return charts

    def calculated(self, section: Section) -> list[Calculated]:
        """The definitions that have figures in this case, and the functions that those called."""
        used = self._figures.keys() | {n for (n, _), step in self._run.steps.items() if type(step.value) is not Unknown}
        return [self._calculated(each) for each in section.provisions if not each.is_requirement and each.name in used]

    def _calculated(self, provision: Provision) -> Calculated:
        name, rows = provision.name, list[tuple[str, Figure, ShownStep | None]]()
        figures = self._figures.get(name, [])
        for position, (key, figure) in enumerate(figures[:_MOST_FIGURES]):
            label = self._run.name_of((name, key))
            working = self._working(name, key) if position in (0, len(figures) - 1) or len(figures) <= 5 else None
            if isinstance(figure.raw, Row) and (name, key) in self._run.finds:
                units = field_units(self._run, (name, key))
                node = self._run.finds[name, key].node
                fields = [each.name for each in node.unknowns] + ["objective"] * (node.objective is not None)
                for field in fields:
                    shown = Figure(figure.raw.fields[field], units.get(field, PLAIN))
                    rows.append((f"{label}.{field}", shown, working if field == fields[-1] else None))
            else:
                rows.append((label, figure, working))
        plot = over_years(name, figures)
        return Calculated(provision, rows, len(figures[_MOST_FIGURES:]), plot_chart(plot, 220) if plot else None)

    def warnings(self) -> tuple[Problem, ...]:
        """The check's own, and those about fits and defaults that only the report's other figures rest on."""
        try:
            further = remarks(self.result.case, self._run)[1] if self._figures else ()
            return tuple(dict.fromkeys((*further, *self.result.warnings)))
        except AnnexureError:
            return self.result.warnings

    def inputs(self) -> Markup:
        return fragment("inputs", tables=input_tables(self.result.case, self._run.inputs_read()))


def _per_cent(share: float) -> str:
    return (f"{share:,.0%}" if abs(share) >= 1 else f"{100 * share:.3g}%").replace("-", "−")


def verdict_body(result: CheckResult) -> Markup:
    """The verdict, the breaches, the headroom, and the warnings and notes."""
    return fragment("verdict", report=_Report(result), result=result, warnings=result.warnings)


def clauses_body(result: CheckResult) -> Markup:
    """Each clause's requirements, with their formulas, figures and working."""
    return fragment("clauses", report=_Report(result), result=result)


def check_body(result: CheckResult) -> Markup:
    report = _Report(result)
    return fragment("check", report=report, result=result, warnings=report.warnings())


def check_page(result: CheckResult) -> str:
    return page(f"Compliance report: {result.case.title or 'Untitled case'}", check_body(result))
