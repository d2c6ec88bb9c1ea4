"""The workbench as its users meet it, in Chromium, with workers started as they are on Windows."""

import pytest
from playwright.sync_api import expect
from support import PROPOSAL, edited
from workbench.using import download, drop, paste, press, start, verdict, view


@pytest.fixture
def bench(spawning_bench):
    return spawning_bench


def test_amend_the_cpi_proxy_compare_save_and_check_from_the_command_line(page, bench, cli):
    start(page, bench)
    view(page, "Draft")
    page.get_by_role("button", name="Amend a shipped rulebook").click()
    page.get_by_label("Rulebook to amend").select_option("atco-2015/tariff-variation")
    page.get_by_label("Name of your file").fill("proxy")
    page.keyboard.press("Enter")
    page.get_by_label("Replace allowed_change").click()
    page.select_option("#case", PROPOSAL)
    expect(verdict(page)).to_have_text("✓ PASS")

    text = page.get_by_label("Rule text")
    march = edited(text.input_value(), "CPI[Sep(N - 1)] / CPI[Sep(N - 2)]", "CPI[Mar(N - 1)]/CPI[Mar(N - 2)]")
    text.fill(march)
    expect(verdict(page)).to_have_text("✗ FAIL")
    expect(page.locator("#clauses")).to_contain_text("Amendment to Haulage")
    page.get_by_role("button", name="Format").click()
    expect(text).to_have_value(march := edited(march, "]/CPI", "] / CPI"))

    page.reload()
    expect(text).to_have_value(march)
    expect(verdict(page)).to_have_text("✗ FAIL")
    assert cli("check", PROPOSAL, "--rules", bench.root / "proxy.rule").status == 0

    page.get_by_role("tab", name="Compare").click()
    expect(page.locator("#comparison")).to_contain_text("b3_bill_cap")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    run = cli("check", PROPOSAL, "--rules", bench.root / "proxy.rule")
    assert run.status == 1 and "b3_bill_cap" in run.out


def test_errors_stale_verdicts_and_a_conflict(page, bench):
    path = bench.write("limit.rule", "input x : number\nrequire cap: x <= 5")
    bench.write("limit.toml", 'rules = "limit.rule"\ninputs.x = 40')
    start(page, bench)
    view(page, "Draft")
    page.get_by_label("Rule file").select_option("limit.rule")
    expect(verdict(page)).to_have_text("✗ FAIL")

    # The reply to the first keystroke, a pass, is held back until the second has broken the text.
    held = []
    page.route("**/api/draft", lambda route: held.append(route), times=1)
    text = page.get_by_label("Rule text")
    text.press("Control+End")
    with page.expect_request("**/api/draft"):
        text.press("0")
    expect(page.locator("#verdict")).to_have_attribute("data-stale", "Updating…")
    page.keyboard.type(" + y")
    expect(page.locator("#problems")).to_contain_text("y is not declared")
    with page.expect_response(lambda response: response.request == held[0].request):
        held[0].fulfill(body=bench.client.post("api/draft", content=held[0].request.post_data).text)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert text.evaluate("area => area.value.slice(area.selectionStart, area.selectionEnd)") == "y"
    expect(page.locator("#lines .at-error")).to_have_text("y")
    expect(verdict(page)).to_have_text("No verdict")
    page.keyboard.type("1")
    expect(verdict(page)).to_have_text("✓ PASS")

    path.write_text("# theirs")
    page.keyboard.press("Control+s")
    page.get_by_role("button", name="Save mine under another name").click()
    page.keyboard.press("Enter")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert path.read_text() == "# theirs"
    assert (bench.root / "limit-mine.rule").read_text().endswith("x <= 50 + 1")


def test_a_rulebook_from_nothing_gets_figures_and_a_live_verdict(page, bench, cli):
    start(page, bench)
    view(page, "Draft")
    press(page, "Start a new rulebook")
    page.keyboard.press("Enter")
    press(page, "Give them some figures")
    figures, text = page.locator("#draft-figures"), page.get_by_label("Rule text")
    figures.get_by_label("Value of price").fill("120")
    page.keyboard.press("Enter")
    expect(verdict(page)).to_have_text("✗ FAIL")

    text.fill(
        edited(text.input_value(), "price <= cap\n", "price <= cap + sum(extra)\ninput extra[year] : $\nlet b = ")
    )
    text.press_sequentially("pri")
    expect(page.locator("#completions")).to_contain_text("The price proposed.")
    text.press("Enter")
    text.press("F12")
    page.wait_for_function("() => text.value.slice(text.selectionStart - 6, text.selectionEnd) === 'input price'")
    page.locator("#lines > div", has_text="require").get_by_text("cap", exact=True).hover(force=True)
    expect(page.locator("#hover")).to_contain_text("The most that may be charged.")

    paste(figures.get_by_label("year in row 1 of extra"), "2025\t$5\r\n2026\t15.00\r\n")
    expect(verdict(page)).to_have_text("✓ PASS")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert cli("check", bench.root / "rulebook-figures.toml").status == 0
    assert download(page, "Decision in Word").path().read_bytes().startswith(b"PK")

    press(page, "Help")
    press(page, "Copy it into this folder")
    # 0.31 is more than 0.30 × 1.03 × 0.99.
    expect(page.locator("#verdict")).to_contain_text("Shop")


def test_a_file_dropped_on_a_shipped_case_adds_to_it_and_shows_its_cell(page, bench, tmp_path):
    (tmp_path / "X.csv").write_text("year,X\n2016,-11%\n")
    start(page, bench)
    page.select_option("#case", PROPOSAL)
    drop(page, tmp_path / "X.csv")
    press(page, "Create")
    press(page, "Use this")
    expect(verdict(page, "#figures-verdict")).to_have_text("✗ FAIL")
    press(page, "Read the report")
    expect(page.locator("#check-report")).to_contain_text("but not the values of X")

    page.get_by_role("button", name="allowed_change").first.press("Enter")
    # 0.89 × 108.0 / 106.4
    expect(page.locator("#steps")).to_contain_text("0.903383")
    page.locator("#steps code", has_text="X[2016]").last.click()
    expect(page.locator("#cell .sheet-status")).to_have_text("B2 -11%")
    page.keyboard.press("Escape")
    page.keyboard.press("Escape")

    download(page, "Pack").save_as(tmp_path / "filed.zip")
    drop(page, tmp_path / "filed.zip")
    expect(page.locator("#case")).to_have_value("filed.zip")
    expect(verdict(page, "#check-report")).to_have_text("✗ FAIL")
    view(page, "Figures")
    expect(page.locator('#book [data-cell="B2"]')).to_have_text("-11%")
