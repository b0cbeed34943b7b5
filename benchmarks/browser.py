"""Redraw and cold-start times in Chromium, beside a bare Streamlit page.

python -m benchmarks.browser
"""

import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Locator, Page

from tests.live import ROOT, chromium, free_port, serve, settle, streamlit_command

BARE, APP = ROOT / "benchmarks" / "bare_page.py", ROOT / "app.py"
SCREEN = {"width": 1280, "height": 720}
CURVE = ".js-plotly-plot .scatterlayer path.js-line"
# From the release of the mouse button to the first frame that shows another curve.
WATCH = """selector => {
  const shape = () => document.querySelector(selector)?.getAttribute("d");
  const before = shape();
  let released;
  addEventListener("pointerup", () => (released ??= performance.now()), true);
  window.redrawn = new Promise((done, fail) => {
    setTimeout(() => fail(new Error("No redraw")), 10000);
    const look = () => released && shape() && shape() !== before
      ? done(performance.now() - released) : requestAnimationFrame(look);
    look();
  });
}"""


def redraw(page: Page, track: Locator, share: float) -> float:
    box = track.bounding_box()
    page.evaluate(WATCH, CURVE)
    page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    milliseconds = page.evaluate("window.redrawn")
    settle(page)
    return milliseconds


def redraws(browser: Browser) -> None:
    port = free_port()
    with serve() as ours, serve(streamlit_command(BARE, port), port) as bare:
        pages = [browser.new_context(viewport=SCREEN).new_page() for _ in range(2)]
        for page, url in zip(pages, (f"{ours.url}/explore", bare.url), strict=True):
            page.goto(url)
            page.locator(CURVE).first.wait_for(state="attached")
            settle(page)
        tracks = [
            pages[0].get_by_label("Discrete Weibull (W1) β slider"),
            pages[1].get_by_test_id("stSlider").locator("[data-orientation=horizontal]").last,
        ]
        shares = [0.35 + 0.3 * (k % 2) + k / 300 for k in range(21)]
        times = [
            [redraw(*pair, share) for pair in zip(pages, tracks, strict=True)] for share in shares
        ]
        for page in pages:
            page.context.close()
    own, yardstick = map(median, zip(*times, strict=True))
    print(f"Redraw: {own:.0f} ms against {yardstick:.0f} ms, ratio {own / yardstick:.2f}")


def cold_start(browser: Browser, script: Path) -> float:
    page, port = browser.new_context(viewport=SCREEN).new_page(), free_port()
    start = time.perf_counter()
    with serve(streamlit_command(script, port), port) as server:
        page.goto(server.url)
        page.wait_for_function("selector => document.querySelector(selector)", arg=CURVE)
        seconds = time.perf_counter() - start
    page.context.close()
    return seconds


def main() -> None:
    with chromium() as browser:
        redraws(browser)
        times = [[cold_start(browser, script) for script in (APP, BARE)] for _ in range(7)]
    own, yardstick = map(median, zip(*times, strict=True))
    print(f"Cold start: {own:.2f} s against {yardstick:.2f} s, ratio {own / yardstick:.2f}")


if __name__ == "__main__":
    main()
