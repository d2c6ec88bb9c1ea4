import io
import random
import re
import subprocess
import zipfile
from xml.etree import ElementTree

import docx
import pytest
from support import program

import annexure
from annexure import files
from annexure.analysis.diffing.diff import DiffResult, diff
from annexure.inputs.case import as_rulebook
from annexure.reports.word.redline import redline_document
from annexure.reports.word.rulebook import rulebook_document

AUGUST = "atco-2015/tariff-variation"
W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
M = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
# The children of each element, in the order of ECMA-376's shared-math schema.
ORDER = {
    "f": "fPr num den",
    "sSub": "sSubPr e sub",
    "sSup": "sSupPr e sup",
    "sSubSup": "sSubSupPr e sub sup",
    "rad": "radPr deg e",
    "radPr": "degHide ctrlPr",
    "nary": "naryPr sub sup e",
    "naryPr": "chr limLoc( supHide)? ctrlPr",
    "d": "dPr e",
    "dPr": "begChr endChr ctrlPr",
    "m": "mPr( mr)+",
    "mr": "e e",
    "r": "(rPr )?rPr t",
    "oMathPara": "oMathParaPr oMath",
}


def part(document, name="document"):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(document)).read(f"word/{name}.xml"))


def text_of(element):
    return "".join(element.itertext())


def flattened(element, dropped):
    """Tags and characters once every change is settled, by Word's rules."""
    tag = element.tag.split("}")[1]
    if tag == dropped or tag.startswith("comment") or element.find(f"./*/{M}ctrlPr/{W}{dropped}") is not None:
        # Word keeps whatever is unmarked inside a structure that it removes.
        assert tag == dropped or text_of(element) == "".join(text_of(each) for each in element.iter(W + dropped))
        return []
    inner = [token for child in element for token in flattened(child, dropped)]
    if tag in ("oMath", "oMathPara") and all(token[0] == "oMathParaPr" for token in inner):
        # An equation has no mark of its own, and goes with the last thing in it.
        return []
    if element.tag in (W + "t", W + "delText"):
        return list(element.text)
    if element.tag == W + "r":
        return [(token, element.find(W + "rPr") is not None) for token in inner if len(token) == 1 or token[0] == "tab"]
    return inner if tag in ("ins", "del") else [(tag, element.text, str(element.attrib), tuple(inner))]


def resolved(document, dropped):
    """A paragraph whose mark goes runs on into the next."""
    paragraphs, carried = [], []
    for paragraph in part(document).iter(W + "p"):
        carried += [token for child in paragraph[1:] for token in flattened(child, dropped)]
        if paragraph.find(f"{W}pPr/{W}rPr/{W}{dropped}") is None:
            paragraphs.append((paragraph.find(f"{W}pPr/{W}pStyle").get(W + "val"), carried))
            carried = []
    assert not carried
    return paragraphs


def assert_resolves(old, new):
    redline = redline_document(DiffResult(old, new, ()))
    assert resolved(redline, "del") == resolved(rulebook_document(new), "del")
    assert resolved(redline, "ins") == resolved(rulebook_document(old), "ins")
    return redline


@pytest.fixture(scope="module")
def june_to_august():
    return redline_document(diff(f"{AUGUST}-june", AUGUST, case="atco-2015/cases/2016-proposal", seconds=5))


def test_a_rulebook_has_headings_equations_and_numbered_a4_pages():
    content = rulebook_document(as_rulebook(AUGUST))
    document = docx.Document(io.BytesIO(content))
    assert "1.3.3 Tariff Class B3" in [each.text for each in document.paragraphs if each.style.name == "Heading 1"]
    assert "j=14Py,B3,j×b3_quantityj" in map(text_of, part(content).iter(M + "nary"))
    section = document.sections[0]
    assert (round(section.page_width.mm), round(section.page_height.mm)) == (210, 297)
    assert 'w:instr="PAGE"' in section.footer._element.xml
    assert content == rulebook_document(as_rulebook(AUGUST))
    assert {each.date_time[0] for each in zipfile.ZipFile(io.BytesIO(content)).infolist()} == {1980}


def test_a_clause_that_an_amendment_adds_takes_its_place_by_number():
    document = docx.Document(io.BytesIO(rulebook_document(as_rulebook(f"{AUGUST}-june"))))
    numbers = [each.text.split()[0] for each in document.paragraphs if each.style.name == "Heading 1"]
    assert numbers == ["General", "1.1", "1.2.1", "1.3.1", "1.3.2", "1.3.3"]


