"""The columns that could hold what many layouts need: ages, a status, numbers failed."""

from __future__ import annotations

from reliability_core.reading import concepts, headers, vocabulary
from reliability_core.reading.description import base_of, numbered
from reliability_core.reading.meaning.profiles import STATUS_TAGS, Profile
from reliability_core.reading.meaning.sheet import Sheet
from reliability_core.reading.vocabulary import (
    is_status_word,
    words_for_failure,
)

_MOST_EVENT_WORDS = 50
MOST_KINDS = 12
_LONGEST_CHANCE_RUN = 5


def named_ages(sheet: Sheet, *taken: Profile | None) -> list[Profile]:
    """Numbers under a header that speaks of life."""
    tests = bool(sheet.free(lambda p: p.pass_or_fail))

    def is_age(p: Profile) -> bool:
        a_code = p.codes and p.has("status", "censor", "indicator")
        a_date = p.has("date") and not p.has("unit")
        # A duration in seconds beside Pass and Fail is how long a test took.
        something_else = p.has("other", "entry", "downtime") or (tests and p.has("brief"))
        return p.measures and p.has("life") and not (a_code or a_date or something_else)

    return sheet.free(is_age, *taken)


def ages_or_counters(sheet: Sheet, *taken: Profile | None) -> list[Profile]:
    def is_a_counter(p: Profile) -> bool:
        return p.measures and p.has("counter", "cumulative") and not p.has("fail", "other")

    named = named_ages(sheet, *taken)
    return named + sheet.free(is_a_counter, *taken, *named)


def ages(sheet: Sheet, *taken: Profile | None) -> tuple[list[Profile], bool]:
    """The candidates for the lifetime, and whether a lone one can be taken unasked."""
    if "lifetime" in sheet.told:
        return sheet.either("lifetime", []), True
    if named := named_ages(sheet, *taken):
        return [p for p in named if not p.has("start", "lower", "upper")] or named, True
    unknown = sheet.free(
        lambda p: p.measures and not p.has("group", "kind", "entry", "downtime", "brief"), *taken
    )
    unknown = [p for p in unknown if not p.tags >= {"other", "consequence"}] or unknown
    unknown = [p for p in unknown if p.column.named or not p.counts_rows] or unknown
    unknown = [p for p in unknown if not p.has("plain_count") and not p.plainly_counts] or unknown
    unknown = [p for p in unknown if not p.has("start")] or unknown
    if len(unknown) == 1 and _stands_out(sheet, unknown[0], *taken):
        return unknown, True
    if garbled := sheet.free(
        lambda p: p.has("life") and not (p.label or p.numeric or p.bands), *taken
    ):
        return garbled[:1], True
    return sorted(unknown, key=lambda p: (p.has("other", "fail"), -max(p.numbers))), False


def _stands_out(sheet: Sheet, only: Profile, *taken: Profile | None) -> bool:
    other = only.has("other", "start", "lower", "upper", "count", "maybe_count")
    numbering = only.counts_rows and len(sheet.columns) > 1
    return not (
        other or numbering or sheet.free(lambda p: p.dates or p.has("life", "date"), *taken)
    )


def statuses(sheet: Sheet, *taken: Profile | None) -> list[Profile]:
    """From the first kind of evidence that finds any."""
    modes = sheet.free(lambda p: p.has("mode") and p.texts and not p.has("life"), *taken)
    flags = (
        [] if sheet.has_header or len(sheet.columns) < 2 else sheet.free(lambda p: p.flags, *taken)
    )
    kinds = (
        sheet.free(
            lambda p: _named_status(p) or (p.status_words and not p.has("mode", "note", "serial")),
            *taken,
        ),
        [p for p in modes if p.status_words or any(map(is_status_word, p.distinct))],
        modes,
        sheet.free(
            lambda p: p.has("status", "censor") and not (p.label or p.has("life", "plain_count")),
            *taken,
        ),
        sheet.free(
            lambda p: not p.texts and p.has("fail") and not (p.label or p.has("life")), *taken
        ),
        [p for p in flags if p.distinct != {"1"}],
        flags,
    )
    return sheet.either("status", next(filter(None, kinds), []))


def _named_status(p: Profile) -> bool:
    if p.has("serial", "mode") or (p.label and (p.has("id") or not p.flags)) or not p.texts:
        return False
    if p.bands or (p.has("plain_count") and not p.has("fail")):
        return False
    if p.numeric:
        plain = p.has("status") or not p.has("life", "count", "other")
        return p.codes and p.has(*STATUS_TAGS) and plain
    return p.has("status", "censor") or (p.has("fail", "survive") and len(p.distinct) < 7)


