"""Every public function and class, with the attributes that docs/python.md gave them."""

import inspect
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import sympy
from release.asking import ATCO, PROPOSAL, file_kind
from release.matching import display, includes, kind, label, roughly

import annexure

HOME = "price[2017, Home]"
# Results are only ever handed out, so their constructors were no part of the API.
CLASSES = "AuditResult Case CheckResult DiffResult EvalResult ExplainResult Figure Rulebook SolveResult"


def plain(value):
    """As JSON, keeping the Python types that a program would notice."""
    if isinstance(value, annexure.Figure):
        number = plain(value.value) if value.exact else roughly(float(value))
        return [number, value.unit, value.exact, display(str(value), value.unit)]
    if isinstance(value, tuple | list):
        return [plain(each) for each in value]
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return str(value)
    return value if value is None or isinstance(value, str | bool) else f"{type(value).__name__} {value}"


def fields(thing, equal="", typed=""):
    kept = {name: plain(getattr(thing, name)) for name in equal.split()}
    return kept | {name: kind(getattr(thing, name)) for name in typed.split()}


def _on_case(result):
    return fields(result, typed="warnings") | {
        "sources": includes(fields(s, "", "path sha256") for s in result.sources)
    }


def _problem(problem):
    place = fields(problem.place, "line column sheet cell clause", "file")
    return fields(problem, typed="message remedy") | {"place": place, "class": isinstance(problem, annexure.Problem)}


def _case(**changes):
    return annexure.load_case("network.toml", changes=changes)


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    kept = {}
    for position, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            kept[each.kind.description] = {"position": position if each.kind == each.VAR_POSITIONAL else None}
            continue
        kept[each.name] = {"by name": True} if each.kind != each.POSITIONAL_ONLY else {}
        if each.kind != each.KEYWORD_ONLY:
            kept[each.name]["position"] = position
        if each.default is not each.empty:
            kept[each.name]["default"] = each.default
    # A new parameter with no default would break every existing call.
    needed = [each for each in parameters if each.default is each.empty and "variadic" not in each.kind.description]
    return kept | {"arguments needed": {"at most": len(needed)}}


def signatures():
    names = [name for name in annexure.__all__ if name not in CLASSES.split()]
    return {"names": includes(annexure.__all__)} | {name: _signature(getattr(annexure, name)) for name in names}


def rulebooks():
    rules = annexure.load_rulebook(Path("network.rule"))
    parsed = annexure.parse_rulebook('use "network-shared.rule"\nlet a = charge($2 / GJ, 3 GJ)', path="draft.rule")
    groups = {group: getattr(rules, group) for group in ("inputs", "definitions", "requirements")}
    return {
        "class": isinstance(rules, annexure.Rulebook),
        **fields(rules, "title source"),
        "readings": [fields(each, "text clause") for each in rules.readings],
        **{
            group: {name: fields(each, "name description clause", "file") for name, each in entries.items()}
            for group, entries in groups.items()
        },
        "sympy": isinstance(rules.definitions["growth"].expression, sympy.Basic),
        "typeset": kind(rules.definitions["growth"]._repr_latex_()),
        "parsed": plain(annexure.evaluate(annexure.make_case(parsed, {}), "a")[0]),
        "schema": includes(annexure.input_schema(rules)["properties"]),
    }


def cases():
    text = "input bill[year, text] : $\ninput cap : %\ninput rows : table(term: number, yield: %)"
    rules = annexure.parse_rulebook(text)
    rows = [{"term": 0.1, "yield": "4%"}, {"term": 2, "yield": "50 bp"}]
    nested = {"bill": {2015: {"a": 204.5}}, "cap": "2.5%", "rows": rows}
    flat = {"bill": {(2015, "a"): Decimal("204.5")}, "cap": "2.5%", "rows": pd.DataFrame(rows)}
    asked = ('bill[2015, "a"]', "cap", "sum(r.term * r.yield for r in rows)")
    made = [annexure.make_case(rules, inputs, title="Mine") for inputs in (nested, flat)]
    loaded = annexure.load_case("network.toml", rules="network-tighter.rule", changes={HOME: 10.1})
    return {
        "made": [[case.title, *plain([annexure.evaluate(case, each)[0] for each in asked])] for case in made],
        "class": isinstance(loaded, annexure.Case),
        "loaded": [loaded.title, loaded.rulebook.title, plain(annexure.evaluate(loaded, "revenue")[0])],
        "sources": includes(fields(each, typed="path sha256") for each in loaded.sources),
        "new": includes(path.name for path in annexure.new_case(ATCO, "blank")),
    }


def library():
    found = annexure.library()
    return {group: {each.name: kind(each.title) for each in getattr(found, group)} for group in ("rulebooks", "cases")}


def _checked(case):
    result = annexure.check(case)
    return _on_case(result) | {
        "class": isinstance(result, annexure.CheckResult),
        "verdict": result.verdict,
        "requirements": {
            label(each.name, each.index): fields(each, "name index clause status left right tolerance headroom")
            for each in result.requirements
        },
        "notes": includes(fields(each, "clause", "text") for each in result.notes),
        "readings": includes(fields(each, "clause", "text") for each in result.readings),
    }


def check():
    steep = annexure.check(_case(**{HOME: 5}))
    return _checked(_case(**{HOME: "10.30"})) | {
        # These words are the drafter's own, so they are not ours to improve.
        "own note": includes(each.text for each in steep.notes),
        "own warning": any("The price for Home moves by -50%." in each.message for each in steep.warnings),
    }


