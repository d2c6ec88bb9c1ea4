"""A dated case gets an earlier version, so `diff` must answer for that too. `⟦old|new⟧` marks each edit."""

import re
from datetime import date
from zipfile import ZipFile

import pytest

import annexure
from annexure.cli.main import main
from annexure.reports.diff_opening import opening
from annexure.reports.diff_phrases import summary

BASE = 'rulebook "B" effective 2021-07-01 input p : $ require cap: p <= $100'
LATER = 'rulebook "A" amends "base.rule" effective 2022-03-01'
CUT = f"{LATER} replace require cap: p <= $90"


@pytest.fixture
def versions(tmp_path):
    def write(base, latest):
        for side in (1, 2):
            (folder := tmp_path / str(side)).mkdir()
            for name, text in (("base.rule", base), ("latest.rule", latest)):
                (folder / name).write_text(re.sub(r"⟦([^|]*)\|([^⟧]*)⟧", rf"\{side}", text), encoding="utf-8")
        return [str(tmp_path / side / "latest.rule") for side in "12"]

    return write


def verdict(rules, day, given):
    try:
        return annexure.check(annexure.make_case(annexure.load_rulebook(rules, as_at=day), given)).verdict
    except annexure.AnnexureError:
        return "refused"


@pytest.mark.parametrize(
    "base, latest, day",
    [
        (BASE.replace("$100", "⟦$100|$80⟧"), CUT, date(2022, 2, 28)),
        (BASE + " require extra: p <= ⟦$90|$99⟧", f"{LATER} repeal extra", date(2022, 2, 28)),
        (BASE, CUT.replace('"A"', '"⟦A|Retitled⟧"').replace("03-01", "⟦03-01|04-01⟧"), date(2022, 3, 31)),
        (BASE, CUT.replace("effective 2022-03-01", "⟦|effective 2022-03-01⟧"), date(2022, 2, 28)),
        (
            BASE,
            f'⟦{LATER} replace|rulebook "C" effective 2021-07-01 input p : $⟧ require cap: p <= $90',
            date(2022, 2, 28),
        ),
    ],
)
def test_a_change_that_only_a_dated_case_meets(versions, base, latest, day):
    both = versions(base, latest)
    result = annexure.diff(*both)
    change = next(each for each in result.changes if each.what == "require")
    assert result.can_change and change.name in summary(result) and f"as_at = {day}" in change.notes[0]
    assert {verdict(each, day, change.witness.cases[0]) for each in both} == {"pass", "fail"}


def test_a_period_in_which_only_one_has_rules(versions):
    both = versions(BASE.replace("effective 2021-07-01", "⟦|effective 2021-07-01⟧"), CUT)
    assert [verdict(each, date(2021, 6, 30), {"p": 1}) for each in both] == ["pass", "refused"]
    assert summary(annexure.diff(*both)).startswith("A case dated before 1 July 2021 has rules in force under only one")


def test_a_date_that_alters_no_case_is_no_change(versions):
    latest = LATER.replace("03-01", "⟦03-01|04-01⟧") + " replace require cap: 2 * p <= $200"
    assert annexure.diff(*versions(BASE, latest)).same


@pytest.mark.parametrize("earlier, direction", [("⟦$80|$100⟧", None), ("⟦$100|$95⟧", "tighter"), ("$100", "tighter")])
def test_a_direction_must_hold_in_every_period(versions, earlier, direction):
    both = versions(BASE.replace("$100", earlier), CUT.replace("$90", "⟦$90|$89⟧"))
    assert annexure.diff(*both).changes[0].direction == direction


@pytest.mark.parametrize("day, warnings", [("2022-02-28", 1), ("2022-03-01", 0)])
def test_a_cost_says_when_it_sets_the_cases_date_aside(versions, tmp_path, day, warnings):
    (case := tmp_path / "case.toml").write_text(f"as_at = {day}\ninputs.p = 95")
    assert len(annexure.diff(*versions(BASE, CUT.replace("$90", "⟦$90|$99⟧")), case=case).warnings) == warnings


@pytest.mark.parametrize("name", ["changes.html", "changes.docx"])
def test_earlier_changes_reach_each_report(versions, tmp_path, capsys, name):
    both = versions(BASE.replace("07-01", "⟦07-01|08-01⟧").replace("$100", "⟦$100|$80⟧"), CUT)
    assert main(["diff", *both, "--output", str(tmp_path / name)]) == 1 and (tmp_path / name).exists()
    assert "changed requirement cap (from 1 August 2021 to 28 February 2022)" in capsys.readouterr().out


MOVED = LATER.replace("03-01", "⟦03-01|04-01⟧")


