import base64
import io

import openpyxl
from support import ATCO, PROPOSAL, edited

SHIPPED = "atco-2015/tariff-variation"
# 0.9 × 106.8 / 105.4 is less than 0.9 × 108.0 / 106.4, and the proposal has almost no room.
MARCH = edited(ATCO, "CPI[Sep(N - 1)] / CPI[Sep(N - 2)]", "CPI[Mar(N - 1)] / CPI[Mar(N - 2)]")
CAP = "input limit : $\ninput price[year] : $\nrequire cap[y in keys(price)]: price[y] <= limit\n"


def dropped(name, content, **more):
    return {"name": name, "content": base64.b64encode(content).decode(), **more}


def test_the_verdict_follows_unsaved_text(bench):
    for text, verdict in ((ATCO, "pass"), (MARCH, "fail")):
        reply = bench.post("draft", rules={"name": SHIPPED, "text": text}, case=PROPOSAL)
        assert f'"verdict {verdict}"' in reply["verdict"] and reply["problems"] == []


def test_an_error_is_placed_as_a_browser_counts_and_has_no_verdict(bench):
    text = "# 😀😀\nlet total = 1\nlet b = totl"
    reply = bench.post("draft", rules={"name": "a.rule", "text": text}, case=PROPOSAL)
    (problem,) = reply["problems"]
    start, end = problem["range"]
    assert text.encode("utf-16-le")[2 * start : 2 * end].decode("utf-16-le") == "totl"
    assert "`total`" in problem["remedy"] and "verdict" not in reply
    assert reply["colours"][:2] == [[0, 6, "comment"], [7, 10, "keyword"]]


def test_shared_functions_are_tried_through_the_rulebook_that_uses_them(bench):
    bench.write("shared/limit.rule", "let limit = 5")
    bench.write("shared/main.rule", 'use "limit.rule"\ninput x : number\nrequire cap: x <= limit')
    bench.write("shared/case.toml", 'rules = "main.rule"\ninputs.x = 4')
    reply = bench.post("draft", rules={"name": "shared/limit.rule", "text": "let limit = 3"}, case="shared/case.toml")
    assert '"verdict fail"' in reply["verdict"]


def test_the_catalogue_has_cases_but_no_other_toml(bench):
    bench.write("listed/case.toml", 'title = "Mine"\nrules = "../cap.rule"\n[inputs]\nbroken = ')
    bench.write("listed/other.toml", "[tool]\nx = 1")
    cases = {each["name"]: each for each in bench.post("catalogue")["cases"]}
    assert cases["listed/case.toml"]["rules"] == "cap.rule" and "listed/other.toml" not in cases and PROPOSAL in cases


def test_a_filled_in_blank_workbook_is_checked_without_a_case(bench):
    bench.write("cap.rule", CAP)
    asked = {"rules": {"name": "cap.rule"}}
    blank = base64.b64decode(bench.post("download", document="inputs.xlsx", **asked)["content"])
    assert "nothing under its headings" in bench.refusal("check", dropped=[dropped("in.xlsx", blank)], **asked)
    book, filled = openpyxl.load_workbook(io.BytesIO(blank)), io.BytesIO()
    book["price"].append([2016, 10.5])
    book.create_sheet("prices").append(["year"])
    book["prices"].append([2017])
    book.save(filled)
    asked["dropped"] = [dropped("in.xlsx", filled.getvalue())]
    assert "limit" in (refusal := bench.refusal("check", **asked)) and "in the case" not in refusal
    html = bench.post("check", changes={"limit": "10.50"}, **asked)["html"]
    assert '"verdict pass"' in html and "is named for no input" in html
    assert '"verdict fail"' in bench.post("check", changes={"limit": "10.49"}, **asked)["html"]
    working = bench.post("working", changes={"limit": "11"}, expression="cap[2016]", **asked)["html"]
    assert "in.xlsx (dropped in), sheet price, cell B2" in working


def test_a_dropped_file_stands_in_for_the_cases_own_and_is_not_written(bench):
    bench.write("cap.rule", CAP)
    bench.write("own/case.toml", 'rules = "../cap.rule"\ninputs.limit = 10\nfiles.price = "data/prices.csv"')
    original = bench.write("own/data/prices.csv", "year,price\n2016,9\n")
    higher = dropped("prices.csv", b"year,price\n2016,11\n")
    html = bench.post("check", case="own/case.toml", dropped=[higher])["html"]
    assert '"verdict fail"' in html and "Overridden: own/data/prices.csv = prices.csv (dropped in)" in html
    assert original.read_text() == "year,price\n2016,9\n"
    assert '"verdict pass"' in bench.post("check", case="own/case.toml")["html"]
    both = [higher, dropped("price.csv", b"year,price\n2016,1\n")]
    assert "would not be read" in bench.refusal("check", case="own/case.toml", dropped=both)


def test_a_file_that_stands_for_nothing_is_refused_until_it_is_given_an_input(bench):
    file = dropped("factors.csv", b"year,X\n2016,-11%\n")
    assert "cannot tell which input factors.csv holds" in bench.refusal("check", case=PROPOSAL, dropped=[file])
    assert '"verdict fail"' in bench.post("check", case=PROPOSAL, dropped=[file | {"input": "X"}])["html"]


def test_documents_download_and_do_not_show_where_the_folder_is(bench):
    bench.write("march.rule", MARCH)
    asked = {"old": {"name": SHIPPED}, "rules": {"name": "march.rule"}, "case": PROPOSAL, "changes": {"N": "2016"}}
    made = {
        name: base64.b64decode(bench.post("download", document=name, **asked)["content"])
        for name in ("report.html", "workbook.xlsx", "comparison.html", "redline.docx")
    }
    assert b'"verdict fail"' in made["report.html"] and str(bench.root).encode() not in made["report.html"]
    assert "Verdict" in openpyxl.load_workbook(io.BytesIO(made["workbook.xlsx"])).sheetnames
    assert b"<ins>Mar</ins>" in made["comparison.html"] and made["redline.docx"].startswith(b"PK")
