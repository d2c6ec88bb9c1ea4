"""The server, driven as an editor drives it."""

import random
import sys

import pytest
from support import ATCO

from annexure.files import LIBRARY

BASE = """rulebook "A cap"
unit GJ
## The price, as *filed* <b>here</b>: [link](https://example.invalid).
input price[year] : $/GJ
## Bonds on issue.
input bonds : table(term: number, yield: %)
## Sales.
input sales : table(volume: GJ)
clause "2.1" "Side constraint"
## The year's bill.
let bill[y in 2016..2017] = price[y] * 8 GJ
let average = mean(b.yield for b in bonds)
find fit vary λ : % minimise (λ - average)^2
clause "2.2"
require cap: bill[2016] <= $100 * (1 + fit.λ) and count(sales) > 0
"""
AMENDMENT = 'rulebook "Later" amends "base.rule"\nreplace let average = 5%\nlet extra = bill[2017]\n'


def hover(editor, uri, marked):
    return editor.ask("textDocument/hover", **editor.at(uri, marked))["contents"]["value"]


def definition(editor, uri, marked):
    found = editor.ask("textDocument/definition", **editor.at(uri, marked))
    return found["uri"], found["range"]["start"]["line"], editor.under(found["uri"], found["range"])


def offered(editor, uri, marked):
    return [item["label"] for item in editor.ask("textDocument/completion", **editor.at(uri, marked))]


def tokens(editor, uri):
    legend = editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
    data = editor.ask("textDocument/semanticTokens/full", textDocument={"uri": uri})["data"]
    found, line, start = [], 0, 0
    for down, across, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
        line, start = line + down, across + (0 if down else start)
        extent = {"start": {"line": line, "character": start}, "end": {"line": line, "character": start + length}}
        found.append((editor.under(uri, extent), legend[kind]))
    return found


def test_errors_come_and_go_as_you_type(editor):
    uri = editor.open("base.rule", BASE)
    assert editor.diagnostics(uri) == []
    editor.change(uri, BASE.replace("= price[y]", "= prise[y]"))
    [error] = editor.diagnostics(uri)
    assert editor.under(uri, error["range"]) == "prise"
    assert error["message"] == "`prise` is not declared\ndid you mean `price`?"
    editor.change(uri, BASE + "let bill = 1\n")
    [error] = editor.diagnostics(uri)
    assert [each["location"]["range"]["start"]["line"] for each in error["relatedInformation"]] == [10]
    editor.change(uri, BASE + "## Never used.\ninput spare : number\n")
    assert [editor.under(uri, each["range"]) for each in editor.diagnostics(uri, severity=2)] == ["spare"]
    editor.close(uri)


@pytest.mark.parametrize("slip", ["let broken = (\n", "let broken = nothing\n"])
def test_an_unsaved_error_in_another_file_shows_on_the_line_that_brings_it_in(editor, slip):
    inner = editor.open("lib/inner.rule", "let one = 1\n")
    editor.save("middle.rule", 'use "lib/../lib/inner.rule"\n')
    outer = editor.open("outer.rule", 'use "common/rates"\nuse "middle.rule"\nlet two = one + 1\n')
    assert editor.diagnostics(outer) == []
    editor.change(inner, "let one = 1\n" + slip)
    [error] = editor.diagnostics(outer)
    assert editor.under(outer, error["range"]) == '"middle.rule"'
    assert error["relatedInformation"][0]["location"]["uri"] == inner
    editor.close(inner)
    assert editor.diagnostics(outer) == []


def test_a_missing_base_is_noticed_when_it_appears(editor):
    uri = editor.open("later.rule", AMENDMENT)
    assert [editor.under(uri, each["range"]) for each in editor.diagnostics(uri)] == ['"base.rule"']
    editor.tell("workspace/didChangeWatchedFiles", changes=[{"uri": editor.save("base.rule", BASE), "type": 1}])
    assert editor.diagnostics(uri) == []


