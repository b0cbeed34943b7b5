"""What other tools would print, so that users can reconcile their figures."""

from dataclasses import replace

from reliability_app.render.tables import TextTable, with_interval
from reliability_core.analysis.findings import Findings
from reliability_core.inference.rank_regression import rank_regression
from reliability_core.wording import number

TITLE = "What other tools would print"


def table(findings: Findings) -> TextTable:
    rows, wald = [], replace(findings.confidence, sides="two", method="wald")
    if (fit := findings.fits.get("weibull")) and fit.method("wald") == "wald":
        cells = [with_interval(fit.named(name, wald), 4) for name in ("eta", "beta")]
        rows.append([f"Maximum likelihood, Wald (Fisher matrix) {wald.label}", *cells])
    for axis in ("x", "y"):
        if found := rank_regression(findings.population.given, axis):
            rows.append(
                [f"Median-rank regression on {axis.upper()}", *(number(v, 4) for v in found)]
            )
    note = (
        "All are of the continuous Weibull, with all units pooled. Regression on X is Weibull++'s "
        "default, and maximum likelihood Minitab's. Do not decide on these: with few failures, "
        "Wald bounds show ageing too often, and regression ignores where most survivors lie. "
    )
    if len(rows) > 1:
        note += (
            "A failure ranks before a survivor of the same age. Another order moves the third "
            "digit."
        )
    else:
        note += "Regression needs two exact ages of failure, and no entry ages."
    return TextTable(TITLE, ["Method", f"η ({findings.data.unit})", "β"], rows, note)