def could_be_status(p: Profile) -> bool:
    """For a table in which no column is plainly the status."""
    if not p.texts or p.has("serial") or p.bands:
        return False
    if p.has(*STATUS_TAGS) or any(len(word) > 1 and is_status_word(word) for word in p.distinct):
        numbers_of_units = p.has("fail", "survive") and not p.codes
        return not p.numeric or (len(p.distinct) <= 3 and not numbers_of_units)
    if p.label or p.has("group", "other"):
        return p.has("note") and any(
            concepts.LIKELY_NO_FAILURE.found_in(text) or headers.tags(text) & {"fail", "survive"}
            for text in p.distinct
        )
    if p.numeric and len(p.distinct) == 1 and not p.codes:
        return False
    return p.flags or (len(p.distinct) <= 6 and (p.repeats or not p.numeric))


def failures_and_survivors(sheet: Sheet) -> tuple[list[Profile], list[Profile]]:
    """Columns of numbers headed as the one or the other: lifetimes, or numbers of units."""

    def usable(p: Profile) -> bool:
        other = p.has("status", "indicator", "other", "mode", "at_risk", "lower", "cumulative")
        a_bound = p.has("upper") and not sheet.tagged("tested")
        return (p.measures or not p.texts) and not (other or a_bound)

    survivors = sheet.free(lambda p: usable(p) and p.has("survive", "censor", "withdrawn"))
    failures = sheet.free(lambda p: usable(p) and p.has("fail", "returns"), *survivors)
    if sheet.free(lambda p: p.status_words) and not sheet.is_told("failures", "survivors"):
        return [], []
    return sheet.either("failures", failures), sheet.either("survivors", survivors)


def numbers_failed(sheet: Sheet) -> list[Profile]:
    failures = failures_and_survivors(sheet)[0]
    counts = [p for p in failures if p.whole and not (p.has("life") or numbers_the_failures(p))]
    return sheet.either("failures", counts)


def numbers_the_failures(p: Profile) -> bool:
    """1, 2, 3 and so on, for longer than counts of failures would by chance."""
    return p.has("fail") and len(p.column) > _LONGEST_CHANCE_RUN and p.counts_rows


def numbers_surviving(sheet: Sheet) -> list[Profile]:
    survivors = failures_and_survivors(sheet)[1]
    return sheet.either("survivors", [p for p in survivors if p.whole and not p.has("life")])


def bounds(sheet: Sheet) -> list[tuple[Profile, Profile, bool]]:
    """Pairs of columns that could bound an age, and whether their headers say so outright."""

    def open_ended(p: Profile) -> bool:
        return not p.label and (bool(p.numbers) or len(p.distinct) < 2)

    lower = sheet.find("last_ok", lambda p: p.has("lower") and open_ended(p))
    upper = sheet.find("first_failed", lambda p: p.has("upper") and open_ended(p), *lower[:1])
    told = sheet.is_told("last_ok", "first_failed")
    outright = bool(lower and upper) or told
    lower = lower or sheet.find(
        "last_ok", lambda p: p.has("start") and open_ended(p) and not p.has("other")
    )
    upper = upper or sheet.find(
        "first_failed", lambda p: p.has("end") and open_ended(p) and not p.has("other")
    )
    if told:
        lower = lower or sheet.find("last_ok", lambda p: p.numbers)
        upper = upper or sheet.find("first_failed", lambda p: p.numbers)
    return [(a, b, outright) for a in lower for b in upper if a is not b]


def age_spans(sheet: Sheet, *taken: Profile | None) -> tuple[list[dict[str, Profile]], bool]:
    """For a table of numbers of units, the roles that place each row: an age, a band or bounds."""
    if bands := sheet.find("band", lambda p: p.bands):
        return [{"band": band} for band in bands], True
    if pairs := [
        {"last_ok": a, "first_failed": b} for a, b, _ in bounds(sheet) if not {a, b} & {*taken}
    ]:
        return pairs, True
    lifetimes, sure = ages(sheet, *taken)
    headed = sure and sheet.has_header and all(p.has("life") for p in lifetimes)
    return [{"lifetime": age} for age in lifetimes], headed or sheet.is_told("lifetime")


def unit_names(sheet: Sheet, *taken: Profile | None) -> list[Profile]:
    """Columns headed as names of units, with some name on more than one row."""
    return sheet.find("unit", lambda p: p.names_units and p.recurs, *taken)


def names_of_rows(sheet: Sheet) -> list[Profile]:
    """Columns with another name on each row: headed as names, or else of words."""
    distinct = sheet.free(lambda p: p.texts and not p.repeats)
    words = [p for p in distinct if not (p.numeric or p.label or p.bands)]
    return [p for p in distinct if p.names_units] or words


def is_tested_again(sheet: Sheet, name: Profile) -> bool:
    """Whether a repeated name is one unit's. Beside a serial for each row, it is a kind of unit."""

    def names_each_row(p: Profile) -> bool:
        of_units = p.has("serial") or p.of_equipment
        return of_units and p.names_units and bool(p.texts) and not p.recurs

    return name.names_units and (sheet.is_told("unit") or not sheet.free(names_each_row))


