"""Two columns that could bound each failure, under headers that say nothing. That is asked."""

from collections.abc import Iterator

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Meaning, Sheet
from reliability_core.reading.profiles import Profile

_WHY = "each failure lies between two ages"
_FEWEST_ROWS, _MOST_COLUMNS = 5, 4
_TELLING = ("unit", "age", "fail", "lower", "upper", "start", "end")
_SYMBOL = 2
"""A header of so few letters, such as T, may stand for any age."""


def propose(sheet: Sheet) -> Iterator[Meaning]:
    numbers = [p for p in sheet.columns if p.measures and not (p.codes or p.counts_rows)]
    if not 2 <= len(numbers) <= _MOST_COLUMNS or len(sheet.table.rows) < _FEWEST_ROWS:
        return
    named = any(p.has(*_TELLING) and len(p.name) > _SYMBOL for p in numbers)
    if named or candidates.statuses(sheet) or sheet.is_told("last_ok", "first_failed"):
        return
    for lower in numbers:
        for upper in numbers:
            if lower is not upper and _lie_close(lower, upper):
                entries = [p for p in numbers if p not in (lower, upper) and p.is_below(lower)]
                for entry in [*entries, None]:
                    roles = {"last_ok": lower, "first_failed": upper, "entry": entry, "count": None}
                    yield Meaning("lives", _WHY, roles, suggested=True, confirm=True)


def _lie_close(lower: Profile, upper: Profile) -> bool:
    pairs = lower.beside(upper)
    return lower.is_below(upper) and sum(a < b <= 2 * a for a, b in pairs) > len(pairs) / 2
