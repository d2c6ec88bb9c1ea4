"""The workbench as its users meet it, in Chromium."""

import pytest
from playwright.sync_api import expect, sync_playwright
from support import PROPOSAL, edited, program

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        options = ["--no-sandbox", "--disable-background-networking"]
        yield playwright.chromium.launch(executable_path=program("chromium"), args=options)


@pytest.fixture
def page(browser, bench):
    """`page.start()` opens the workbench. Any script error or breach of the page's policy fails the test."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page, complaints = context.new_page(), []
        page.on("pageerror", lambda error: complaints.append(error))
        page.on("console", lambda said: "Content Security Policy" in said.text and complaints.append(said.text))
        page.on("dialog", lambda dialog: dialog.accept())

        def start():
            page.goto(bench.address)
            page.wait_for_selector("#views [aria-selected=true]")

        page.start = start
        yield page
        assert complaints == []


def verdict(page, within="#verdict"):
    return page.locator(f"{within}:not([data-stale]) .verdict strong")


def test_amend_the_cpi_proxy_compare_save_and_check_from_the_command_line(page, bench, cli):
    page.start()
    page.get_by_role("button", name="Amend a shipped rulebook").click()
    page.get_by_label("Rulebook to amend").select_option("atco-2015/tariff-variation")
    page.get_by_label("Name of your file").fill("proxy")
    page.keyboard.press("Enter")
    page.get_by_label("Replace allowed_change").click()
    page.select_option("#draft-case", PROPOSAL)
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
    expect(page.locator("#comparison")).to_contain_text("The verdict goes from ✓ Pass to ✗ Fail")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    run = cli("check", PROPOSAL, "--rules", bench.root / "proxy.rule")
    assert run.status == 1 and "b3_bill_cap" in run.out


def test_errors_stale_verdicts_and_a_conflict(page, bench):
    path = bench.write("limit.rule", "input x : number\nrequire cap: x <= 5")
    bench.write("limit.toml", 'rules = "limit.rule"\ninputs.x = 40')
    page.start()
    page.get_by_label("Rule file").select_option("limit.rule")
    expect(verdict(page)).to_have_text("✗ FAIL")

    # The reply to the first keystroke, a pass, is held back until the second has broken the text.
    held = []
    page.route("**/api/draft", lambda route: held.append(route), times=1)
    text = page.get_by_label("Rule text")
    text.press("Control+End")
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


def test_check_a_dropped_file_and_read_the_working(page):
    page.start()
    page.get_by_role("tab", name="Draft").press("ArrowRight")
    page.select_option("#check-case", PROPOSAL)
    expect(verdict(page, "#check-report")).to_have_text("✓ PASS")
    dragged = page.evaluate_handle(
        """() => { const held = new DataTransfer();
        held.items.add(new File(["year,X\\n2016,-11%\\n"], "factors.csv")); return held; }"""
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": dragged})
    expect(verdict(page, "#check-report")).to_have_text("No verdict")
    page.get_by_label("What factors.csv holds").select_option("X")
    expect(verdict(page, "#check-report")).to_have_text("✗ FAIL")

    page.get_by_role("button", name="allowed_change").press("Enter")
    # 0.89 × 108.0 / 106.4
    expect(page.locator("#steps")).to_contain_text("0.903383")
    expect(page.locator("#steps")).to_contain_text("factors.csv (dropped in), cell B2")
    page.keyboard.press("Escape")
    with page.expect_download() as download:
        page.get_by_role("button", name="Report", exact=True).click()
    assert download.value.suggested_filename == "2016-proposal-report.html"
    assert '"verdict fail"' in download.value.path().read_text(encoding="utf-8")