def possible_names(sheet: Sheet, *taken: Profile | None) -> list[Profile]:
    """Those, and then any other words that repeat."""

    def could_name(p: Profile) -> bool:
        other = p.numeric or p.calendar or p.status_words or p.event_words
        other = other or p.has("group", "kind", "subset", "mode", *STATUS_TAGS)
        return p.repeats and len(p.distinct) > 1 and not other

    named = unit_names(sheet, *taken)
    return named if "unit" in sheet.told else named + sheet.free(could_name, *taken, *named)


def is_shared_by(other: Profile, name: Profile) -> bool:
    """Whether each of its values stands under several names, as a kind of part does."""
    pairs = set(zip(other.head_words, name.head_words, strict=True))
    return len(pairs) >= 2 * len(set(other.head_words))


def events(sheet: Sheet) -> list[Profile]:
    """Columns that could say what happened on each row of a history."""
    worded = sheet.free(lambda p: p.event_words and not p.has("mode", "note"))
    return sheet.either("status", worded or statuses(sheet))


def could_be_a_result(p: Profile) -> bool:
    """Under a header such as Failure, a word on every row says what failed, and not whether."""
    an_outcome = p.has("status") and not p.has("plain_status")
    says_failed = len(p.distinct) == 2 and bool(p.distinct & concepts.FAILED)
    if p.has("indicator", "passed") or p.status_words or an_outcome or says_failed:
        return len(set(p.texts)) > 1 or bool(p.column.blank.any())
    if not p.has("mode", *STATUS_TAGS):
        return False
    return p.flags or bool(p.column.blank.any()) or any(map(vocabulary.says_running, p.distinct))


def failure_words(status: Profile | None) -> tuple[str, ...] | None:
    """The cells of a column of events that mean failed, if its words settle that."""
    if status is None or len(distinct := status.column.encoded[0]) > _MOST_EVENT_WORDS:
        return None
    texts = {vocabulary.fold(text): text for text in map(vocabulary.clean, distinct.to_pylist())}
    failures = words_for_failure(set(texts) - {""})
    return None if failures is None else tuple(texts[word] for word in sorted(failures))


def is_mostly_starts(status: Profile) -> bool:
    """On row after row, Start is a demand that passed, and not the start of a unit's record."""
    starts = sum(text.casefold() in concepts.START for text in status.texts)
    return starts > 2 / 3 * len(status.texts)


def dates_of_tests(sheet: Sheet) -> list[Profile]:
    """The day on which a test was due or written up serves only where no other is given."""
    dates = sheet.find("date", lambda p: p.calendar and p.texts and not p.has("installed"))
    return [p for p in dates if not p.has("paperwork")] or dates


def installation_dates(sheet: Sheet) -> list[Profile]:
    def is_a_start(p: Profile) -> bool:
        return p.calendar and bool(p.texts) and not p.has("fail", "end")

    named = sheet.free(lambda p: is_a_start(p) and p.has("installed"))
    return sheet.either(
        "installed_on", named or sheet.free(lambda p: is_a_start(p) and p.has("start"))
    )


def repeated_role(sheet: Sheet, role: str, offered: list[Profile]) -> dict[str, Profile | None]:
    """Number the columns that share a role. If the user named the first, the others go with it."""
    told = [p for name, p in sheet.told.items() if p and name.split()[0] == role]
    columns = told if len(told) > 1 else [*told, *offered]
    if len(columns) < 2 or (role in sheet.told and not told):
        return {}
    return {numbered(role, k): column for k, column in enumerate(columns)}


def is_a_failure_date(p: Profile) -> bool:
    empty = not p.texts and not p.has("mode", "life", "count", "status")
    return (p.calendar or empty) and p.has("fail") and not p.has("removal", "end", "censor")


def holds_failed_tests(p: Profile) -> bool:
    return p.pass_or_fail and bool(p.distinct & concepts.FAILED)


def dates_in_parts(sheet: Sheet) -> dict[str, Profile]:
    """Three neighbouring columns whose values could be a year, a month and a day."""
    if sheet.is_told("date 2"):
        return {role: p for role, p in sheet.told.items() if p and base_of(role) == "date"}
    spans = (1900, 2100), (1, 12), (1, 31)
    for three in zip(*(sheet.columns[k:] for k in range(3)), strict=False):
        if all(
            p.whole and p.numbers and low <= min(p.numbers) and max(p.numbers) <= high
            for p, (low, high) in zip(three, spans, strict=True)
        ):
            return {numbered("date", k): p for k, p in enumerate(three)}
    return {}


def kinds_of_work(sheet: Sheet, *taken: Profile | None) -> list[Profile]:
    """Columns of a few codes, of which one such as CM is for corrective work."""

    def has_corrective_work(p: Profile) -> bool:
        few = 1 < len(p.distinct) <= MOST_KINDS and not p.has("mode", "note", "consequence")
        return few and any(map(concepts.CORRECTIVE.found_in, p.distinct))

    return sheet.find("status", has_corrective_work, *taken)
