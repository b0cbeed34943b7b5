"""axe-core's serious and critical findings on every page, in light and dark, and on the report.

pip install ".[dev,benchmark]"; python -m benchmarks.accessibility
"""

import tempfile
from collections import Counter
from importlib.resources import files
from pathlib import Path

from playwright.sync_api import Page

import reliability_app
import reliability_core as rc
from reliability_app.locations import PAGES
from tests.live import chromium, serve, settle

OUR_MARKUP = "[data-testid=stHtml], [data-testid=stBidiComponentIsolated], body:not(:has(.stApp))"
FINDINGS = """async ours => {
  const { violations } = await axe.run({ elementRef: true, resultTypes: ["violations"] });
  return violations.filter(v => ["serious", "critical"].includes(v.impact)).flatMap(v =>
    v.nodes.map(({ element }) => [v.id, !!(element.getRootNode().host ?? element).closest(ours)]));
}"""


def findings(page: Page) -> Counter[tuple[str, bool]]:
    """By rule, and by whether the element is in markup that we write."""
    page.evaluate(files("axe_playwright_python").joinpath("axe.min.js").read_text("utf-8"))
    return Counter(map(tuple, page.evaluate(FINDINGS, OUR_MARKUP)))


def main() -> None:
    found: Counter[tuple[str, bool]] = Counter()
    analysis = rc.analyse(rc.load_example("synthetic_diesel_log"))
    with serve() as server, chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for scheme in ("light", "dark"):
            page = browser.new_context(color_scheme=scheme).new_page()
            for name in PAGES:
                page.goto(f"{server.url}/{name.removeprefix('analyse')}")
                settle(page)
                for k in range(page.locator("summary").count()):
                    page.locator("summary").nth(k).click()
                    settle(page)
                found += findings(page)
        report = Path(folder) / "report.html"
        reliability_app.write_report(analysis, report, rc.predict(analysis, costs=(3, 2)))
        page.goto(report.as_uri())
        found += findings(page)
    for (rule, ours), count in sorted(found.items()):
        print(f"{rule}: {count} in {'our' if ours else 'Streamlit and Plotly'} markup")
    raise SystemExit(any(ours for _, ours in found))


if __name__ == "__main__":
    main()
