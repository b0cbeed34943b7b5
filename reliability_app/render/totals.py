"""What is shown of totals of failures and demands."""

from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from reliability_app.render import key_figures, pictures, priors
from reliability_app.render.charts.totals import rows_chart, trend_chart
from reliability_app.render.key_figures import KeyFigure
from reliability_app.render.presenters import (
    AnalysisPresenter,
    Content,
    Menu,
    Overview,
    PredictionPresenter,
    Prospect,
    Section,
    titles,
)
from reliability_app.render.tables import TextTable
from reliability_core.data.life_data import describe
from reliability_core.inference.prior import Beta
from reliability_core.totals.answers import TotalsAnswers
from reliability_core.totals.binomial import clopper_pearson
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import bounds, number, percent

ROWS, TREND = "By row", "Trend"
_ALTS = {
    ROWS: "The probability of failure on demand for each row, with its interval",
    TREND: "The probability of failure on demand over time, with the fitted trend",
}
_MOST_ROWS = 200


@dataclass(frozen=True)
class TotalsAnalysisPresenter(AnalysisPresenter):
    findings: TotalsFindings

    method = (
        "Demands are taken to fail independently. Each row's interval is Clopper and Pearson's. "
        "The tests of a difference and of a trend are Monte Carlo tests, given the total of "
        "failures, which are valid for any counts. The spread between rows is a beta-binomial "
        "model, and the trend a logistic curve, both fitted by maximum likelihood. Forecasts "
        "come from one hierarchical logistic model, with a level for each name, a trend and "
        "scatter about it."
    )

    def overview(self) -> Overview:
        findings, charts = self.findings, [ROWS]
        if findings.trend:
            charts = [TREND, ROWS] if findings.has_trend else [ROWS, TREND]
        figures = key_figures_of("Pooled", findings.demand_risk.posterior)
        if findings.spread:
            figures += key_figures_of("Any one row", findings.spread.between)
        return Overview(
            warnings=findings.warnings,
            headline=findings.headline,
            picture=pictures.figures(figures),
            advice="These are totals, which give no life or shape of wear",
            reason=findings.on_trend or findings.on_difference,
            charts={name: _ALTS[name] for name in charts},
            sections=titles(self.sections()),
        )

    def chart(self, name: str, extrapolate: bool = False, every_model: bool = False) -> go.Figure:
        return trend_chart(self.findings) if name == TREND else rows_chart(self.findings)

    def sections(self) -> dict[str, Section]:
        return {
            "counts": Section("Row by row", self._rows),
            "demand_risk": Section(priors.ON_DEMAND, self._on_demand),
        }

    def _rows(self) -> Content:
        findings, level = self.findings, self.findings.confidence.level
        totals, spread, rows = findings.rows, findings.spread, []
        lows, highs = clopper_pearson(totals, level)
        for k, name in enumerate(totals.names[:_MOST_ROWS]):
            failures, demands = totals.failures[k], totals.demands[k]
            seen = f"{number(failures / demands)} ({bounds(lows[k], highs[k])})"
            rows.append([name, f"{failures:,.0f}", f"{demands:,.0f}", seen])
            if spread:
                own = spread.rows[k]
                ends = bounds(own.quantile(0.05), own.quantile(0.95))
                rows[-1].append(f"{number(own.mean)} ({ends})")
        probability = f"Probability ({percent(level)} interval)"
        columns = ["Row", "Failures", findings.data.unit.capitalize(), probability]
        if spread:
            columns.append("Updated estimate (5% to 95%)")
        notes = [findings.on_difference, findings.on_trend]
        if len(totals.names) > _MOST_ROWS:
            notes.append(f"The first {_MOST_ROWS} rows: the export has them all.")
        return Content(
            tables=[TextTable("Row by row", columns, rows, " ".join(filter(None, notes)))]
        )

    def _on_demand(self) -> Content:
        spread = self.findings.spread
        further = {"Any one row (beta-binomial)": spread.between} if spread else {}
        return Content(tables=[priors.on_demand(self.findings, self.findings.caution, further)])

    def note(self) -> str:
        findings = self.findings
        said = [f"{headline}. {text}" for headline, text in findings.conclusions]
        return "\n\n".join([f"{describe(findings.data)}.", *findings.warnings, *said])

    def warnings(self) -> list[str]:
        return self.findings.warnings

    def menu(self, group: str | None) -> Menu:
        layout = self.findings.layout
        per_year = float(layout.latest_demands.sum()) if self.findings.has_years else None
        return Menu(list(layout.plants) if layout.several_plants else [], per_year=per_year)

    def to_dict(self) -> dict[str, Any]:
        return self.findings.to_dict()

    def exports(self) -> list[str]:
        return ["rows", "demand-risk"]


def key_figures_of(name: str, risk: Beta) -> list[KeyFigure]:
    ends = f"5% to 95%: {number(risk.quantile(0.05), 2)} to {number(risk.quantile(0.95), 2)}"
    return [
        KeyFigure(name, number(risk.mean), ends, "The mean probability of failure on demand."),
        KeyFigure("Its error factor", number(risk.error_factor), "", "p95 over the median."),
    ]


@dataclass(frozen=True)
class TotalsPredictionPresenter(PredictionPresenter):
    answers: TotalsAnswers

    horizon_axis = "{} from now"

    def prospect(self) -> Prospect:
        answers = self.answers
        return Prospect(
            warnings=answers.findings.warnings + answers.warnings,
            headline=answers.headline,
            figures=pictures.figures(key_figures.of_forecast(answers)),
            remark=answers.grounds,
            sections=titles(self.sections()),
        )

    def sections(self, units_listed: int = 10) -> dict[str, Section]:
        sections = {}
        if self.answers.adds_up:
            sections["plants"] = Section("Where will they fail?", self._plants)
        if self.answers.findings.layout.several_plants:
            sections["new_plant"] = Section("What about a new plant?", self._new_plant)
        return sections

    def _plants(self) -> Content:
        answers, unit = self.answers, self.answers.findings.data.unit
        named = [(str(row.group), row.forecast) for row in answers.plant_rows(_MOST_ROWS)]
        named.sort(key=lambda pair: -pair[1].expected)
        rows = [
            [name, f"{own.units:,}", number(own.expected), f"{own.low:,} to {own.high:,}"]
            for name, own in [*named, ("All together", answers.forecast)]
        ]
        likely = f"{percent(answers.findings.confidence.level)} likely"
        note = "The expected failures add up. The intervals do not, as the rows' luck evens out."
        if len(answers.findings.layout.plants) > _MOST_ROWS:
            note += f" These are the first {_MOST_ROWS} rows of the file: the export has them all."
        columns = ["Row", f"{unit.capitalize()} ahead", "Failures expected", likely]
        return Content(tables=[TextTable("Forecast by row", columns, rows, note)])

    def _new_plant(self) -> Content:
        if (found := self.answers.new_plant) is None:
            return Content()
        said = (
            "At a new plant or unit, like these but with no record of its own, expect "
            f"{number(found.expected)} failures in {found.units:,} "
            f"{self.answers.findings.data.unit}, likely {found.low:,} to {found.high:,}. "
            "That allows for its being better or worse than these. It is no part of the "
            "forecast above."
        )
        return Content([said])

    def decision(self) -> list[str]:
        return [f"{self.answers.headline}. {self.stock()}"]

    def exports(self) -> list[str]:
        return ["forecast"]
