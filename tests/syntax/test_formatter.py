import re

import pytest
from formulas import RULES, numbers
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ATCO, ROOT

import annexure
from annexure.editing.highlighting import highlights
from annexure.syntax.formatter import format_source
from annexure.syntax.parser import parse_file, words_of
from annexure.syntax.source import SourceText, Span

SHIPPED = sorted((ROOT / "rules").rglob("*.rule"))
GAPS = st.sampled_from([" ", "\t ", "\n", "\n\n\n   ", " # one\n", '\n  ## two \n\n# "three\n'])


def formatted(text):
    return format_source(SourceText("r.rule", text))


def meaning(text):
    def without_places(part):
        if isinstance(part, tuple):
            return type(part).__name__, [without_places(each) for each in part if not isinstance(each, Span)]
        return part

    file = parse_file(SourceText("r.rule", text))
    descriptions = [file.descriptions.get(statement.span.start) for statement in file.statements]
    return without_places(file.statements), descriptions, [each.text.strip() for each in file.source.comments]


def assert_kept(text):
    once = formatted(text)
    assert meaning(once) == meaning(text)
    assert formatted(once) == once


@pytest.mark.parametrize(
    ("typed", "laid_out"),
    [
        ("", ""),
        ("\n\n  # alone  ", "# alone\n"),
        ("let  a=-2 ^ -x*( 1+b [ 1,2 ] . c )", "let a = -2^-x * (1 + b[1, 2].c)\n"),
        ("input P [year,j:integer]:$ / GJ>=0 default 5 %", "input P[year, j: integer] : $/GJ >= 0 default 5%\n"),
        ("input t:table (a:text,b:%>-1%)", "input t : table(a: text, b: % > -1%)\n"),
        ("let a={1:2,}let b=1 .. 3 let c=y-9..y", "let a = {1: 2,}\nlet b = 1..3\nlet c = y - 9 .. y\n"),
        ("let a = 2015   -16 let b = 2015-16", "let a = 2015 - 16\nlet b = 2015-16\n"),
        ("require r[i in S]when not(a):a≤b×2", "require r[i in S] when not (a): a ≤ b × 2\n"),
        ('rulebook "T" source "S" use "u"', 'rulebook "T"\n  source "S"\n\nuse "u"\n'),
        ('let a=1\n# why\nclause "1"\n## b\nlet b=2\n\n\n\n', 'let a = 1\n\n# why\nclause "1"\n\n## b\nlet b = 2\n'),
        ("let a = 1 # one\n      + 2#two", "let a =\n  1  # one\n  + 2  #two\n"),
        ("input t:table(a:text,# a\nb:date # b\n)", "input t : table(\n  a: text,  # a\n  b: date  # b\n)\n"),
        ("let t={1:2,# a\n3:4}", "let t =\n  {\n    1: 2,  # a\n    3: 4}\n"),
        ("find f vary x:% from 1 subject to x>0", "find f\n  vary x : % from 1\n  subject to x > 0\n"),
        ("let a = if p then 1 else if q then 2 else 3", "let a =\n  if p then 1\n  else if q then 2\n  else 3\n"),
        ('reading "a  #  b\n     c"', 'reading "a  #  b\n     c"\n'),
    ],
)
def test_layout(typed, laid_out):
    assert formatted(typed) == laid_out
    assert_kept(typed)


def test_a_long_formula_is_broken_before_its_operators():
    lines = formatted("let a = " + "+".join(f"component_{n} * quantity_{n}" for n in range(40))).splitlines()
    assert max(map(len, lines)) <= 110
    assert lines[0] == "let a =" and all(line.startswith("  + component") for line in lines[2:])


@pytest.mark.long
@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_the_layout_does_not_depend_on_the_spacing_typed(path):
    text = path.read_text(encoding="utf-8")
    if "# used elsewhere" not in text:
        scrambled = re.sub(r'("[^"]*"|#.*)|\n +| ', lambda match: match[1] or "  \t", text)
        assert formatted(scrambled) == text
    assert formatted(text) == text


@pytest.mark.long
@settings(max_examples=60)
@given(st.sampled_from(SHIPPED), st.lists(st.tuples(st.integers(0, 10**6), GAPS), max_size=40))
def test_comments_and_meaning_survive_wherever_comments_stand(path, insertions):
    text = path.read_text(encoding="utf-8")
    starts = [word.start for word in words_of(SourceText("", text))]
    for start, gap in sorted(((starts[at % len(starts)], gap) for at, gap in insertions), reverse=True):
        text = text[:start] + gap + text[start:]
    assert_kept(text)


@given(numbers(30))
def test_generated_formulas(formula):
    assert_kept(f"{RULES} let x = {formula.text}")


def test_the_command(cli, write, folder):
    write("d/a.rule", "let a=1")
    write("d/broken.rule", "let  b = (")
    write("d/neat.rule", "let c = 1\n")
    assert cli("fmt", "--check", "d/a.rule")[:2] == (1, "Would format d/a.rule\n1 file checked: 1 to format.\n")
    assert (folder / "d/a.rule").read_text() == "let a=1"
    run = cli("fmt", "d", "--json")
    assert (run.status, run.json["changed"], run.json["errors"][0]["file"]) == (2, ["d/a.rule"], "d/broken.rule")
    assert [path.read_text() for path in sorted(folder.glob("d/*"))] == ["let a = 1\n", "let  b = (", "let c = 1\n"]
    assert cli("fmt", "--check", "d/a.rule", "d/neat.rule").status == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_keeps_its_encoding_and_line_ends(cli, write, folder, encoding):
    assert cli("fmt", write("a.rule", "# café ¶\r\nlet a=2×3\r\n".encode(encoding))).status == 0
    assert (folder / "a.rule").read_bytes() == "# café ¶\r\nlet a = 2 × 3\r\n".encode(encoding)


def test_highlights_follow_the_parser_and_survive_an_error():
    text = '## d\ninput source : $\nlet oops = ) 1\nlet f(x) = max(x, source) * 5% # "c'
    assert [(text[start:end], kind) for start, end, kind in highlights(SourceText("", text))] == [
        *[("## d", "description"), ("input", "keyword"), ("source", "input"), ("$", "type")],
        *[("let", "keyword"), ("oops", "definition"), ("=", "operator")],
        *[("let", "keyword"), ("f", "definition"), ("x", "name"), ("=", "operator"), ("max", "function")],
        *[("x", "name"), ("source", "input"), ("*", "operator"), ("5", "number"), ("%", "number")],
        ('# "c', "comment"),
    ]
    found = highlights(SourceText("", ATCO), annexure.parse_rulebook(ATCO))
    assert {ATCO[start:end] for start, end, kind in found if kind == "local"} == {"component", *"ijqty"}
