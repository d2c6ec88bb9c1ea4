"""Rule files, cases and data files that the release read, and the names in its library."""

import re
import tomllib
from functools import partial
from pathlib import Path

from release.asking import ATCO, HERE, frozen_names, values, verdict
from release.matching import includes

import annexure


def _outcome(words):
    return {"check": verdict(words), "eval": values(words)}


def _with_frozen_rules(name):
    rules = tomllib.loads(Path(f"frozen/{name}.toml").read_text(encoding="utf-8"))["rules"]
    return _outcome(f"frozen/{name}.toml --rules frozen/{rules}.rule")


def _case(name):
    ways = {
        "shipped rules": partial(_outcome, f"frozen/{name}.toml"),
        "frozen rules": partial(_with_frozen_rules, name),
    }
    # The cases that the manual names are the ones that programs will ask for by name.
    return ways | {"by name": partial(_outcome, name)} if re.search(r"/cases/20\d\d-", name) else ways


CASES = {name: _case(name) for name in frozen_names(".toml")}


def _declared(rules, keywords):
    """The API lists no units, sets or notes, so their names come from the frozen text."""
    text = (HERE / f"rules/{rules}.rule").read_text(encoding="utf-8")
    names = re.findall(rf"^(?:{keywords}) (\w+)", text, re.M)
    for other in re.findall(r'^\s*(?:use|amends) "(.*)"', text, re.M):
        names += _declared(other, keywords)
    return sorted(set(names) - set(re.findall(r"^repeal (\w+)", text, re.M)))


def _names(rules):
    rulebook = annexure.load_rulebook(rules)
    case = annexure.make_case(rulebook, {})
    remarks = _declared(rules, "note|warn")
    # Only a name that exists can be repealed.
    annexure.parse_rulebook(f'rulebook "Quiet" amends "{rules}"\n' + "".join(f"repeal {name}\n" for name in remarks))
    return {
        "inputs": includes(rulebook.inputs),
        "schema": includes(annexure.input_schema(rulebook)["properties"]),
        "definitions": includes(rulebook.definitions),
        "requirements": includes(rulebook.requirements),
        "notes": remarks,
        "sets": {name: list(annexure.evaluate(case, name)[0].value) for name in _declared(rules, "set")},
        "units": {name: _size(annexure.evaluate(case, f"1 {name}")[0]) for name in _declared(rules, "unit")},
    }


def _size(figure):
    return [str(figure.value), figure.unit]


RULEBOOKS = {name: partial(_names, name) for name in frozen_names(".rule")}

USER_CASES = {path.name: partial(_outcome, path.name) for path in sorted((HERE / "user").glob("*.toml"))}

# Words that a later language or library may want, and that a user was free to take.
WORDS = re.findall(r"\w+", (HERE / "user/words.txt").read_text(encoding="utf-8"))
HOSTS = {
    "alone": "",
    "amending ATCO": f'rulebook "Mine" amends "{ATCO}"',
    "beside common/rates": 'use "common/rates"',
    "beside all of common": "\n".join(f'use "{name}"' for name in frozen_names(".rule") if name.startswith("common/")),
}
# For each way of using a word W: the statements, the inputs, and an expression that depends on them.
ROLES = {
    "let": ("let W = 2\nlet of_W = 3 * W", "", "of_W"),
    "function": ("let W(x) = x + 1\nlet of_W = W(2)", "", "of_W"),
    "input": ("input W : number\nlet of_W = 3 * W", "W = 2", "of_W"),
    "indexed input": ("input W[integer] : $\nlet of_W = sum(W)", "W = { 1 = 2, 2 = 3 }", "of_W"),
    "unit": ("unit W\ninput per_W : $/W\nlet of_W = 3 W", "per_W = 2", "{per_W * of_W, per_W * 1 W}"),
    "shown unit": ("unit W\ninput of_W : W", "of_W = 2", "of_W"),
    "multiple": ("unit W = 1000 $\nlet of_W : W = $2500", "", "of_W"),
    "set": ('set W = {"a", "b"}\ninput of_W[W] : number', "of_W = { a = 1, b = 2 }", "sum(of_W[i] for i in W)"),
    "field": ("input of_W : table(W: number)", "of_W = [{ W = 2 }]", "sum(r.W for r in of_W)"),
    "index": ("input of_W[W: integer] : number default 2 * W\nlet at_W[W in 1..2] = of_W[W]", "", "at_W[2]"),
    "argument": ("let of_W(W) = 2 * W", "", "of_W(3) + sum(W for W in 1..2)"),
    "requirement": ("require W: 1 <= 2\nlet of_W = 1", "", "of_W"),
}


def _own_words(role, host):
    statements, inputs, expressions = ([part.replace("W", word) for word in WORDS] for part in ROLES[role])
    Path("words.rule").write_text("\n".join([host, *statements]), encoding="utf-8")
    Path("words.toml").write_text("\n".join(['rules = "words.rule"', "[inputs]", *inputs]), encoding="utf-8")
    figures = annexure.evaluate(annexure.load_case("words.toml"), *expressions)
    return {word: f"{figures[at]} [{figures[at].unit}]" for at, word in enumerate(WORDS)}


OWN_WORDS = {role: {name: partial(_own_words, role, host) for name, host in HOSTS.items()} for role in ROLES}


def _read(example):
    if "text" in example:
        Path("data.csv").write_bytes(example["text"].encode(example.get("encoding", "utf-8")))
    units = 'unit GJ\nunit TJ = 1000 GJ\nset Class = {"A1", "B3"}\n'
    Path("data.rule").write_text(f"{units}{example.get('rules', '')}\ninput x{example['input']}", encoding="utf-8")
    entry = example.get("files", '"data.csv"')
    Path("data.toml").write_text(f'rules = "data.rule"\nfiles.x = {entry}', encoding="utf-8")
    found = values(f"data.toml '{example.get('ask', 'x')}'")
    return found if found["exit"] else next(iter(found["values"].values()))[:2]


EXAMPLES = tomllib.loads((HERE / "data-files.toml").read_text(encoding="utf-8"))
DATA_FILES = {name: partial(_read, example) for name, example in EXAMPLES.items()}
