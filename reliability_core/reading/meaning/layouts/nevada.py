"""A warranty table: a row for each period's shipments, and a column for each period's returns.

The columns are calendar periods, as in a Nevada chart, or periods in service.
"""

from collections.abc import Iterator
from itertools import pairwise

from reliability_core.reading.date_cells import Period, numbers_of, period_of
from reliability_core.reading.description import numbered
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.profiles import Profile

_WHY = "units shipped in each period, and their returns in later ones"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    returns = [p for p in sheet.columns[1:] if _holds_returns(p)]
    if len(returns) < 2 or not sheet.has_header or not _run_on([p.name for p in returns]):
        return
    before = sheet.columns[: sheet.columns.index(returns[0])]
    sizes = [p for p in before if p.numeric and p.whole and not (p.calendar or p.counts_rows)]
    for shipped in sheet.either(
        "shipped", [p for p in sizes if p.has("shipped", "count")][-1:] or sizes[-1:]
    ):
        labels = [
            p for p in before if p is not shipped and p.texts and all(map(period_of, p.texts[:2]))
        ]
        for label in sheet.either("shipped_in", labels[:1]):
            dated = period_of(returns[0].name) or Period(0, "")
            if shipped.has("shipped") or label.has("shipped") or dated.noun == "months":
                roles = {"shipped_in": label, "shipped": shipped, "count": None, "entry": None}
                roles |= {numbered("returns", k): p for k, p in enumerate(returns)}
                yield Meaning("warranty", _WHY, roles, Claim.SIGNED)


def _holds_returns(p: Profile) -> bool:
    return (p.numeric or not p.texts) and p.column.named and period_of(p.name) is not None


def _run_on(labels: list[str]) -> bool:
    steps = {b - a for a, b in pairwise(numbers_of([period_of(label) for label in labels]))}
    return len(steps) == 1 and steps <= {1, 3, 12}