@pytest.mark.parametrize(
    "base, latest, kind",
    [
        (BASE, f"{MOVED} replace require cap: p <= $90", "changed"),
        (BASE, f"{MOVED} let h = $100 replace require cap: p <= h", "reworded"),
        (BASE + " let k = normal_cdf(p / $1)", f"{MOVED} replace let k = 1 - normal_cdf(-p / $1)", "undecided"),
        (BASE + " let k = ⟦1|2⟧", f"{MOVED} replace require cap: 2 * p <= $200", "undecided"),
        (BASE, f"{MOVED} ⟦require extra: p <= $80|⟧", "undecided"),
        (BASE.replace("$100", "⟦$100|$80⟧"), f"{MOVED} replace require cap: 2 * p <= ⟦$200|$160⟧", "undecided"),
    ],
)
def test_a_moved_date_is_blamed_or_cleared_only_on_evidence(versions, base, latest, kind):
    date_moved = annexure.diff(*versions(base, latest), seconds=2).changes[0]
    assert (date_moved.name, date_moved.kind, bool(date_moved.witness)) == ("effective", kind, kind == "changed")


@pytest.mark.parametrize(
    "base, latest, given",
    [
        (BASE.replace("$100", "⟦$80|$100⟧"), "repeal cap let top = ⟦$90|$80⟧ require ⟦cap|limit⟧: p <= top", {"p": 90}),
        (
            'input Q[text] : number let k = ⟦1|2⟧ require cap: first(Q) <= 1 note w: "⟦ZED|Dollars⟧"',
            "repeal w replace require cap: first(Q) <= ⟦1|0⟧",
            {"Q": {"b": 1, "zed": 2}},
        ),
    ],
)
def test_no_direction_where_an_earlier_period_went_the_other_way(versions, base, latest, given):
    both = versions(base, f"{LATER} {latest}")
    assert [verdict(each, date(2022, 2, 28), given) for each in both] == ["fail", "pass"]
    assert not any(each.directions for each in annexure.diff(*both, seconds=3).changes)


@pytest.mark.parametrize("latest", ["⟦replace|repeal limit⟧ require cap: p <= ⟦$90|$80⟧", "⟦repeal cap|⟧"])
def test_a_direction_follows_a_name_that_only_an_earlier_period_had(versions, latest):
    both = versions("input p : $ let top = ⟦$80|$100⟧ require ⟦cap|limit⟧: p <= top", f"{LATER} {latest}")
    assert [verdict(each, date(2022, 2, 28), {"p": 90}) for each in both] == ["fail", "pass"]
    assert not any(each.directions for each in annexure.diff(*both, seconds=3).changes)


def test_a_date_is_not_cleared_where_no_period_was_compared(versions):
    both = versions(BASE, f"{MOVED} replace require cap: p <= $90")
    assert [verdict(each, date(2022, 3, 15), {"p": 95}) for each in both] == ["fail", "pass"]
    loaded = [annexure.load_rulebook(each, as_at=date(2022, 3, 15)) for each in both]
    assert annexure.diff(*loaded, seconds=3).changes[0].kind == "undecided"


def test_an_amendment_with_the_title_of_its_base_keeps_its_own_date(versions):
    latest = CUT.replace('"A"', '"B"').replace("effective 2022-03-01", "⟦effective 2022-03-01|⟧")
    moved = annexure.diff(*versions(BASE, latest), seconds=3).changes[0]
    assert (moved.old, moved.new, moved.kind) == ("effective 2022-03-01", "no date", "changed")


def test_a_figure_called_effective_is_no_period(versions):
    result = annexure.diff(*versions(BASE + " let effective = ⟦1|2⟧", MOVED), seconds=3)
    assert "different answers: see effective." in summary(result)


def test_a_change_is_listed_again_where_it_affected_more(versions):
    both = versions("input p : $ let top = ⟦$80|$100⟧ require cap: p <= top", CUT)
    assert [verdict(each, date(2022, 2, 28), {"p": 90}) for each in both] == ["fail", "pass"]
    affected = {each.name: each.affects for each in annexure.diff(*both, seconds=3).changes}
    assert affected == {"top": (), "top (before 1 March 2022)": ("cap",)}


def test_a_redline_warns_that_the_date_of_its_case_is_set_aside(versions, tmp_path):
    both = versions(BASE.replace("$100", "⟦$100|$80⟧"), CUT)
    assert [verdict(each, date(2022, 1, 31), {"p": 85}) for each in both] == ["pass", "fail"]
    (case := tmp_path / "case.toml").write_text("as_at = 2022-01-31\ninputs.p = 85")
    main(["diff", *both, "--case", str(case), "--output", str(tmp_path / "changes.docx")])
    with ZipFile(tmp_path / "changes.docx") as redline:
        assert b"Warning: the case is as at 31 January 2022" in redline.read("word/comments.xml")


@pytest.mark.parametrize(
    "day, own",
    [("2022-01-31", "the verdict goes from pass to fail."), ("2001-01-31", "at least one version cannot run")],
)
def test_a_dated_case_is_given_the_verdict_of_its_own_date(versions, tmp_path, day, own):
    both = versions(BASE.replace("$100", "⟦$100|$80⟧"), CUT + " input later : $")
    (case := tmp_path / "case.toml").write_text(f"as_at = {day}\ninputs.p = 85\ninputs.later = 1")
    result = annexure.diff(*both, case=case, seconds=1)
    said = opening(result, result.impact).verdict
    assert said.startswith(f"On the case's own date, 31 January {day[:4]}, {own}")
    assert said.endswith("With later amendments, as in the figures below, the verdict stays pass.")
