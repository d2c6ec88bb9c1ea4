"""Words that were written before an amendment reach no reader without a caution."""

import ast
import re
import zipfile
from datetime import date
from html import unescape
from pathlib import Path

import pytest

import annexure
from annexure.cli.main import main
from annexure.editing.descriptions import about_declared

BASE = """rulebook "Base"
## The rise, which may not exceed 5%.
input x : %
## The fee, of at most $50.
input fee : $
clause "1" "Caps"
reading "The margin is taken as 5%."
## The margin is 5%.
let m = 5%
## No more than 5% up.
require a: x <= m
require b: fee <= $50
note near: "The rise is ", x, ", against 5%."
warn over when x > m: "The rise is over 5%."
result room "Room under 5%": "Room" m - x
"""
CAUTION = r"\s*\[(Written before the amendment of m|Drafting note: check this description)"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "base.rule").write_text(BASE)
    (tmp_path / "new.rule").write_text('rulebook "New" amends "base.rule"\nreplace let m = 2%\n')
    (tmp_path / "case.toml").write_text('rules = "new.rule"\n[inputs]\nx = "4%"\nfee = 30\n')
    (tmp_path / "short.toml").write_text('rules = "new.rule"\n[inputs]\nfee = 30\n')
    (tmp_path / "rows.csv").write_text("x\n1%\n3%\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def text_of(path):
    if path.suffix in (".docx", ".xlsx"):
        with zipfile.ZipFile(path) as package:
            text = " ".join(package.read(name).decode() for name in package.namelist() if name.endswith(".xml"))
    else:
        text = path.read_text(encoding="utf-8")
    if path.suffix == ".tex":
        return text.replace(r"\%", "%")
    return unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", "", text))


@pytest.mark.parametrize(
    "command",
    [
        "check case.toml",
        "check short.toml",
        "results case.toml",
        *(f"{job} case.toml --report out.{form}" for job in ("check", "results") for form in ("html", "docx")),
        *(
            f"render new.rule {how} --output out.{form}"
            for how in ("", "--decision")
            for form in ("html", "docx", "tex")
        ),
        "export case.toml --output out.xlsx",
        "new new.rule out",
        "eval case.toml m",
        "explain case.toml a",
        "diff base.rule new.rule --case case.toml",
        "sweep case.toml --scenarios rows.csv --report out.html",
    ],
)
def test_the_old_figure_is_never_printed_without_a_caution(folder, capsys, command):
    main(command.split())
    written = [text_of(each) for each in (*folder.glob("out.*"), *folder.glob("out/*.toml"))]
    text = " ".join(" ".join(written or capsys.readouterr()).replace("\n#", " ").split())
    assert re.search(CAUTION, text)
    assert re.findall(rf"(.{{20}}\b(?:is|exceed|as|than|against|over|under) 5%)(?!( up)?\.?\"?{CAUTION})", text) == []


def test_the_editor_cautions_too(folder):
    rulebook = annexure.load_rulebook("new.rule")
    assert re.search(CAUTION, about_declared(rulebook, rulebook.declared["a"]).words)


def test_a_program_gets_the_words_as_they_were_written(folder):
    case = annexure.load_case("case.toml")
    result = annexure.check(case)
    assert annexure.explain(case, "a").working.description == "No more than 5% up."
    assert result.readings[0].text == "The margin is taken as 5%." and result.results[0].title == "Room under 5%"
    assert result.notes[0].text == "The rise is 4%, against 5%."


def amended(folder, base, *amendments):
    (folder / "0.rule").write_text(f"input n : number\ninput extra : number\n{base}")
    for at, text in enumerate(amendments, 1):
        (folder / f"{at}.rule").write_text(f'rulebook "A" amends "{at - 1}.rule"\n{text}')
    return annexure.load_rulebook(folder / f"{len(amendments)}.rule")


FAR = "let k = 30 + extra let least = k\n## {}\nrequire a: n >= least"


@pytest.mark.parametrize(
    ("base", "amendments", "doubted"),
    [
        ("let k = 30\n## At least 30 days.\nrequire a: n >= k", ["replace let k = 60 + extra"], True),
        ("let k = 30 let j = k\n## A month's notice.\nrequire a: n >= j", ["replace let k = 60 + extra"], True),
        ("let k = 30\n## At least 30 days.\nrequire a: n >= k", ["repeal k let k = 60"], True),
        ("let k = extra\n## At least the extra.\nrequire a: n >= k", ["replace let k = 2 * extra"], True),
        (FAR.format("At least thirty days more."), ["replace let k = 60 + extra"], True),
        (FAR.format("Enough notice, by clause 3.1."), ["replace let k = 60 + extra"], False),
        ("let k = 30\n## At least 40 days.\nrequire a: n >= 40", ["replace let k = 60"], False),
        ("let k = 30\n## At least 30 days.\nrequire a: n >= k", ["## Described afresh.\nreplace let k = 30"], False),
        ("let k = 30 require a: n >= k", ["replace let k = 60\n## At least 60.\nreplace require a: n >= k"], False),
        ("let k = 30 require a: n >= k", ["## At least 30.\nreplace require a: n > k", "replace let k = 60"], True),
        ("let k = 30\n## At least 30.\nrequire a: n >= k", ["replace let k = 60", "replace require a: n >= k"], True),
        ("let k = 30\n## At most 30.\ninput a : number <= k", ["replace let k = 60"], True),
        ("let k = 30\n## At most 31.\ninput a : number require r: a <= k + 1", ["replace let k = 60"], True),
        ("## At most $50.\ninput a : $ require r: a <= $50", ["repeal r"], True),
        ('set S = {"A", "B"}\n## For A and B.\ninput a[S] : $', ['replace set S = {"A"}'], True),
    ],
)
def test_which_descriptions_are_doubted(tmp_path, base, amendments, doubted):
    assert bool(amended(tmp_path, base, *amendments).declared["a"].outdated_by) is doubted


def test_the_order_in_which_files_are_read_does_not_matter(folder):
    rulebook = annexure.parse_rulebook('use "base.rule" use "new.rule"', folder / "both.rule")
    assert rulebook.declared["a"].outdated_by == ("m",)


def test_an_amendment_that_is_not_yet_in_force_casts_no_doubt(folder):
    (folder / "new.rule").write_text('rulebook "New" amends "base.rule" effective 2030-01-01 replace let m = 2%')
    assert annexure.load_rulebook("new.rule", as_at=date(2029, 1, 1)).declared["a"].outdated_by == ()


@pytest.mark.parametrize(
    "words", ['define k: "is thirty days." clause "1"', 'clause "0" words "Notice is 30 days." clause "1"']
)
def test_operative_words_are_doubted_outside_the_clause_that_is_amended(tmp_path, words):
    rulebook = amended(tmp_path, f"let k = 30 {words} require a: n >= k", "replace let k = 60")
    annexure.render(rulebook, tmp_path / "out.html", decision=True)
    assert "before the change to k" in text_of(tmp_path / "out.html")


def test_only_what_needs_the_bare_description_reads_it():
    """Whatever shows one to a person takes its `caption`."""
    source = Path(annexure.__file__).parent
    matching = ("inputs/", "analysis/mapping/", "analysis/diffing/", "analysis/lint.py")
    for_programs = ("analysis/explain.py", "reports/json/", "workbench/jobs.py")
    others = ("rulebook/", "reports/decision_plan.py", "cli/arguments.py")
    readers = [
        path.relative_to(source).as_posix()
        for path in source.rglob("*.py")
        if ".description" in (text := path.read_text(encoding="utf-8"))
        and any(isinstance(each, ast.Attribute) and each.attr == "description" for each in ast.walk(ast.parse(text)))
    ]
    assert [each for each in readers if not each.startswith((*matching, *for_programs, *others))] == []


BY_HAND = """input base : $ input charge : $
clause "1" let factor = 1.1
clause "2" "Cap of $110" require under: charge <= base * factor
clause "3" "Schedule" reading "The $110 cap is for each connection." note n: "Charges up to $110 comply."
words "No charge is above $110." result r "Room under $110": "Room" $110 - charge
"""


@pytest.mark.parametrize("command", ["check c.toml", "render new.rule", "render new.rule --decision"])
def test_an_amount_that_was_worked_out_by_hand_is_doubted_wherever_it_stands(cli, write, command):
    write("old.rule", BY_HAND)
    write("new.rule", 'rulebook "New" amends "old.rule" replace let factor = 1.05')
    write("c.toml", 'rules = "new.rule"\ninputs = { base = 100, charge = 108 }')
    run = cli(*command.split(), *(["--output", "o.tex"] if "render" in command else []))
    text = " ".join((Path("o.tex").read_text(encoding="utf-8") if "render" in command else run.out).split())
    cautions = re.findall("Written before the amendment of factor|before the change to factor", text)
    assert len(cautions) >= len(re.findall(r"(?:of|The|to|above|under) \\?\$110", text)) > 1


def test_an_amendments_own_title_takes_the_place_of_one_in_doubt(cli, write):
    write("old.rule", BY_HAND)
    write("new.rule", 'rulebook "New" amends "old.rule" replace let factor = 1.05 clause "2" "Cap of $105"')
    write("c.toml", 'rules = "new.rule"\ninputs = { base = 100, charge = 108 }')
    assert "Clause 2  Cap of $105\n" in cli("check", "c.toml").out


def test_a_limit_beside_its_breach_is_not_rounded_up_and_a_date_worked_out_is_not_advised(cli, write):
    rules = """input p : $ input notice : date let cap = $12.35 * 1.05 require a: p <= cap
    require b: notice + 30 <= 2026-01-01 result r "Limits": "Highest" cap to $0.01"""
    write("r.rule", rules)
    write("c.toml", 'rules = "r.rule"\ninputs = { p = 12.97, notice = 2025-12-05 }')
    said = " ".join(cli("check", "c.toml").out.split())
    assert "Highest $12.9675" in said and "nearest date" not in said


def test_a_caution_on_a_title_is_no_change_of_wording(cli, write):
    write("old.rule", BY_HAND)
    write("new.rule", 'rulebook "New" amends "old.rule" replace let factor = 1.05')
    assert "Its clause was" not in cli("diff", "old.rule", "new.rule").out


@pytest.mark.parametrize("change", ["replace require a", "repeal a require b"])
def test_an_amendment_need_not_repeat_a_title(cli, write, change):
    write("old.rule", 'input x : $ clause "2" "The cap" require a: x <= $5')
    write("new.rule", f'rulebook "New" amends "old.rule" clause "2" {change}: x <= $4')
    write("c.toml", 'rules = "new.rule"\ninputs.x = 3')
    assert "Clause 2  The cap\n" in cli("check", "c.toml").out
