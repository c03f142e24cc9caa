"""report.html in headless Chromium."""

import json
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FAULTS = ["--fault", "no-rearm-lock"]
CASES = ["han-rearm-locked", "han-rearm-success", "dtc-b03-billing-first", "eredes-compact-encoding"]
HOSTILE = '</script></pre><img src=//example.org/x onerror="document.title=1"><script>document.title=1</script>'

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")


def meterbench(*arguments):
    return subprocess.run([sys.executable, "-m", "meterbench", *map(str, arguments)], capture_output=True, check=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    assert meterbench("run", *FAULTS, *(f"--only={case}" for case in CASES), "--out", out).returncode == 1
    return out


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def open_page(browser):
    """Each page has to do without the network, and without a word on the console."""
    page, complaints, requests = browser.new_page(offline=True), [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def go(path, fragment=""):
        page.goto(path.as_uri() + fragment)
        return page

    yield go
    page.close()
    assert complaints == []
    assert len(requests) == 1 and requests[0].startswith("file:")


def test_a_failure_is_found_by_the_filter_and_shows_its_diagram_and_its_bytes(open_page, folder):
    page = open_page(folder / "report.html")
    expect(page.locator("#pairs")).to_have_count(0)
    page.select_option("#case-verdict", "fail")
    page.select_option("#case-device", "bte-direct")
    expect(page.locator(".case")).to_have_count(1)
    page.click(".case summary")
    expect(page.locator("svg.diagram .arrow.evidence").first).to_contain_text("read 0x00D2")
    expect(page.locator(".case pre.failure")).to_contain_text("EREDES-R133")
    assert page.locator(".case mark").all_text_contents() == ["02", "00", "00"]


def test_a_concentrator_case_has_three_parties_and_a_profile_case_a_plot(open_page, folder):
    page = open_page(folder / "report.html")
    page.fill("#case-search", "billing-first")
    page.click(".case summary >> nth=0")
    expect(page.locator("svg.diagram .on-dark")).to_have_text(["bench (head end)", "concentrator", "MBH0000000101"])
    page.fill("#case-search", "EREDES-R065")
    page.click(".case summary >> nth=0")
    expect(page.locator("svg.plot .series").first).to_be_attached()


def test_the_matrix_leads_from_a_requirement_to_its_cases(open_page, folder):
    page = open_page(folder / "report.html", "#requirement=EREDES-R133")
    expect(page.locator("#requirement-rows tr:visible")).to_have_count(1)
    page.click("#requirement-rows tr:visible button[data-verdict=fail]")
    expect(page.locator(".case summary").first).to_contain_text("han-rearm-locked")


def test_a_cell_of_the_pairs_has_its_own_verdict_and_leads_to_its_evidence(open_page, tmp_path):
    """The fault is one of a meter's HAN port, and the single-phase meter has no rearm."""
    only = ["--only=interop-chain-rearm", "--only=interop-chain-disconnect[MBH0000000212]"]
    assert meterbench("run", "--fault=rearm-leaves-breaker-open", *only, "--out", tmp_path).returncode == 1
    record = json.loads((tmp_path / "results.json").read_text())
    # The emulated lab has no meter under both concentrators.
    secure = next(each for each in record["cases"] if each["meter"]["id"] == "MBH0000000131")
    record["cases"].append(secure | {"device": "concentrator-other", "verdict": "inconclusive", "failure": None})
    for case in record["cases"]:
        case["meter"]["product"]["model"] = HOSTILE
    (tmp_path / "results.json").write_text(json.dumps(record))
    assert meterbench("report", tmp_path).returncode == 0
    page = open_page(tmp_path / "report.html")
    rows = page.locator("#pairs tbody tr")
    expect(page.locator("#pairs thead th")).to_contain_text(["Meter", "concentrator", "concentrator-other"])
    expect(rows.locator("th")).to_contain_text(["MBH0000000101", "MBH0000000131", "MBH0000000212"])
    cells = ["1 fail", "not paired", "1 fail", "1 inconclusive", "not paired", "1 pass, 1 not-applicable"]
    expect(rows.locator("td")).to_contain_text(cells)
    expect(rows.locator(".verdict")).to_have_text(["fail", "fail", "inconclusive", "pass"])
    expect(rows.first).to_contain_text(HOSTILE)

    rows.nth(1).locator(".verdict").last.click()
    expect(page.locator(".case summary code")).to_have_text(["concentrator-other interop-chain-rearm[MBH0000000131]"])
    rows.first.locator("button[data-case]").click()
    expect(page.locator(".case pre.failure")).to_contain_text("interop-chain-rearm[MBH0000000101]")
    expect(page.locator("svg.diagram .on-dark")).to_contain_text(["concentrator", "MBH0000000101"])


def test_text_from_a_device_stays_text(open_page, folder, tmp_path):
    record = json.loads((folder / "results.json").read_text())
    case = next(each for each in record["cases"] if each["verdict"] == "fail")
    case["reason"] = case["title"] = case["failure"]["got"] = case["messages"][-1]["note"] = HOSTILE
    case["trace"] = "javascript:document.title=1"
    for device in record["devices"]:
        device["identity"]["firmware"] = HOSTILE
    (tmp_path / "results.json").write_text(json.dumps(record))
    assert meterbench("report", tmp_path).returncode == 0
    page = open_page(tmp_path / "report.html")
    page.click("button[data-case] >> nth=0")
    expect(page.locator(".messages")).to_contain_text(HOSTILE)
    expect(page.locator("#summary")).to_contain_text(HOSTILE)
    assert (page.title(), page.locator("img").count()) == ("Conformance report: fail", 0)
    assert page.locator(".case a").evaluate("link => link.protocol") == "file:"


def test_5000_cases_are_listed_a_page_at_a_time(open_page, folder, tmp_path):
    record = json.loads((folder / "results.json").read_text())
    model = next(each for each in record["cases"] if each["id"] == "han-rearm-success" and each["messages"])
    record["cases"] = [model | {"id": f"case-{number}"} for number in range(5000)]
    (tmp_path / "results.json").write_text(json.dumps(record))
    assert meterbench("report", tmp_path).returncode == 0
    page = open_page(tmp_path / "report.html")
    expect(page.locator(".case")).to_have_count(100)
    page.fill("#case-search", "case-4999")
    page.click(".case summary")
    expect(page.locator("svg.diagram")).to_be_visible()
