"""What is proposed for a business's own workbook, and how it is shown on the sheet."""

import openpyxl
import pytest
from playwright.sync_api import expect
from workbench.using import drop, press, start

from annexure.workbench.jobs import replies
from annexure.workbench.messages import Question

RULES = """
rulebook "Port"
input CPI[year] : number
## The berth hire charge.
input berth_hire[year] : $
## The change in wages.
input wages : %
## The allowed increase.
let allowed : % = wages - 1%
require cap: berth_hire[2027] <= berth_hire[2026] * (1 + allowed) * CPI[2026] / CPI[2025]
"""
CPI = [["Year", "CPI"], [2025, 140.7], [2026, 145.1]]
CHARGES = [["Charge", 2026, 2027], ["Berth hire ($)", 212.5, 218.3]]
_COVERED = """() => {
  const ink = (cell) => {
    const range = document.createRange();
    range.selectNodeContents(cell);
    return range.getBoundingClientRect();
  };
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const flags = [...document.querySelectorAll("#book .flag b")];
  return [...document.querySelectorAll("#book .cell"), ...flags]
    .filter((each) => each.textContent)
    .filter((each) => flags.some((flag) => flag !== each && meet(flag.getBoundingClientRect(), ink(each))))
    .map((each) => each.textContent);
}"""


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


@pytest.mark.parametrize(
    ("name", "sheets", "wanted"),
    [
        ("sent.xlsx", {"Charges": CHARGES, "CPI": CPI}, [("CPI", "CPI"), ("berth_hire", "Charges")]),
        ("sent.xlsx", {"Charges": CHARGES, "CPI": CPI[:1]}, [("berth_hire", "Charges")]),
        ("CPI.xlsx", {"Index": CPI, "Charges": CHARGES}, [("CPI", "Index"), ("berth_hire", "Charges")]),
    ],
)
def test_a_name_that_fits_one_input_does_not_end_the_search(write, folder, name, sheets, wanted):
    write("port.rule", RULES)
    write("case.toml", 'rules = "port.rule"')
    save_workbook(name, sheets)
    [reply] = replies(folder, "propose", Question.model_validate({"case": "case.toml", "files": [name]}))
    found = [(each["name"], each["options"]["sheet"]) for each in reply["proposals"] if each["is_sure"]]
    assert sorted(found) == wanted


def test_a_name_on_the_sheet_covers_no_figure_and_no_other_name(page, serving, tmp_path):
    (served := tmp_path / "served").mkdir()
    (served / "port.rule").write_text(RULES)
    rows = ["Charge,2026,2027", "Berth hire ($),212.5,218.3", "", "Change in wages,3%", "Allowed increase,2.00%"]
    (sent := tmp_path / "sent.csv").write_text("\n".join(rows))
    with serving(served) as bench:
        start(page, bench)
        drop(page, sent)
        page.get_by_label("Rulebook that applies").select_option("port.rule")
        press(page, "Create")
        expect(page.locator("#book .flag")).to_have_count(3)
        assert page.evaluate(_COVERED) == []
