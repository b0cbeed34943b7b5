"""`plan`: a plant's year in failures, stock and money."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from reliability_core import arguments
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import LifeData
from reliability_core.display import as_html
from reliability_core.inference.quantities import Estimate
from reliability_core.prediction.questions import Questions
from reliability_core.public.analysis import Analysis, findings_of
from reliability_core.public.predictions import Predictions, answers_of
from reliability_core.screening.plan import DUE_COLUMNS, PlantPlan
from reliability_core.screening.plant import PlantFindings, with_any_parts, with_costs

if TYPE_CHECKING:
    import pandas as pd


def plan(
    data: LifeData | Analysis | Predictions,
    *,
    costs: Any = None,
    years: float | None = None,
    service_level: float | None = None,
    horizon: float | None = None,
    per_year: float | None = None,
    workers: int | None = None,
) -> Plan:
    """Plan each kind of part from what is done today: its policy, its stock and its cost.

    Args:
        data: With a part column, as from `read_life_data`. An analysis also brings its settings,
            and the predictions of a study bring its costs and its horizon.
        costs: Maps each part to (planned, failure), or to those and a lead time in days. The key
            "*" is for all the others, and so is a pair by itself. Or a table, as a DataFrame or
            a file, with the columns part, planned, failure and lead time. Without costs, every
            part goes on as now.
        years: How far to plan. It is one year where the usage is known.
        service_level: The chance with which each part's stock must suffice (0.95).
        horizon: How many demands to plan for, in place of `years`.
        per_year: The demands that a unit sees in a year, where the data do not say.
        workers: As for `screen`.

    Returns:
        The plan.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: An argument is out of range, or the costs name a part that the data lack.

    Example:
        >>> found = rc.plan(rc.load_example("synthetic_work_orders"), costs=(300, 3000))
        >>> found.parts["action"].head(3).tolist()
        ['change', 'change', 'unknown']
    """
    from reliability_core.reading.costs import DEFAULT, costs_of

    wanted = "a LifeData, as from read_life_data"
    arguments.require_type("data", data, LifeData | Analysis | Predictions, wanted)
    if years is not None and horizon is not None:
        raise ValueError("Give the horizon in demands or in years, and not both.")
    saved, findings = answers_of(data) if isinstance(data, Predictions) else None, _plant_of(data)
    priced = {} if costs is None else costs_of(costs, findings.parts)
    given = {
        "years": years,
        "horizon": horizon,
        "service_level": service_level,
        "per_year": per_year,
    }
    given = {name: value for name, value in given.items() if value is not None}
    if horizon is not None:
        given["years"] = None
    elif not saved and (per_year or findings.per_year):
        given.setdefault("years", 1.0)
    asked = saved.questions.of_the_real_fleet if saved else Questions.usual(findings)
    asked = asked.changed(given | priced.pop(DEFAULT, {}))
    return _Plan(
        PlantPlan(findings.choosing(with_costs(findings.own_choices, priced)), asked, workers)
    )


def _plant_of(data: LifeData | Analysis | Predictions) -> PlantFindings:
    if isinstance(data, LifeData):
        return PlantFindings(with_any_parts(data), Setup())
    known = answers_of(data).findings if isinstance(data, Predictions) else findings_of(data)
    if isinstance(known, PlantFindings):
        return known
    return PlantFindings(with_any_parts(known.given), known.setup)


class Plan(Predictions):
    """What `plan` returns. It serves as `predictions` for a study, a report or a workbook.

    Example:
        >>> found = rc.plan(rc.load_example("synthetic_work_orders"), costs=(300, 3000))
        >>> bool(found.total.low < found.parts["cost"].sum() < found.total.high)
        True
    """

    _answers: PlantPlan

    @property
    def parts(self) -> pd.DataFrame:
        """A row for each part, by saving. docs/library.md lists the columns."""
        import pandas as pd

        table = pd.DataFrame(self._answers.parts).set_index("part")
        words = ["action", "policy", "borrows", "note"]
        unset = [name for name in table if name not in words and table[name].dtype == object]
        return table.astype(dict.fromkeys(unset, float))

    @property
    def due(self) -> pd.DataFrame:
        """The units that a set age replaces within the horizon, each with its next date."""
        import pandas as pd

        table = pd.DataFrame(self._answers.due, columns=DUE_COLUMNS)
        return table.assign(date=table["date"].astype("datetime64[s]"))

    @property
    def total(self) -> Estimate:
        """The cost of the plan, with its range. Where no part has costs, the `failures`."""
        return self._answers.total.cost or self.failures

    @property
    def total_as_now(self) -> Estimate:
        """The same, if every part goes on as now."""
        return self._answers.total.cost_as_now or self.failures

    @property
    def failures(self) -> Estimate:
        """Of all the parts under the plan, with their range."""
        return self._answers.total.failures

    def to_dict(self) -> dict[str, Any]:
        """Everything, as `demandlife plan --json` prints it.

        Returns:
            Strict JSON values. They include the totals by period, and any `news`.

        Example:
            >>> len(rc.plan(rc.load_example("synthetic_work_orders")).to_dict()["periods"])
            4
        """
        return self._answers.plan_to_dict()

    def summary(self) -> pd.DataFrame:
        """The main results as a table.

        Returns:
            The `parts`.

        Example:
            >>> len(rc.plan(rc.load_example("synthetic_work_orders")).summary())
            6
        """
        return self.parts

    def __repr__(self) -> str:
        return f"<Plan: {self._answers.plan_headline}>"

    def _repr_html_(self) -> str:
        return as_html(self._answers.plan_headline, [own.text for own in self._answers.notices])


class _Plan(Plan):
    def __init__(self, answers: PlantPlan) -> None:
        self._answers = answers