def test_hover(editor):
    uri = editor.open("base.rule", BASE)
    bill = hover(editor, uri, "bi|ll[2016]")
    assert bill.endswith("The year's bill.\n\nUnit: \\$ · Clause 2.1 Side constraint")
    price = hover(editor, uri, "|price[y]")
    assert r"as \*filed\* \<b\>here\</b\>: \[link\](https\://example.invalid)." in price
    assert "mean(" in hover(editor, uri, "me|an(")
    assert hover(editor, uri, "b.yi|eld").endswith("A column of `bonds`\n\nUnit: %")
    assert hover(editor, uri, "fit.|λ").endswith("An unknown of `fit`\n\nUnit: %")
    assert hover(editor, uri, "for |b in").endswith("Type: row of bonds")
    assert editor.ask("textDocument/hover", **editor.at(uri, "Side con|straint")) is None


def test_a_function_has_a_unit_only_if_its_uses_agree(editor):
    text = "let twice(x) = 2 * x\nlet a = twice($1)\n"
    uri = editor.open("f.rule", text)
    assert hover(editor, uri, "|twice").endswith("Unit: \\$")
    editor.change(uri, text + "let b = twice(1%)\n")
    assert "Unit" not in hover(editor, uri, "|twice")


def test_definitions_and_references_cross_files(editor):
    base, later = editor.save("base.rule", BASE), editor.open("later.rule", AMENDMENT + "repeal cap\n")
    assert definition(editor, later, "bi|ll") == (base, 10, "bill")
    assert hover(editor, later, "bi|ll").endswith("From base.rule")
    assert definition(editor, later, "let |average") == (base, 11, "average")
    assert definition(editor, later, "repeal c|ap") == (base, 14, "cap")
    assert definition(editor, later, "base|.rule") == (base, 0, "")
    for declaration, lines in ((True, [10, 14]), (False, [14])):
        context = {"includeDeclaration": declaration}
        found = editor.ask("textDocument/references", **editor.at(later, "bi|ll"), context=context)
        places = [(each["uri"], each["range"]["start"]["line"]) for each in found]
        assert places == [*((base, line) for line in lines), (later, 2)]


def test_an_untitled_document_reaches_the_library_and_the_folder(editor):
    editor.save("mine.rule", "let mine = 1\n")
    text = 'rulebook "T" amends "atco-2015/tariff-variation"\nuse "mine.rule"\nlet z = allowed_change * mine\n'
    uri = editor.open("untitled:Untitled-1", text)
    assert editor.diagnostics(uri) == []
    line = ATCO[: ATCO.index("let allowed_change")].count("\n")
    shipped = (LIBRARY / "atco-2015/tariff-variation.rule").as_uri()
    assert definition(editor, uri, "allowed|_change") == (shipped, line, "allowed_change")
    assert definition(editor, uri, "let |z") == (uri, 2, "z")


def test_completion_in_a_file_that_has_never_parsed(editor):
    uri = editor.open("base.rule", BASE + "let z[k in 1..2, m] = sum(u for u in 1..2) + sum(\n  w * for w in 1..3")
    names = offered(editor, uri, "w * |for")
    assert names[:3] == ["k", "m", "w"]
    assert {"price", "bill", "round", "where"} <= set(names)
    assert not {"u", "y", "b", "λ"} & set(names)
    assert definition(editor, uri, "|bill[2016]") == (uri, 10, "bill")
    assert offered(editor, uri, "Bonds on| issue") == offered(editor, uri, '"A c|ap"') == []


@pytest.mark.parametrize(
    ("typed", "fields"),
    [
        ("let z = sum(s.| for s in sales)", ["volume"]),
        ("let z = sum(s.te| for t in sales, s in bonds", ["term", "yield"]),
        ("let z = sum(s.|", ["term", "yield", "volume"]),
        ("let z = fit.|", ["objective", "λ"]),
        ("let z = 2.|", []),
    ],
)
def test_completion_after_a_dot(editor, typed, fields):
    uri = editor.open("base.rule", BASE)
    editor.change(uri, BASE + typed.replace("|", ""))
    assert offered(editor, uri, typed) == fields


def test_completion_remembers_a_statement_that_is_now_broken(editor):
    uri = editor.open("base.rule", BASE)
    editor.change(uri, BASE.replace("* 8 GJ", "* ("))
    assert "bill" in offered(editor, uri, "cap: |bill")