@pytest.mark.long
def test_equations_follow_the_schema_in_every_shipped_rulebook():
    seen = set()
    for name in files.shipped_names(".rule"):
        for element in part(rulebook_document(as_rulebook(name))).iter():
            if (tag := element.tag.removeprefix(M)) in ORDER:
                assert re.fullmatch(ORDER[tag], " ".join(child.tag.split("}")[1] for child in element)), name
                seen.add(tag)
    assert seen >= {"f", "nary", "sSub", "sSup", "d", "m"}


def test_text_stays_text():
    rulebook = annexure.parse_rulebook(f'rulebook "<w:p> & {"long " * 80}" let x = "</m:t>"')
    rulebook.source = "a\x01b"
    text = text_of(part(rulebook_document(rulebook)))
    assert all(each in text for each in ("<w:p> & long", "a[U+0001]b", "“</m:t>”"))


@pytest.mark.parametrize("other", [f"{AUGUST}-june", "dbngp-2016/debt-risk-premium"])
def test_accepting_gives_the_new_rulebook_and_rejecting_the_old(other):
    assert_resolves(as_rulebook(other), as_rulebook(AUGUST))
    assert_resolves(as_rulebook(AUGUST), as_rulebook(other))


def random_formula(chance, depth):
    if not depth:
        return chance.choice(["a", "b", "1", "12"])
    forms = ["@ + @", "(@) / (@)", "(@)^(@)", "sqrt(@)", "abs(@)", "(if a > @ then @ else @)", "(@) * (@)"]
    form = chance.choice([*forms, f"sum(@ for j{depth} in 1..3)"])
    return re.sub("@", lambda _: random_formula(chance, depth - 1), form)


def test_random_formulas_resolve_both_ways():
    chance = random.Random(1)
    old, new = (
        "input a : number input b : number "
        + " ".join(f"let x{at} = {random_formula(chance, chance.randint(1, 4))}" for at in range(80))
        for _ in range(2)
    )
    assert_resolves(annexure.parse_rulebook(old), annexure.parse_rulebook(new))


def test_only_the_changed_part_of_a_formula_is_marked():
    old, new = (annexure.parse_rulebook(f"input a : number let x = a + (a - {n}) / 7") for n in ("1.25", "1.35"))
    body = part(assert_resolves(old, new))
    assert [[text_of(each) for each in body.iter(W + mark)] for mark in ("del", "ins")] == [["1.25"], ["1.35"]]


@pytest.mark.parametrize("mark", ["ins", "del"])
def test_a_whole_equation_is_marked_run_by_run(mark):
    books = [annexure.parse_rulebook(f"let x = 1 {more}") for more in ("", "input a : number let y = a / 7")]
    body = part(assert_resolves(*(books if mark == "ins" else books[::-1])))
    marks = list(body.iter(W + mark))
    assert not any(list(each.iter(M + "oMath")) for each in marks)
    assert [text_of(each) for each in marks if each.find(M + "r") is not None] == ["y", "=", "a", "7", "a"]
    assert body.find(f".//{M}fPr/{M}ctrlPr/{W}{mark}") is not None


def test_comments_give_the_meaning_and_leave_the_text_alone(june_to_august):
    comments, body = part(june_to_august, "comments"), part(june_to_august)
    assert "Added: requirement b3_same_growth, clause 1.3.3." in text_of(comments)
    assert text_of(comments[0]).startswith("The verdict goes from fail to pass.")
    assert "Old: breached by $232.65/year" in text_of(comments[0]) and "Added: The basket" in text_of(comments[0])
    assert [each.get(W + "id") for each in comments] == [
        each.get(W + "id") for each in body.iter(W + "commentReference")
    ]
    assert resolved(june_to_august, "del") == resolved(rulebook_document(as_rulebook(AUGUST)), "del")
    marks = [*body.iter(W + "ins"), *body.iter(W + "del"), *comments]
    assert len({each.get(W + "id") for each in marks}) == len(marks)
    assert {(each.get(W + "author"), each.get(W + "date")) for each in marks} == {("Annexure", "2000-01-01T00:00:00Z")}


def test_a_changed_definition_has_its_witness_in_a_comment():
    result = diff(*(annexure.parse_rulebook(f"let x = {number}") for number in (2, 3)))
    assert "Witness: x was 2, and is 3." in text_of(part(redline_document(result), "comments"))


def test_libreoffice_reads_the_changes_comments_and_equations(june_to_august, tmp_path):
    (tmp_path / "redline.docx").write_bytes(june_to_august)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), "--headless", profile, "--convert-to", "fodt", "redline.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    read = (tmp_path / "redline.fodt").read_text(encoding="utf-8")
    assert all(each in read for each in ("<text:insertion", "<text:deletion", "<office:annotation", "<mfrac"))
