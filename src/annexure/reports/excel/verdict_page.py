"""The first sheet: the overall verdict, and each requirement."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

from annexure.analysis.findings import finding_of, verdict_of
from annexure.analysis.remarks import holidays_skipped
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.requirements import Weighing
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term, is_a, terms_in
from annexure.inputs.case import Case
from annexure.inputs.cases.dating import version_notes
from annexure.reports.excel.figure_pages import LEAST_YEAR, as_labelled, indexed_name, is_financial_year, why_unknown
from annexure.reports.excel.formula_text import reference
from annexure.reports.excel.live_measures import lasting_unit
from annexure.reports.excel.pages import (
    CHECK,
    HEADROOM,
    INAPPLICABLE,
    INVALID,
    NO_RESULT,
    OK,
    STALE,
    TOO_CLOSE,
    UNSOLVED,
    WITHHELD,
    Band,
    ChangesUnder,
    ErrorOf,
    GuardOf,
    Page,
    Shown,
    Written,
)
from annexure.reports.finding_phrases import key_in_words
from annexure.reports.phrases import SIGNS, VERDICTS, caveats
from annexure.rulebook import nodes
from annexure.rulebook.checker import sides_type
from annexure.rulebook.model import Requirement
from annexure.rulebook.notation import notation
from annexure.rulebook.types import Type
from annexure.values.collections import Key, Value
from annexure.values.display import show
from annexure.values.lookups import Lookup
from annexure.values.primitives import Op
from annexure.values.units import PLAIN, Unit
from annexure.values.unknown import Unknown
from annexure.version import VERSION

CALCULATION = "CALCULATION"
_STATUS = 2
_FINANCIAL_YEAR = 'IF(AND({0}>={1},{0}=INT({0})),({0}-1)&"-"&RIGHT(100+MOD({0},100),2),{0})'
_SOUND = "The inputs are valid, and nothing that was fixed for the verdict has changed."
# In place of a clause, since it is no part of one.
_SAFEGUARD = "(safeguard)"
_ABOUT_SAFEGUARDS = "A safeguard is the drafter's own check, and no part of the instrument. It counts in the verdict."
_TALLY = "Requirements met: {}. Breached: {}. The Verdict sheet has each one."
_FIRST_BREACH, _REQUIRED = " The first breach is of {}.", " What it requires: {}"
_UNMET_SAFEGUARDS = " Safeguards not met: {}. They are the drafter's own checks, and no part of the instrument."
_FIRST_SAFEGUARD = " The first is {}."
_UNSETTLED = (
    "A spreadsheet's 15 digits cannot settle a requirement below, so it is neither passed nor failed here. Put these "
    "inputs in the case and run annexure check, which is exact. The Guards sheet says which comparison it is."
)
_OWN_ROOT = (
    "A root or its equations have changed since export, and these results are for the root now in the workbook. "
    "Equations can have several, so put these inputs in the case and run annexure check, which may find another."
)
_STALE_NOTES = (
    "Something that only results or notes rest on has changed, so the figures that only they use are out of date. "
    "The Fixed sheet says what it is."
)
_ALARMS = [
    (INVALID, "INVALID INPUT", "An input is blank or not allowed."),
    (STALE, "EXPORT AGAIN", "Something fixed at export has changed, so change the case and export it again."),
    (UNSOLVED, "SOLVE AGAIN", "An equation is no longer solved, so run Solver on its sheet or export again."),
]
_COLUMNS = [
    *[("Clause", 12.0), ("Requirement", 26), ("Status", 16), ("Left", 15), ("", 4), ("Right", 15), ("Tolerance", 13)],
    *[(HEADROOM, 15), ("Unit", 10), ("Guard", 10), ("Description", 52), ("Rule", 44)],
]


def provenance(case: Case, run: Evaluator) -> list[str]:
    """What the answers rest on, besides the inputs."""
    made = f"Under {case.rulebook.title}. Exported by Annexure {VERSION}."
    return [made, *version_notes(case.rulebook), *caveats(case), *holidays_skipped(run)]


def verdict_page(case: Case, run: LiveRun, rests_on: Sequence[str]) -> Page:
    about = [
        *rests_on,
        "Headroom is how far a requirement is from failing. The guard is the most that a spreadsheet's rounding could "
        "move it, and a smaller headroom shows as zero.",
    ]
    about += [_ABOUT_SAFEGUARDS] if any(each.safeguard for each in case.rulebook.requirements.values()) else []
    page = Page("Verdict", case.title or case.rulebook.title, " ".join(about), _COLUMNS, lead=[Band("")] * 2)
    for requirement in case.rulebook.requirements.values():
        run.subject, claim = requirement.name, requirement.claim
        signature = run.rulebook.checker.general(requirement.name)
        kind = sides_type(signature, claim) if isinstance(claim, nodes.Compare) else None
        for at, index in enumerate(list(run.instances(requirement)) or [None]):
            if index is None or isinstance(index, Unknown):
                weighing, index = Weighing(True, False) if index is None else Weighing(index), ()
            else:
                weighing = run.weigh_at(requirement, index)
            page.rows.append(_row(run, requirement, kind, index, weighing, not at))
    return page


def _row(
    run: LiveRun, requirement: Requirement, kind: Type | None, index: Key, weighing: Weighing, is_first: bool
) -> list[object]:
    """`kind` is that of its two sides, if it is a comparison."""
    exact = Weighing(*map(run.graph.exact, weighing))
    finding = finding_of(run.exact, requirement, index, exact)
    is_fault = isinstance(exact.holds, Unknown) and not exact.holds.only_too_close
    status = NO_RESULT if is_fault else finding.status
    outcome, claim = f'"{status}"', _claim_of(weighing)
    operands: tuple[Any, ...] = (claim, weighing.applies, ErrorOf(weighing.holds), weighing.holds)
    if Term in (type(weighing.holds), type(weighing.applies)):
        outcome = 'IF({0},"pass","fail")'
        outcome = f'IF({{1}},{outcome},"{INAPPLICABLE}")' if type(weighing.applies) is Term else outcome
        lack = f'"{NO_RESULT}"'
        if status == "undecided":
            # To a formula, the engine's close call is an error like any other, such as one that an edit has caused.
            lack = f'IF({{4}}=0,"{status}",{lack})'
            operands += (ChangesUnder((weighing.holds, weighing.applies)),)
        outcome = f"IFERROR({outcome},{lack})"
        outcome = f'IF(AND(ISERROR({{2}}),NOT(ISERROR({{3}}))),"{TOO_CLOSE}",{outcome})'
    # The units do not depend on whether it applies at present.
    measured = finding if exact.applies else finding_of(run.exact, requirement, index, exact._replace(applies=True))
    unit = measured.left.shown_in if measured.left else PLAIN
    gap_unit = measured.headroom.shown_in if measured.headroom else unit
    rule = [_rule(requirement)] if is_first else []
    rule += [why_unknown(exact.holds)] if isinstance(exact.holds, Unknown) else []
    key = run.exact_key(index)
    named_key = key_in_words(run.rulebook, requirement.name, key)
    return [
        _SAFEGUARD if requirement.safeguard else requirement.clause,
        indexed_name(run, requirement.name, key) + (f" ({named_key})" if named_key else ""),
        Written(outcome, status, operands=operands),
        _side(run, weighing.left, unit, kind),
        Shown(SIGNS.get(measured.operator or "", measured.operator) if measured.left else None, style="status"),
        _side(run, weighing.right, unit, kind),
        _side(run, weighing.tolerance, gap_unit),
        _side(run, weighing.headroom, gap_unit),
        lasting_unit(run, gap_unit, [weighing.left, weighing.right]).label,
        GuardOf(claim, gap_unit) if weighing.headroom is not None and is_a(claim, Op.COMPARE) else None,
        requirement.caption,
        " ".join(rule),
    ]


def _claim_of(weighing: Weighing) -> Value:
    """`holds` is "it does not apply, or the claim is true", and the status tests the first part by itself."""
    holds = weighing.holds
    if is_a(holds, Op.OR) and is_a(test := holds.args[0], Op.NOT) and test.args[0] is weighing.applies:
        return holds.args[1]
    return holds


def _rule(requirement: Requirement) -> str:
    when = "" if requirement.when is None else f"when {notation(requirement.when)}: "
    return (
        when
        + notation(requirement.claim)
        + ("" if requirement.within is None else f" within {notation(requirement.within)}")
    )


def _side(run: LiveRun, value: Value, unit: Unit, kind: Type | None = None) -> Shown | Written:
    if type(value) is Term and is_financial_year(kind):
        return Written(_FINANCIAL_YEAR, as_labelled(run.graph.value(value), kind), "figure", (value, LEAST_YEAR))
    value = as_labelled(value, kind)
    if type(value) is not Term and isinstance(value, tuple | Lookup):
        return Shown(("At export: " if terms_in(value) else "") + show(run.graph.exact(value), unit))
    return Shown(value, unit, is_home=is_a(value, Op.CELL) and bool(value.detail.part))


def conclude(page: Page, checked: Page, equations: Sequence[Value], calculates: bool) -> str:
    """Fills in the verdict, and makes it and every status defer to the checks on the `checked` sheet.

    `equations` are what the roots rest on. If the rulebook `calculates`, a case to which nothing applies is no
    undecided check. It gives a formula for why the figures are in doubt, or else for "".
    """
    rows = [row for row in page.rows if isinstance(row, list)]
    statuses: Sequence[str] = [row[_STATUS].value for row in rows]
    checks = checked.range_of(CHECK)
    is_sound = f'{reference(checked, 3, checked.next_row + 1).text}="{OK}"'
    overall = (
        Written(f'IF(COUNTIF({checks},"{OK}")=COUNTA({checks}),"{OK}","{WITHHELD}")', OK) if checked.rows else Shown(OK)
    )
    checked.rows += [Band("Overall"), ["All the checks above", None, None, overall]]
    for row in rows:
        row[_STATUS] = row[_STATUS]._replace(formula=f'IF({is_sound},{row[_STATUS].formula},"{WITHHELD}")')

    def count(word: str) -> str:
        return f'COUNTIF({page.range_of("Status")},"{word}")'

    verdict = f'IF({count("pass")}*({count("undecided")}=0)>0,"PASS","UNDECIDED")'
    if calculates:
        verdict = f'IF({count("pass")}+{count("undecided")}=0,"{CALCULATION}",{verdict})'
    verdict = f'IF({count(TOO_CLOSE)}>0,"{TOO_CLOSE.upper()}",{verdict})'
    verdict = f'IF({count(NO_RESULT)}>0,"{NO_RESULT.upper()}",IF({count("fail")}>0,"FAIL",{verdict}))'
    state, doubt = f'IF({count(TOO_CLOSE)}>0,"{_UNSETTLED}","{_SOUND}")', '""'
    if equations:
        changes = reference(checked, 1, checked.next_row).text
        changed = Written("{0}", 0, "figure", (ChangesUnder(tuple(equations)),))
        checked.rows.append(["Changes to a root or to its equations", changed, Shown(0, style="copy")])
        verdict = f'{verdict}&IF({changes}>0," AT THIS ROOT","")'
        state, doubt = (f'IF({changes}>0,"{_OWN_ROOT}",{each})' for each in (state, doubt))
    for word, headline, advice in reversed(_ALARMS):
        is_raised = f'COUNTIF({checks},"{word}")>0'
        verdict = f'IF({is_raised},"{headline}",{verdict})'
        where = f"{advice} The {checked.name} sheet says where."
        state = f'IF({is_raised},"{where}",{state})'
        doubt = f'IF({is_raised},"Do not rely on these figures. {where}",{doubt})'
    value = NO_RESULT.upper() if NO_RESULT in statuses else VERDICTS[verdict_of(statuses)]  # type: ignore[arg-type]
    if set(statuses) <= {INAPPLICABLE}:
        value = CALCULATION if calculates else value
        page.introduction = f"No requirement applied at export. {page.introduction}"
    page.lead = [Band(Written(verdict, value), "verdict"), Band(Written(state, _SOUND), "note")]
    return doubt


def summary_of(page: Page, warning: str) -> list[Band]:
    """The verdict, to head another sheet. `warning` is a formula for what to say if the verdict is not in doubt."""
    headline, state = (reference(page, 0, row).text for row in (2, 3))
    exported = cast("Written", page.lead[0].content).value
    return [
        Band(Written(headline, exported), "verdict"),
        Band(_tally(page), "remark"),
        Band(Written(f'IF({state}="{_SOUND}",{warning},{state})', ""), "warning"),
    ]


def _tally(page: Page) -> Written:
    """How many requirements are met and breached, with the first breach. Safeguards are told apart from them."""
    met, breaches, unmet = _Rows(page, "pass", False), _Rows(page, "fail", False), _Rows(page, "fail", True)
    tally = _joined(_TALLY, [met.count, breaches.count])
    tally = f'IF({met.count}+{breaches.count}>0,{tally}&IF({breaches.count}>0,{breaches.first(_FIRST_BREACH)},""),"")'
    safeguards = f'IF({unmet.count}>0,{_joined(_UNMET_SAFEGUARDS, [unmet.count])}&{unmet.first(_FIRST_SAFEGUARD)},"")'
    text = _TALLY.format(len(met.exported), len(breaches.exported)) if met.exported or breaches.exported else ""
    text += breaches.first_at_export(_FIRST_BREACH)
    text += _UNMET_SAFEGUARDS.format(len(unmet.exported)) if unmet.exported else ""
    return Written(f"{tally}&{safeguards}", text + unmet.first_at_export(_FIRST_SAFEGUARD))


class _Rows:
    """The safeguards, or the other requirements, that have one status: as formulas, and as they were at export."""

    def __init__(self, page: Page, status: str, are_safeguards: bool) -> None:
        self._page, sign = page, "=" if are_safeguards else "<>"
        self._is_one = f'({page.range_of("Status")}="{status}")*({page.range_of("Clause")}{sign}"{_SAFEGUARD}")'
        self.count = f"SUMPRODUCT({self._is_one})"
        rows = (row for row in page.rows if isinstance(row, list) and row[_STATUS].value == status)
        self.exported = [row for row in rows if (row[0] == _SAFEGUARD) is are_safeguards]

    def first(self, wording: str) -> str:
        """Its name in this wording, and then its description."""
        page = self._page
        # SUMPRODUCT makes MAX work on each row, which MATCH would do only in an array formula.
        from_the_end = f"SUMPRODUCT(MAX({self._is_one}*({page.next_row}-ROW({page.range_of('Status')}))))"
        place = f"{len(page.rows) + 1}-{from_the_end}"
        name, about = (f"INDEX({page.range_of(each)},{place})" for each in ("Requirement", "Description"))
        return f'{_joined(wording, [name])}&IF({about}="","",{_joined(_REQUIRED, [about])})'

    def first_at_export(self, wording: str) -> str:
        if not self.exported:
            return ""
        _, name, *_, description, _ = self.exported[0]
        return wording.format(name) + (_REQUIRED.format(description) if description else "")


def _joined(wording: str, parts: Sequence[str]) -> str:
    """A formula for the wording, with these formulas in its gaps."""
    return '"' + wording.format(*(f'"&{part}&"' for part in parts)) + '"'


def qualify(page: Page, doubt: str, checked: Page | None = None) -> None:
    """Heads a sheet of figures with any doubt about them. `checked` has the checks that notes rest on too."""
    formula = doubt
    if checked:
        notes = f'IF(COUNTIF({checked.range_of(CHECK)},"{STALE}")>0,"{_STALE_NOTES}","")'
        formula = f'IF({doubt}="",{notes},{doubt})'
    page.lead = [Band(Written(formula, ""), "warning")]