def evaluate():
    asked = ["Δ", "cost", "base[2017]", "keyed", "dates", "logic", "quoted", "spread", "whole"]
    result = annexure.evaluate(annexure.load_case("language.toml"), *asked)
    proposal = annexure.load_case(PROPOSAL)
    return _on_case(result) | {
        "class": isinstance(result, annexure.EvalResult),
        "values": [fields(each, "expression figure") for each in result.values],
        "indexed": plain([result[0], result["cost"]]),
        "float": float(result["Δ"]),
        "types": [type(result[name].value).__name__ for name in ("Δ", "keyed", "dates", "whole")],
        "all": {each.expression: plain(each.figure) for each in annexure.evaluate(_case()).values},
        "shipped": plain([annexure.evaluate(proposal, each)[0] for each in ("b3_bill[2016]", 'P[2016, "B3", 3]')]),
    }


def _working(working):
    source = working.source and fields(working.source, "line cell", "file")
    uses = {each.label: _working(each) for each in working.uses}
    return fields(working, "label figure clause", "formula with_numbers") | {"source": source, "uses": uses}


def explain():
    result = annexure.explain(_case(), 'growth["Home"]')
    return _on_case(result) | {
        "class": isinstance(result, annexure.ExplainResult),
        "working": _working(result.working),
        "shallow": _working(annexure.explain(_case(), "revenue", depth=0).working),
    }


def _solved(result):
    kept = fields(result, "complies lowest highest objective") | _on_case(result)
    for group in ("values", "fixes"):
        kept[group] = {each.input: fields(each, "input value was ranges") for each in getattr(result, group)}
    return kept | {"conflicts": includes(fields(each, "name clause") for each in result.conflicts)}


def solve():
    best = annexure.solve(_case(), HOME, maximise='price[2017, "Home"]', step=0.01)
    annexure.write_case(best.solution, "best.toml")
    return {
        "class": isinstance(best, annexure.SolveResult),
        "best": _solved(best),
        "written": plain(annexure.evaluate(annexure.load_case("best.toml"), "revenue")[0]),
        "least": _solved(annexure.solve(_case(), "limit", minimise="limit", step="0.1%")),
        "range": _solved(annexure.solve(_case(), "limit")),
        "fixes": _solved(annexure.solve(_case(limit="1.2%"))),
        "none": _solved(annexure.solve(_case(limit="0%"), "price[2016, Business]")),
    }


def diff():
    result = annexure.diff("network.rule", "network-tighter.rule", case="network.toml", changes={"N": 2017}, seconds=20)
    changes = {
        each.name: fields(each, "name kind clause direction", "old new notes")
        | {"affects": includes(each.affects), "witness": True if each.witness else "<any>"}
        for each in result.changes
    }
    for name in ("diff.html", "diff.docx"):
        annexure.write_report(result, name)
    return {
        "class": isinstance(result, annexure.DiffResult),
        "same": [result.same, annexure.diff(ATCO, annexure.load_rulebook(ATCO)).same],
        "impact": result.impact is not None,
        "changes": changes,
        "reports": [file_kind(Path(name).read_bytes()) for name in ("diff.html", "diff.docx")],
    }


def audit():
    results = {
        "as filed": annexure.audit("network.toml"),
        "changed": annexure.audit("network.toml", rules="network-tighter.rule", changes={"limit": "1%"}),
    }
    return {
        name: {
            "class": isinstance(result, annexure.AuditResult),
            "passed": result.passed,
            "errors": len(result.errors),
            "expectations": {
                each.expression: fields(each, "status published recomputed") for each in result.cases[0].expectations
            },
        }
        for name, result in results.items()
    }


def sweep():
    prices = np.array([10.15, 10.2005, 10.3, np.nan])
    arrays = annexure.sweep(_case(), {HOME: prices}, "revenue")
    frame = annexure.sweep(_case(), pd.DataFrame({HOME: prices[:3]}), "revenue")
    compiled = pickle.loads(pickle.dumps(annexure.Sweep(_case(), ["limit"], "limit * 2")))
    again = compiled({"limit": [0.02, 0.01]})
    return {
        "arrays": {name: roughly(arrays[name].tolist()[:3]) for name in ("revenue", "verdict")},
        "complies": arrays.complies.tolist(),
        "blank": [arrays["verdict"].tolist()[3], kind(arrays["reason"].tolist()[3])],
        "frame": {name: roughly(frame[name].tolist()) for name in (HOME, "revenue", "verdict")},
        "columns": includes(frame.columns),
        "compiled": [again.complies.tolist(), roughly(again["limit * 2"].tolist())],
    }


def lint():
    result = annexure.lint("bad/unused.rule", "bad/unknown-name.rule")
    return {"errors": includes(map(_problem, result.errors)), "warnings": includes(map(_problem, result.warnings))}


def documents():
    annexure.write_report(annexure.check(_case()), "report.html")
    annexure.export(_case(), Path("case.xlsx"))
    rendered = ["rules.html", "rules.docx", "rules.tex"]
    for name in rendered:
        annexure.render("network.rule", name)
    return {name: file_kind(Path(name).read_bytes()) for name in ("report.html", "case.xlsx", *rendered)}


def errors():
    Path("network-prices.csv").write_text("Class,2016,2017\nHome,10,-1\n")
    calls = {
        "rules": lambda: annexure.parse_rulebook("let a = b"),
        "missing input": lambda: annexure.check(annexure.make_case("network.rule", {})),
        "data file": _case,
    }
    raised = {}
    for name, call in calls.items():
        try:
            call()
        except annexure.AnnexureError as error:
            raised[name] = includes(map(_problem, error.problems))
    return raised


CALLS = [signatures, rulebooks, cases, library, check, evaluate, explain, solve, diff, audit, sweep, lint, documents]
API = {call.__name__: call for call in (*CALLS, errors)}
