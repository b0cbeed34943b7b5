"""What happened on each row of a history, and to which unit."""

from __future__ import annotations

import numpy as np

from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading import concepts
from reliability_core.reading.building.names import Names
from reliability_core.reading.building.namesakes import full_names
from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Values
from reliability_core.reading.events import (
    EventKind,
    is_plainly_a_renewal,
    kind_of,
    renews_the_unit,
)
from reliability_core.reading.problems import listed, quoted
from reliability_core.reading.vocabulary import clean, fold

_MEANINGS = {
    EventKind.FAILURE: "a failure",
    EventKind.REPLACEMENT: "a planned replacement",
    EventKind.INSTALLATION: "an installation",
    EventKind.RETIREMENT: "a removal",
    EventKind.SEEN: "working",
    EventKind.END: "the end of the record",
}


def units_of(values: Values) -> Names:
    """With no column of names, all rows are of one unit."""
    if (column := values.roles.get("unit")) is None:
        return Names(None, np.zeros(len(values.table.rows), dtype=np.intp))
    values.faults.add(column.blank, column, "", if_blank="the unit's name is missing")
    return full_names(values, column)


def kinds_of(values: Values, of_demands: bool = False) -> np.ndarray:
    """The `EventKind` of each row."""
    if values.states is None:
        values.reading.status_statement = "every row taken as a failure"
        return np.full(len(values.table.rows), EventKind.FAILURE)
    values.check_states()
    distinct, codes = values.roles["status"].encoded
    failed = np.bincount(codes, values.states != State.RUNNING, len(distinct)) > 0
    texts = [clean(text) for text in distinct.to_pylist()]
    kinds = [
        EventKind.FAILURE if fails else _if_not_failed(t)
        for t, fails in zip(texts, failed, strict=True)
    ]
    if of_demands:
        kinds = _among_demands(texts, kinds)
        passes = [text for text, kind in zip(texts, kinds, strict=True) if kind == EventKind.SEEN]
        _warn_of_odd_passes(values, passes)
    _describe(values, dict(zip(texts, kinds, strict=True)))
    return np.array(kinds)[codes]


def _among_demands(texts: list[str], kinds: list[EventKind]) -> list[EventKind]:
    """Running only says that a demand passed, and so does Start where no other word does."""
    kinds = [EventKind.SEEN if kind == EventKind.END else kind for kind in kinds]
    if EventKind.SEEN in kinds:
        return kinds
    return [
        EventKind.SEEN if kind == EventKind.INSTALLATION and fold(text) in concepts.START else kind
        for text, kind in zip(texts, kinds, strict=True)
    ]


def _warn_of_odd_passes(values: Values, passes: list[str]) -> None:
    """Beside Pass, a row that says Not tested or Repaired may be no demand at all."""
    odd = [text for text in passes if text and fold(text) not in concepts.RUNNING]
    if odd and len(set(map(fold, passes))) > 1:
        values.reading.warnings.append(
            f"Each row with {listed(map(quoted, odd))} counts as a demand that passed. Delete "
            "any that were no demand."
        )


def _if_not_failed(text: str) -> EventKind:
    kind = kind_of(fold(text))
    if kind is None:
        return EventKind.SEEN if len(text) > 5 else EventKind.END  # A short code, such as 0 or No.
    return EventKind.SEEN if kind == EventKind.FAILURE else kind


def _describe(values: Values, kinds: dict[str, EventKind]) -> None:
    def named(texts: list[str]) -> str:
        return listed(map(quoted, texts))

    by_kind = {kind: [text for text in kinds if kinds[text] == kind] for kind in _MEANINGS}
    reading = values.reading
    reading.status_statement = "; ".join(
        f"{named(texts)} read as {_MEANINGS[kind]}" for kind, texts in by_kind.items() if texts
    )
    work = [text for text in by_kind[EventKind.FAILURE] if is_plainly_a_renewal(fold(text))]
    if work == by_kind[EventKind.FAILURE] != [] and values.options.failed is None:
        reading.warnings.append(
            f"No row says that a unit failed, so each {named(work)} is taken to follow a failure. "
            "Mark any that were planned as Preventive."
        )
    if vague := [t for t in by_kind[EventKind.REPLACEMENT] if not renews_the_unit(fold(t))]:
        reading.warnings.append(
            f"{named(vague)} is taken to make the whole unit new. Delete those rows if it does not."
        )


def first_installations(names: Names, clock: Array, kinds: np.ndarray) -> Array:
    """For each unit, the reading at its first installation, or NaN."""
    first = np.full(names.unit.max() + 1, np.nan)
    fitted = kinds == EventKind.INSTALLATION
    np.fmin.at(first, names.unit[fitted], clock[fitted])
    return first


def opening_rows(kinds: np.ndarray, clock: Array, origin: Array) -> Mask:
    """The installations from which ages are counted. Any later one brings a new part."""
    return (kinds == EventKind.INSTALLATION) & (clock == origin)