def test_outline(editor):
    symbols = editor.ask("textDocument/documentSymbol", textDocument={"uri": editor.open("base.rule", BASE)})
    assert [(each["name"], [child["name"] for child in each.get("children", [])]) for each in symbols] == [
        ("GJ", []),
        ("price", []),
        ("bonds", ["term", "yield"]),
        ("sales", ["volume"]),
        ("Clause 2.1 Side constraint", ["bill", "average", "fit"]),
        ("Clause 2.2", ["cap"]),
    ]
    assert (symbols[4]["range"]["start"]["line"], symbols[4]["range"]["end"]["line"]) == (8, 12)


def test_formatting_keeps_line_ends_and_leaves_broken_text(editor):
    uri = editor.open("a.rule", "\ufefflet   a=1+2\r\nlet b=a # 😀")
    asked = {"textDocument": {"uri": uri}, "options": {"tabSize": 2, "insertSpaces": True}}
    tidy = editor.edited(uri, editor.ask("textDocument/formatting", **asked))
    assert tidy.startswith("\ufefflet a = 1 + 2\r\n") and tidy.endswith("# 😀\r\n") and tidy.count("😀") == 1
    for text in (tidy, "let   a=("):
        editor.change(uri, text)
        assert editor.ask("textDocument/formatting", **asked) == []


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8"])
def test_positions_through_a_whole_session(start_editor, tmp_path, encoding):
    editor = start_editor(encoding=encoding)
    editor.move_to(tmp_path)
    text = '\ufefflet 𝛼 = 1 let τ = 𝛼 + oops\r\r\nnote n: "😀\u2028\x0c\r\n😀", τ\rlet z = τ'
    uri = editor.open("a#b.rule", text)
    assert [editor.under(uri, each["range"]) for each in editor.diagnostics(uri)] == ["oops"]
    assert definition(editor, uri, '", |τ') == (uri, 0, "τ")
    assert {("𝛼", "variable"), ('"😀\u2028\x0c', "string"), ('😀"', "string")} <= set(tokens(editor, uri))
    changes = editor.ask("textDocument/rename", **editor.at(uri, "z = |τ"), newName="tau")["changes"]
    assert editor.edited(uri, changes[uri]) == text.replace("τ", "tau")
    assert editor.quit() == 0


def test_colours(editor):
    found = set(tokens(editor, editor.open("base.rule", BASE)))
    assert {("let", "keyword"), ("price", "property"), ("y", "parameter"), ("mean", "function")} <= found


def test_no_request_fails_on_mangled_text(editor):
    chance, uri = random.Random(9), editor.open("base.rule", BASE)
    for _ in range(40):
        start = chance.randrange(len(BASE))
        filling = chance.choice(["", "", "(", '"', ".", "\0", "\ud83d", "\nuse ", " price "])
        editor.change(uri, BASE[:start] + filling + BASE[start + chance.randrange(12) :])
        position = {"line": chance.randrange(18), "character": chance.randrange(50)}
        for method in ("hover", "definition", "completion"):
            editor.ask(f"textDocument/{method}", textDocument={"uri": uri}, position=position)
        for method in ("documentSymbol", "semanticTokens/full"):
            editor.ask(f"textDocument/{method}", textDocument={"uri": uri})
    assert "itself has failed" not in str(editor.told)
    assert editor.ask("textDocument/hover", textDocument={"uri": "file:///unopened.rule"}, position=position) is None
    assert editor.reply("textDocument/unheardOf")["error"]["code"] == -32601


def test_without_pygls(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygls", None)
    run = cli("lsp")
    assert (run.status, run.out) == (2, "")
    assert "annexure[editor]" in run.err


def test_a_note_can_be_repealed_but_has_no_value(editor):
    editor.save("base.rule", BASE + 'note aside: "Hello"\n')
    uri = editor.open("later.rule", AMENDMENT + "repeal ")
    assert "aside" in offered(editor, uri, "repeal |")
    assert "aside" not in offered(editor, uri, "extra = |")
