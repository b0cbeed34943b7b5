"""The dashboard in Chromium. Every test also checks that no other host is contacted."""

import json
import os
import random
import re
import sys
from urllib.parse import urlsplit

import psutil
import pytest
import xlsxwriter
from playwright.sync_api import expect

import reliability_core as rc
from reliability_core.reading.examples import FOLDER
from reliability_core.wording import number
from tests.app.dashboard.test_lasting_work import REGISTER
from tests.cases import DATA, HOSTILE_NAMES, hostile_csv
from tests.core.reading.test_records import RECORDS
from tests.live import free_port, serve, settle, upload

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("browser")]
expect.set_options(timeout=60_000)
CURVE = ".js-plotly-plot .scatterlayer path.js-line"

# For the server and its workers: log every file opened for writing, and every connection.
WATCH = """
import os, sys

def watch(event, args):
    if event == "open" and args[2] & (os.O_WRONLY | os.O_RDWR) and not isinstance(args[0], int):
        print("WATCH wrote", args[0], file=sys.stderr, flush=True)
    elif event in ("socket.connect", "socket.sendto", "socket.getaddrinfo"):
        address = args[0 if event == "socket.getaddrinfo" else 1]
        print("WATCH contacted", address, file=sys.stderr, flush=True)

sys.addaudithook(watch)
"""
# The pieces are small, so that a report comes in several.
START = """
import sys
from reliability_app.cli import main
from reliability_app.dashboard import delivery

delivery._BYTES_IN_A_PIECE = 2**21
main(sys.argv[1:])
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    port, folder = free_port(), tmp_path_factory.mktemp("watch")
    (folder / "sitecustomize.py").write_text(WATCH)
    env = os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    with serve([sys.executable, "-c", START, "--port", str(port)], port, env=env) as running:
        yield running
        log = running.log.read_text()
    assert not re.search(r"Traceback|Error at", log), log
    assert all(
        re.search(r"127\.0\.0\.1|localhost", line) for line in re.findall("WATCH contacted.*", log)
    )


@pytest.fixture
def visit(browser, server):
    contexts, addresses, faults = [], [], []

    def open_page(path="", url=None, **device):
        contexts.append(
            browser.new_context(**{"viewport": {"width": 1280, "height": 720}} | device)
        )
        page = contexts[-1].new_page()
        page.on("request", lambda request: addresses.append(request.url))
        page.on("websocket", lambda socket: addresses.append(socket.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(url or f"{server.url}/{path}")
        if not (url or "").startswith("file:"):
            settle(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    remote = [urlsplit(a) for a in addresses if not a.startswith(("data:", "blob:", "file:"))]
    assert {(address.hostname, address.port == 9) for address in remote} == {("127.0.0.1", False)}
    assert not faults


def go(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    settle(page)


def unfold(page, title):
    page.get_by_text(title, exact=True).first.click()
    settle(page)


def fill(page, label, value):
    page.get_by_label(label, exact=True).fill(str(value))
    page.keyboard.press("Enter")
    settle(page)


def save(page, button, folder):
    with page.expect_download(timeout=60_000) as download:
        button.click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_a_deep_link_as_the_first_request(visit):
    with serve() as fresh:
        page = visit(url=f"{fresh.url}/explore?models=weibull1&weibull1.eta=10&weibull1.beta=2.5")
        expect(page.get_by_text("at demand 14")).to_be_visible()
        expect(page.get_by_role("link", name="Ageing map")).to_be_visible()


def test_the_verdict_and_the_chart_are_on_the_first_screen(visit, server):
    page = visit()
    expect(page.get_by_role("heading", name="It is ageing")).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("Recommended model: Continuous Weibull")).to_be_in_viewport(ratio=1)
    expect(page.locator(".js-plotly-plot").first).to_be_in_viewport(ratio=1)
    listening = [
        c.laddr.ip for c in server.process.net_connections() if c.status == psutil.CONN_LISTEN
    ]
    assert listening == ["127.0.0.1"]


def test_an_upload_survives_other_pages_and_a_bad_file_and_is_private(visit):
    page, verdict = visit(), "These data cannot tell whether it is ageing"
    upload(page, FOLDER / "generator_fans.csv")
    expect(page.get_by_role("heading", name=verdict)).to_be_visible()
    for name in ("Guide", "Predict", "Analyse"):
        go(page, name)
    upload(page, DATA / "awkward" / "negative.csv")
    for name in ("Analyse", "Predict"):
        go(page, name)
        expect(page.get_by_role("heading", name="negative.csv")).to_be_visible()
        assert page.url.endswith("/data")
        assert not re.search(
            "(?<!Join it to )generator_fans|ageing\\b|Save report", page.inner_text("body")
        )
    assert "generator_fans" not in visit().inner_text("body")
    page.get_by_role("button", name="Skip this row").click()
    expect(page.get_by_text(re.compile(r"negative.csv: 3 units")).last).to_be_visible()


def test_a_large_upload_reaches_neither_disk_nor_log(visit, server):
    page, before = visit(), len(server.log.read_text())
    rows = "".join(f"{life},F,secret-plant\n" for life in rc.Weibull1(300, 2).rvs(200_000))
    upload(page, name="secret-file.csv", content=f"demands,status,plant\n{rows}".encode())
    expect(page.get_by_text(re.compile(r"secret-file.csv: 200,000 units")).last).to_be_visible()
    assert not re.search(
        "secret|WATCH wrote (?!/proc/self/oom_score_adj)", server.log.read_text()[before:]
    )


def test_the_bearing_cages(visit, field_data):
    page = visit()
    upload(page, field_data / "clean" / "bearing_cage.csv")
    unfold(page, "The models compared")
    row = page.get_by_role("row").filter(has_text="Discrete Weibull (W1)").first
    expect(row).to_contain_text(re.compile(r"η = 11,832.*β = 2\.03", re.S))
    expect(page.locator(".legendtext").get_by_text("Kaplan-Meier", exact=True)).to_be_visible()


def test_a_forecast_for_each_base_and_a_report_with_the_same_numbers(visit, field_data, tmp_path):
    page, path = visit(), field_data / "as-published" / "bleed_system.csv"
    upload(page, path)
    go(page, "Predict")
    page.get_by_role("combobox", name=re.compile("Model")).click()
    page.get_by_role("option", name="Continuous Weibull").click()
    settle(page)
    page.get_by_label("Look ahead by (hours)").fill("500")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name=re.compile("next 500 hours"))).to_be_visible()
    settle(page)

    def forecast(shown):
        table = shown.get_by_role("table").filter(has_text="Expected failures")
        return [row.split() for row in table.locator("tbody tr").all_inner_texts()]

    unfold(page, "What does the forecast rest on?")
    rows = forecast(page)
    # R's survreg fit to base D, applied to its survivors.
    base, model = rc.read_life_data(path).groups["D"], rc.Weibull(3510.26590568, 2.95805973898)
    ages, count = base.lower[~base.failed], base.count[~base.failed]
    assert rows[0][:3] == ["D", "192", number(count @ (1 - model.sf(ages + 500) / model.sf(ages)))]
    report = save(page, page.get_by_role("button", name="Save report"), tmp_path)
    assert forecast(visit(url=report.as_uri())) == rows


def test_names_stay_text_on_the_page_and_in_the_downloads(visit, tmp_path):
    page = visit()
    upload(page, name="**x** <b>.csv", content=hostile_csv())
    main = page.get_by_test_id("stMain")
    unfold(page, "Groups")
    groups = main.get_by_role("table").filter(has_text="Verdict")
    assert all(name in groups.inner_text().replace("\u2060", "") for name in HOSTILE_NAMES)
    expect(
        main.locator(".legendtext").get_by_text(f"{HOSTILE_NAMES[1]}: fit").first
    ).to_be_attached()
    assert main.locator("img, .katex, table a").count() == 0

    report = visit(
        url=save(page, page.get_by_role("button", name="Save report"), tmp_path).as_uri()
    )
    expect(report.locator(".js-plotly-plot")).to_have_count(6)
    assert all(name in report.inner_text("body") for name in HOSTILE_NAMES)
    assert (report.locator("img").count(), report.title() == "ran") == (0, False)
    assert (
        save(report, report.get_by_text("Save as SVG").first, tmp_path)
        .read_bytes()
        .startswith(b"<svg")
    )
    assert (
        save(report, report.get_by_text("Save as PNG").first, tmp_path)
        .read_bytes()
        .startswith(b"\x89PNG")
    )

    page.get_by_role("button", name="Export").click()
    content = save(page, page.get_by_role("button", name="Analysis (JSON)"), tmp_path).read_text()
    assert json.loads(content)["data"]["units"] == 36
    page.get_by_text("SVG", exact=True).click()
    settle(page)
    page.keyboard.press("Escape")
    page.locator(".js-plotly-plot").first.hover()
    assert (
        save(page, page.get_by_label(re.compile("Download plot")).first, tmp_path).suffix == ".svg"
    )


def test_curves_move_during_a_drag_and_the_link_keeps_the_result(visit):
    page = visit("explore")
    curve, field = (
        page.locator(CURVE).first,
        page.get_by_label("Discrete Weibull (W1) β", exact=True),
    )
    box = page.get_by_label("Discrete Weibull (W1) β slider").bounding_box()
    height = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 0.55 * box["width"], height)
    page.mouse.down()
    for share in (0.45, 0.38):
        shape = curve.get_attribute("d")
        page.mouse.move(box["x"] + share * box["width"], height, steps=5)
        expect(curve).not_to_have_attribute("d", shape)
    page.mouse.up()
    beta = field.input_value()
    expect(page).to_have_url(re.compile(f"weibull1.beta={beta}&"))
    assert float(beta) < 1.5
    expect(visit(url=page.url).get_by_label("Discrete Weibull (W1) β", exact=True)).to_have_value(
        beta
    )

    fill(page, "Discrete Weibull (W1) β", 1)
    page.get_by_label("Discrete Weibull (W1) β slider").press("ArrowRight")
    expect(page).to_have_url(re.compile("weibull1.beta=1.01&"))
    unfold(page, "Copy the link")
    expect(page.get_by_test_id("stCode")).to_contain_text("/explore?")
    expect(page.get_by_test_id("stCode")).to_contain_text("weibull1.beta=1.01&")
    page.keyboard.press("Escape")
    beta = "1.01"

    field.fill("-2")
    field.press("Enter")
    expect(page.get_by_text("beta must be above 0")).to_be_visible()
    expect(field).to_have_value(beta)
    for name in ("Guide", "Explore"):
        go(page, name)
    expect(field).to_have_value(beta)


def test_a_click_on_the_map_picks_that_point(visit):
    page = visit("ageing_map")
    box = page.locator(".js-plotly-plot .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] * 2 / 3, box["y"] + box["height"] / 2, steps=3)
    page.wait_for_timeout(300)
    page.mouse.down()
    page.mouse.up()
    expect(page).to_have_url(re.compile("beta="))
    expect(page.get_by_label("η", exact=True)).not_to_have_value("10")
    settle(page)
    picked = [float(page.get_by_label(name, exact=True).input_value()) for name in "ηβ"]
    assert picked == pytest.approx([100, (2.1 * 20) ** 0.5], rel=0.12)
    expect(page.get_by_text(f"at demand {rc.Weibull1(*picked).inflection()},")).to_be_visible()


def test_on_a_phone_a_tap_picks_its_own_point_and_the_sliders_leave_the_curves_in_view(visit):
    page = visit("ageing_map", viewport={"width": 390, "height": 800}, has_touch=True)
    plot = page.locator(".js-plotly-plot .nsewdrag").first
    for share, eta in ((2 / 3, 100), (1 / 2, 31.6)):
        box = plot.bounding_box()
        page.touchscreen.tap(box["x"] + box["width"] * share, box["y"] + box["height"] / 2)
        settle(page)
        assert float(re.search(r"\beta=([\d.]+)", page.url)[1]) == pytest.approx(eta, rel=0.06)
    page.goto(page.url.split("ageing_map")[0] + "explore")
    expect(page.get_by_label("Discrete Weibull (W1) β slider")).to_be_in_viewport()
    expect(plot).to_be_in_viewport(ratio=1)
    assert plot.bounding_box()["width"] > 250


def test_each_step_of_the_tour_fits_a_projector_and_takes_a_file(visit):
    page = visit()
    page.get_by_role("link", name="Take the tour").click()
    for step in range(1, 6):
        expect(page).to_have_url(re.compile(f"step={step}"))
        settle(page)
        box = page.locator(".st-key-tour").bounding_box()
        assert box["y"] + box["height"] <= 720
        if step < 5:
            page.get_by_role("button", name="Next").click()
    unfold(page, "Your own file")
    page.locator(".st-key-tour input[type=file]").set_input_files(FOLDER / "generator_fans.csv")
    expect(page.get_by_role("heading", name="These data cannot tell")).to_be_visible()


def test_a_simulation_can_be_run_cancelled_and_analysed(visit):
    page = visit("plan_a_test")
    run, units = (
        page.get_by_role("button", name="Run", exact=True),
        page.get_by_label("Units in the fleet"),
    )
    units.fill("5000")
    run.click()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The run was cancelled")).to_be_visible()
    expect(page.get_by_text("With 100 units")).to_be_visible()
    units.fill("60")
    run.click()
    expect(page.get_by_text("With 60 units")).to_be_visible()
    page.get_by_role("button", name="Send a sample to Analyse").click()
    expect(page.get_by_text("Synthetic sample: 60 units")).to_be_visible()


def test_an_answer_about_rounding_holds_on_the_next_page(visit):
    page = visit()
    upload(page, DATA / "awkward" / "coarse_ages.csv")
    unfold(page, re.compile("Were the ages rounded"))
    page.get_by_role("button", name="Take them as rounded up").click()
    expect(page.get_by_text("Shape β 1.16")).to_be_visible()
    page.get_by_role("link", name="Predict").click()
    expect(page.get_by_text("Spares to stock")).to_be_visible()
    settle(page)
    expect(page.get_by_text("Were the ages rounded")).to_have_count(0)


@pytest.fixture(scope="module")
def long_workbook(tmp_path_factory):
    """50,000 rows, with enough text beside them to take a while to read."""
    path, lives = tmp_path_factory.mktemp("long") / "long.xlsx", rc.Weibull1(300, 2).rvs(50_000)
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["cycles", "status", "serial", "comment"])
        for row, life in enumerate(lives.tolist(), start=1):
            cells = [min(life, 200), "FS"[life > 200], f"SN-{row}", f"checked on visit {row}"]
            sheet.write_row(row, 0, cells)
    return path


def hand_over(page, path):
    """Returns as soon as the server has begun to read the file."""
    with page.expect_response(lambda response: response.request.method == "PUT"):
        page.locator("input[type=file]").set_input_files(path)
    page.locator('[data-test-script-state="running"]').wait_for(state="attached")


def test_no_click_during_a_reading_loses_it(visit, long_workbook):
    page, named = visit(), re.compile("long.xlsx: 50,000 units")
    hand_over(page, long_workbook)
    go(page, "Predict")
    expect(page.get_by_test_id("stMain").get_by_text(named)).to_be_visible()
    expect(page.get_by_role("heading", name=re.compile(r"Expect [\d,]{5}"))).to_be_visible()

    page = visit()
    hand_over(page, long_workbook)
    page.get_by_text("Extrapolate", exact=True).click()
    expect(page.get_by_test_id("stMain").get_by_text(named)).to_be_visible()
    expect(page.get_by_text("Share failed by 200 cycles", exact=True)).to_be_visible()

    go(page, "Data")
    unfold(page, "Numbers, dates and bad rows")
    page.get_by_label("Multiply ages by", exact=True).fill("1000")
    page.get_by_text("All that was understood", exact=True).click()
    settle(page)
    expect(page.get_by_label("Multiply ages by", exact=True)).to_have_value("1000")
    go(page, "Analyse")
    expect(page.get_by_text("Share failed by 200,000 cycles", exact=True)).to_be_visible()


def test_a_history_survives_a_reload_and_a_study(visit, tmp_path):
    page = visit()
    upload(page, RECORDS / "repairs.csv")
    page.get_by_text("After a repair the unit is as old as it was").click()
    settle(page)
    page.get_by_role("button", name="Confirm").click()
    go(page, "Predict")
    fill(page, "Look ahead by (starts)", 123)
    headline = page.get_by_role("heading", name=re.compile("next 123 starts")).inner_text()
    study = save(page, page.get_by_role("button", name="Save study"), tmp_path)
    page.reload()
    expect(page.get_by_role("heading", name=headline)).to_be_visible()
    other = visit("predict")
    assert "repairs.csv" not in other.inner_text("body")
    upload(other, study)
    expect(other.get_by_role("heading", name=headline)).to_be_visible()


def test_data_too_large_for_a_reload_are_said_to_be_gone(visit):
    page, noise = visit(), random.Random(0)
    rows = "".join(f"{5 + k % 90},F,{noise.randbytes(150).hex()}\n" for k in range(25_000))
    upload(page, name="heavy.csv", content=f"demands,status,comment\n{rows}".encode())
    expect(page.get_by_text(re.compile("heavy.csv: 25,000 units")).last).to_be_visible()
    settle(page)
    page.reload()
    expect(page.get_by_text(re.compile("heavy.csv could not be kept"))).to_be_visible()


def test_the_keyboard_reaches_pages_sections_and_sliders(visit):
    page = visit()

    def tab_to(locator):
        for _ in range(80):
            page.keyboard.press("Tab")
            if locator.evaluate("element => element.matches(':focus')"):
                return
        pytest.fail(f"Tab never reaches {locator}")

    tab_to(page.locator("summary").filter(has_text="Why this verdict?"))
    page.keyboard.press("Enter")
    expect(page.get_by_text("The shape β is 2.35")).to_be_visible()
    tab_to(page.get_by_role("link", name="Explore", exact=True))
    page.keyboard.press("Enter")
    tab_to(page.get_by_label("Discrete Weibull (W1) β slider"))
    page.keyboard.press("PageUp")
    expect(page).to_have_url(re.compile(r"weibull1.beta=3\.9"))


def pick(page, label, option):
    """A list closes if the page is still moving when it opens, and is then opened again."""
    wanted = page.get_by_role("option", name=option).first
    for _ in range(4):
        page.get_by_role("combobox", name=label).click()
        page.wait_for_timeout(700)
        if wanted.is_visible():
            break
        page.keyboard.press("Escape")
        settle(page)
    wanted.click()
    settle(page)


def test_from_work_orders_to_a_costed_plan_in_thirteen_actions(visit, tmp_path):
    page = visit()
    upload(page, FOLDER / "synthetic_work_orders.csv")
    for code, meaning in (("CM", "A failure"), ("COMM", "An installation"), ("INSP", "gnore")):
        pick(page, re.compile(rf"\b{code} \("), meaning)
    for answer in ("'Item' names parts", None, "A repair makes the unit as good as new"):
        if answer:
            page.get_by_test_id("stRadio").get_by_text(answer).click()
            settle(page)
        page.get_by_role("button", name="Confirm").click()
        settle(page)
    page.get_by_role("button", name="See the results").click()
    settle(page)
    go(page, "Predict")
    fill(page, "Cost of a planned replacement", 300)
    fill(page, "Cost of a failure", 3000)
    expect(page.get_by_role("heading", name="The plan costs about 32,500")).to_be_visible()

    unfold(page, "Costs of each part, where they are not those above")
    table = {"name": "costs.csv", "mimeType": "text/csv"}
    table["buffer"] = b"Item;Failure cost;Planned cost\ndrive belt;300,00;300,00\n"
    page.locator("[data-testid=stMain] input[type=file]").set_input_files(table)
    expect(page.get_by_text("Change the policy for Fuel injector.")).to_be_visible(timeout=60_000)
    _, saved = rc.open_study(save(page, page.get_by_role("button", name="Save study"), tmp_path))
    assert rc.plan(saved).parts.action["Drive belt"] == "keep"


def test_the_life_in_use_follows_each_change_of_mind(visit):
    page = visit()
    upload(page, FOLDER / "synthetic_relays.csv")
    go(page, "Predict")

    def ask_at(current):
        field = page.get_by_role("spinbutton", name=re.compile("^Current"))
        field.fill(str(current))
        field.press("Enter")
        settle(page)

    ask_at(5)
    expect(page.get_by_text("That is the acceleration factor")).to_be_visible(timeout=60_000)
    page.get_by_text("weigh a power law and an exponential law").scroll_into_view_if_needed()
    settle(page)
    pick(page, re.compile("Life follows"), "A power law")
    expect(page.get_by_text("by a power law, as you named it")).to_be_visible()
    ask_at(0)
    page.get_by_text("One of your choices is undone").click()
    expect(page.get_by_text("needs a value above 0")).to_be_visible()


def test_a_prior_can_be_given_changed_around_and_taken_back(visit):
    page = visit()
    go(page, "Predict")
    unfold(page, "What you already know")
    for label, value in (("β from", 1.5), ("β to", 3), ("Service level of spares (%)", 90)):
        fill(page, label, value)
    expect(page.get_by_text("This uses your knowledge")).to_be_visible(timeout=60_000)
    expect(page.get_by_text("enough 90% of the time")).to_be_visible(timeout=60_000)
    for label in ("β from", "Cost of a failure"):
        fill(page, label, "")
        expect(page.get_by_label(label, exact=True)).to_have_value("")
    expect(page.get_by_text("This uses your knowledge")).to_have_count(0, timeout=60_000)
    expect(page.get_by_text("No replacement age is worked out")).to_be_visible(timeout=60_000)


def test_work_outlives_a_corrected_file_and_an_example(visit, tmp_path):
    page, file = visit(), tmp_path / "valves.csv"
    file.write_text("cycles,status\n120,failed\n200,failed\n260,failed\n300,running\n")
    upload(page, file)
    go(page, "Predict")
    fill(page, "Cost of a planned replacement", 77)
    fill(page, "Cost of a failure", 770)
    file.write_text(file.read_text() + "310,failed\n")
    upload(page, file)
    expect(page.get_by_text("It is read and analysed as valves.csv was.")).to_be_visible()
    pick(page, "Example", "Published: generator fans")
    page.reload()
    expect(page.get_by_text("70 units").first).to_be_visible()
    settle(page)
    page.get_by_role("button", name="Back to valves.csv").click()
    expect(page.get_by_text("5 units, 4 failed").first).to_be_visible(timeout=60_000)
    settle(page)  # Until then, the example's field is still on the page too.
    expect(page.get_by_label("Cost of a failure", exact=True)).to_have_value("770", timeout=60_000)


def test_a_register_is_joined_to_the_log_in_use(visit):
    page = visit()
    log = "Tag,Failure date\nP1,2024-03-01\nP1,2024-09-01\nP2,2024-05-01\nP2,2024-11-01\n"
    upload(page, name="log.csv", content=log.encode())
    page.get_by_test_id("stRadio").get_by_text("A repair makes the unit as good as new").click()
    for _ in ("the repairs", "the last day"):
        settle(page)
        page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_role("button", name="Save study")).to_be_visible()
    upload(page, name="assets.csv", content=REGISTER)
    page.get_by_role("button", name="Join it to log.csv").click()
    settle(page)
    page.get_by_role("button", name="See the results").click()
    expect(page.get_by_text(re.compile("log.csv and assets.csv: 3 units")).first).to_be_visible()


def test_a_typed_table_with_a_bad_row_survives_a_reload(visit):
    page = visit()
    unfold(page, "Paste, type, or get a template")
    page.get_by_role("button", name="Type or edit a table").click()
    settle(page)
    page.get_by_role("dialog").locator("canvas").first.click(
        position={"x": 90, "y": 50}, force=True
    )
    page.wait_for_timeout(300)
    page.keyboard.press("Enter")
    page.locator("#portal input").fill("-7")
    page.keyboard.press("Enter")
    settle(page)
    page.get_by_role("button", name="Use this table").click()
    expect(page.get_by_text(re.compile("'-7.*' is negative"))).to_be_visible()
    settle(page)
    page.reload()
    expect(page.get_by_text(re.compile("'-7.*' is negative"))).to_be_visible()


def test_a_choice_made_inside_a_part_is_that_parts(visit):
    page, level = visit("predict"), "Service level of spares (%)"
    pick(page, "Example", "Synthetic: work orders")
    pick(page, "Part", "Drive belt")
    fill(page, level, 99)
    pick(page, "Part", "Fuel injector")
    expect(page.get_by_label(level, exact=True)).to_have_value("95")
    pick(page, "Part", "Drive belt")
    expect(page.get_by_label(level, exact=True)).to_have_value("99")
