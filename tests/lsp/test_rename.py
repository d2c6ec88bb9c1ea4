import pytest

BASE = """unit GJ
set Class = {"Home"}
input price[Class] : $/GJ  # price
input bonds : table(term: number)
let limit = $2 / GJ
let total(x) = sum(x * t for t in 1..3) + sum(t * limit for t in 1..2)
let longest = max(b.term for b in bonds)
find fit vary a minimise (a - longest)^2
require cap[i in Class]: price[i] <= limit * fit.a
"""


def renamed(editor, uri, marked, new):
    changes = editor.ask("textDocument/rename", **editor.at(uri, marked), newName=new)["changes"]
    return {each: editor.edited(each, edits) for each, edits in changes.items()}


def refusal(editor, uri, marked, new):
    return editor.reply("textDocument/rename", **editor.at(uri, marked), newName=new)["error"]["message"]


@pytest.mark.parametrize(
    ("marked", "new", "swaps"),
    [
        ("x * |t", "k", {"x * t for t": "x * k for k"}),
        ("unit |GJ", "MJ", {"GJ": "MJ"}),
        ("i in Cla|ss", "Tariff", {"Class": "Tariff"}),
        ("b.|term", "years", {"term": "years"}),
        ("fit.|a", "α", {"vary a minimise (a": "vary α minimise (α", "fit.a": "fit.α"}),
        ("|price[i]", "P", {"price[": "P["}),
        ("let |longest", "t", {"longest": "t"}),
    ],
)
def test_only_what_is_meant_changes(editor, marked, new, swaps):
    uri, wanted = editor.open("base.rule", BASE), BASE
    for old, swap in swaps.items():
        wanted = wanted.replace(old, swap)
    assert renamed(editor, uri, marked, new) == {uri: wanted}


def test_it_follows_use_replace_and_repeal_from_any_of_the_files(editor):
    texts = {
        "base.rule": BASE,
        "drafts/later.rule": '\ufeffrulebook "L" amends "../base.rule"\r\nreplace let limit = $3 / GJ\r\n',
        "last.rule": 'rulebook "M" amends "drafts/later.rule"\nrepeal cap repeal total repeal limit\n',
        "user.rule": 'use "base.rule"\nlet double = 2 * limit\nlet own(limit_) = limit_\n',
    }
    uris = [editor.save(name, text) for name, text in texts.items()]
    editor.save("unrelated.rule", "let limit = 1\n")
    editor.save("unrelated-and-broken.rule", "let limit = (\n")
    wanted = {uri: editor.text(uri).replace("limit", "ceiling").replace("ceiling_", "limit_") for uri in uris}
    for name, marked in (("last.rule", "repeal |limit"), ("base.rule", "let |limit")):
        uri = editor.open(name, texts[name])
        assert editor.under(uri, editor.ask("textDocument/prepareRename", **editor.at(uri, marked))) == "limit"
        assert renamed(editor, uri, marked, "ceiling") == wanted
    assert editor.messages() == []


@pytest.mark.parametrize(
    ("marked", "new", "reason"),
    [
        ("let |limit", "price", "`price` is already declared"),
        ("let |limit", "taken", "user.rule:2:5"),
        ("let |limit", "t", "`t`"),
        ("total(|x)", "t", "would change what a formula means"),
        ("let |longest", "a", "would change what a formula means"),
        ("let |total", "max", "`max`"),
        ("let |limit", "where", "keyword"),
        ("let |limit", "two words", "cannot be a name"),
        ("ma|x(", "most", "no name here"),
    ],
)
def test_refusals(editor, marked, new, reason):
    editor.save("user.rule", 'use "base.rule"\nlet taken = 1\n')
    assert reason in refusal(editor, editor.open("base.rule", BASE), marked, new)


def test_the_library_is_not_renamed(editor):
    text = 'rulebook "T" amends "atco-2015/tariff-variation"\nreplace let allowed_change = 1\n'
    uri = editor.open("mine.rule", text)
    assert "shipped library" in refusal(editor, uri, "|allowed_change", "change")
    assert "error" in editor.reply("textDocument/prepareRename", **editor.at(uri, "|allowed_change"))


def test_errors_that_could_hide_a_use(editor):
    uri = editor.open("base.rule", BASE + "let z = (")
    assert "mend it first" in refusal(editor, uri, "let |limit", "ceiling")
    editor.change(uri, BASE)
    for text in ("let z = (limit", "let z = 1\nlet z = limit"):
        editor.save("user.rule", f'use "base.rule"\n{text}')
        assert "user.rule may use `limit`" in refusal(editor, uri, "let |limit", "ceiling")


def test_it_warns_of_the_cases_that_give_an_input(editor):
    editor.save("cases/2016.toml", 'rules = "../base.rule"\ninputs.price.Home = 1\n')
    renamed(editor, editor.open("base.rule", BASE), "input |price", "P")
    [warning] = editor.messages()
    assert "`price`" in warning and "2016.toml" in warning
