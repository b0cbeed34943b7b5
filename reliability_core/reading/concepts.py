"""Everything that the reader knows words for: what each concept means, and how its words match.

The words are in `languages/`, a file for each language. Such a file sets any of the names in
quotes below to a list with commas, such as `FAILED = "failed, broken"`, and leaves out those for
which it has no words. A name that is not declared here is an error.

Words are written folded: in lower case, without accents, and with a space for any punctuation.
The function that takes a name says how its words match:

- `_exactly`: the whole cell or header is one of them. They are plain text.
- `_phrases`: one of them stands anywhere in it, as whole words. A star stands for the rest of a
  word, as in `fail*`, and regular expressions without commas work: `^end$`, `cycles?`.
- `_any_of`: written as for `_phrases`, but one part of the longer form that is shown with it.

Where a concept says "as written", the text is not folded, so its words need their accents.

All languages apply to every file at once. So a word that means something else in another language
is left out, or is given only inside a phrase: Portuguese has `data da`, but not `data`.
"""

from __future__ import annotations

import re
from functools import cached_property, lru_cache

from reliability_core.reading.languages import Languages

_LANGUAGES = Languages.installed()
_STAR = re.compile(r"(?<!\\w)\*")


class Phrases:
    """Words and patterns to look for in a text, each as whole words."""

    def __init__(self, entries: frozenset[str]) -> None:
        # Most entries are single words, and a set of them is far quicker to build than a pattern.
        self._words = frozenset(entry for entry in entries if entry.isalnum())
        self._others = entries - self._words

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile(rf"\b{_alternatives(self._others)}\b")

    def found_in(self, text: str) -> bool:
        if not self._words.isdisjoint(_words_of(text)):
            return True
        return bool(self._others) and self._pattern.search(text) is not None


@lru_cache(maxsize=16)  # One text is put to many concepts in a row.
def _words_of(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"\w+", text))


def _alternatives(entries: frozenset[str]) -> str:
    # With no entries it must match nothing, in a form that Arrow's engine takes too.
    options = _STAR.sub(r"\\w*", "|".join(sorted(entries))) or r"[^\s\S]"
    return f"(?:{options})"


def _exactly(concept: str) -> frozenset[str]:
    return _LANGUAGES.words_for(concept)


def _phrases(concept: str, *forms: str) -> Phrases:
    """`forms` are further patterns, put together from other concepts."""
    return Phrases(_LANGUAGES.words_for(concept).union(forms))


def _any_of(concept: str) -> str:
    return _alternatives(_LANGUAGES.words_for(concept))


# The status of a unit

FAILED = _exactly("FAILED")
"""The unit failed, or failed its test."""
RUNNING = _exactly("RUNNING")
"""The unit had not failed: it is censored, still in service, or passed its test."""
PASSED = _exactly("PASSED")
"""Those of RUNNING that are the result of a test, and so point to a log of tests."""
OK = _exactly("OK")
"""Those of RUNNING that may be the result of a test, or only a state."""
LEFT = _exactly("LEFT")
"""Left censored: the unit had failed at some time before this age."""
INTERVAL = _exactly("INTERVAL")
"""Interval censored: the unit failed between two ages."""
SIDES = _exactly("SIDES")
"""Those of LEFT and RUNNING that may only say on which side a part is fitted."""
TRUE = _exactly("TRUE")
"""Yes, under a header such as "Failed"."""
FALSE = _exactly("FALSE")
"""No, under such a header."""
DOUBTFUL_YES = _exactly("DOUBTFUL_YES")
"""A letter for yes that could be something else. It brings a question."""
MISTYPED_FAILED = _exactly("MISTYPED_FAILED")
"""The commonest of FAILED. A status that is spelt nearly so is a bad row, and not a question."""
LEGEND_LINK = _any_of("LEGEND_LINK")
"""As written, in place of the sign in a note such as "1 = failed"."""

# Failure modes and reasons for removal

NO_MODE = _exactly("NO_MODE")
"""There is no failure mode, as the unit did not fail."""
ALSO_MODES = _exactly("ALSO_MODES")
"""Words for a status, or for yes, that can also be the name of a failure mode."""
DOUBTFUL_MODES = _exactly("DOUBTFUL_MODES")
"""Among failure modes, these may be kinds of censoring. They bring a question."""
LIKELY_NO_FAILURE = _phrases("LIKELY_NO_FAILURE")
"""A failure mode with one of these is probably no failure. It brings a question."""
MISTYPED_RUNNING = _exactly("MISTYPED_RUNNING")
"""The commonest of RUNNING. A failure mode that is spelt nearly so brings a question."""
MAYBE_NO_FAILURE = _phrases("MAYBE_NO_FAILURE")
"""Words that make one doubt that a failure mode is a failure: "No start" is one, "No wear" not."""
PLANNED = _phrases("PLANNED")
"""A reason for removal that has nothing to do with a failure, unless FAULT or UNPLANNED is too."""
UNPLANNED = _phrases("UNPLANNED")
"""Words that undo PLANNED, as in "not planned" and "overhaul after seizure"."""
FAULT = _phrases("FAULT")
"""Something that goes wrong with a unit."""
NOT_A_FAULT = _phrases("NOT_A_FAULT")
"""Words that undo FAULT, as in "no leak"."""
NO_FAULT_FOUND = _any_of("NO_FAULT_FOUND")
"""Those of PLANNED that have a word of FAULT in them."""

# The events of a history

END_OF_RECORD = _exactly("END_OF_RECORD")
"""The unit's record ends here."""
NO_EVENT = _exactly("NO_EVENT")
"""Those of FALSE that may mark the last row of a history, under a header such as "Failed"."""
CORRECTIVE = _phrases("CORRECTIVE")
"""Work that was done because the unit had failed."""
REPAIR = _phrases("REPAIR")
"""The unit was mended."""
RENEWAL = _phrases("RENEWAL")
"""The unit was replaced, or made as new."""
CHECK = _phrases("CHECK")
"""The unit was looked at, and nothing was done to it."""
INSTALLATION = _phrases("INSTALLATION")
"""The unit was put into service."""
RETIREMENT = _phrases("RETIREMENT")
"""The unit was taken out of service."""
START = _exactly("START")
"""As written. Either the beginning of a record or, on row after row, a demand that passed."""
THE_UNIT = _exactly("THE_UNIT")
"""The plain word for a unit, as a header and in "unit replaced"."""

# What ages count

UNITS = {
    "demands": _phrases("UNIT_DEMANDS"),
    "cycles": _phrases("UNIT_CYCLES"),
    "operations": _phrases("UNIT_OPERATIONS"),
    "starts": _phrases("UNIT_STARTS"),
    "strokes": _phrases("UNIT_STROKES"),
    "actuations": _phrases("UNIT_ACTUATIONS"),
    "shocks": _phrases("UNIT_SHOCKS"),
    "landings": _phrases("UNIT_LANDINGS"),
    "flights": _phrases("UNIT_FLIGHTS"),
    "revolutions": _phrases("UNIT_REVOLUTIONS"),
    "rounds": _phrases("UNIT_ROUNDS"),
    "uses": _phrases("UNIT_USES"),
    "pages": _phrases("UNIT_PAGES"),
    "kilometres": _phrases("UNIT_KILOMETRES"),
    "miles": _phrases("UNIT_MILES"),
    "seconds": _phrases("UNIT_SECONDS"),
    "minutes": _phrases("UNIT_MINUTES"),
    "hours": _phrases("UNIT_HOURS"),
    "days": _phrases("UNIT_DAYS"),
    "weeks": _phrases("UNIT_WEEKS"),
    "months": _phrases("UNIT_MONTHS"),
    "years": _phrases("UNIT_YEARS"),
}
"""Each unit in a header, mostly in the plural. Of several in one header, the first here counts."""
OTHER_UNITS = _any_of("OTHER_UNITS")
"""As written. Measures that are no unit of life, but are shown as the header has them."""
TIME = _phrases("TIME")
"""A header of time that names no unit."""
UNITS_OF = _any_of("UNITS_OF")
"""Begins a header such as "Units of wear"."""
SCALES = {
    100: _phrases("HUNDREDS"),
    1000: _phrases("THOUSANDS"),
    10**6: _phrases("MILLIONS"),
    10**9: _phrases("BILLIONS"),
}
"""The factor in a header such as "Thousands of cycles". Of several, the greatest counts."""
BEFORE_A_FACTOR = _any_of("BEFORE_A_FACTOR")
"""As written, before the number in "Cycles in 1000s"."""
SCALE_OVER_A_UNIT = _any_of("SCALE_OVER_A_UNIT")
"""From a word's start: a scale that hides a unit or looks like one, and is cut out to find it."""

# Usage rates, such as "Starts per month"

USAGE = _phrases("USAGE")
"""What a rate may count, besides the units above."""
_PER = _any_of("PER")
"""Between what is counted and the period."""
END_OF_WHAT_IS_COUNTED = _any_of("END_OF_WHAT_IS_COUNTED")
"""Those of PER after which the rate's unit is not looked for."""
RATES = {
    "day": _phrases("DAILY", f"{_PER} {_any_of('PER_DAY')}"),
    "week": _phrases("WEEKLY", f"{_PER} {_any_of('PER_WEEK')}"),
    "month": _phrases("MONTHLY", f"{_PER} {_any_of('PER_MONTH')}"),
    "year": _phrases("YEARLY", f"{_PER} {_any_of('PER_YEAR')}"),
}
"""Each period as one word, such as "daily", and as the noun that follows PER."""

# Parts of headers

_NUMBER = _any_of("NUMBER_SUFFIX")
"""After a thing, its number: "Pump no"."""
_NAME = _any_of("NAME_SUFFIX")
"""After equipment or a site, its name: "Plant code"."""
_TAG = _any_of("TAG_SUFFIX")
"""The same, after equipment only: "Valve tag"."""
_ITEM = _any_of("ITEM")
"""A whole header, alone or before NUMBER_SUFFIX, above the names or numbers of units."""
_EQUIPMENT = _any_of("EQUIPMENT")
"""A whole header, alone or before any suffix, that is a kind of equipment."""
_SITE = _any_of("SITE")
"""A whole header, alone or before a suffix, for a place within which units' names are unique."""
_NUMBER_OF = f"{_any_of('NUMBER_BEFORE_OF')} {_any_of('OF')}"
"""The two words of "number of"."""
_NOT_FAILED = f"{_any_of('NOT_BEFORE_FAILED')} {_any_of('FAILED_AFTER_NOT')}"
"""The two words of "not failed"."""
_CENSORED = f"(?:{_any_of('BEFORE_CENSORED')} )?{_any_of('CENSORED')}"
"""A whole header under which true means censored, and a word that may come before it."""
NUMBER_WITH_A_STOP = _any_of("NUMBER_WITH_A_STOP")
"""As written. With a full stop at the start of a header it means number: "No. failed"."""

# What a header suggests about its column

TAGS = {
    # An age or a lifetime. Any of UNITS says so too.
    "life": _phrases("HEADER_LIFE"),
    # A serial number, which stays with its unit.
    "serial": _phrases("HEADER_SERIAL"),
    # What identifies a unit or a row.
    "id": _phrases("HEADER_ID", f"^{_ITEM}(?: {_NUMBER})?$"),
    # The word "number", which may number the rows or count units.
    "numbered": _phrases("HEADER_NUMBERED"),
    # A date, or a period of the calendar.
    "date": _phrases("HEADER_DATE"),
    # Free text.
    "note": _phrases("HEADER_NOTE"),
    # Numbers that are no ages, whatever their unit: rates, targets, costs and statistics.
    "other": _phrases("HEADER_OTHER"),
    # What follows a failure, and so cannot be a condition of service.
    "consequence": _phrases("HEADER_CONSEQUENCE"),
    # A rate or a rating, which does not grow with age.
    "rate": _phrases("HEADER_RATE"),
    # A stress under which the unit works.
    "condition": _phrases("HEADER_CONDITION"),
    # How long a repair or an outage took.
    "downtime": _phrases("HEADER_DOWNTIME"),
    # How long one test took.
    "brief": _phrases("HEADER_BRIEF"),
    # Who did the work.
    "person": _phrases("HEADER_PERSON"),
    # A date of the office, and not of the test.
    "paperwork": _phrases("HEADER_PAPERWORK"),
    # The number of a job of maintenance.
    "work_order": _phrases("HEADER_WORK_ORDER"),
    # A measurement of degradation.
    "wear": _phrases("HEADER_WEAR"),
    "equipment": Phrases(frozenset({f"^{_EQUIPMENT}(?: (?:{_NUMBER}|{_NAME}|{_TAG}))?$"})),
    # Which of several data sets a row is in.
    "subset": _phrases("HEADER_SUBSET"),
    # The units still under observation, in a life table.
    "at_risk": _phrases("HEADER_AT_RISK"),
    # The number of units tested.
    "tested": _phrases("HEADER_TESTED"),
    # The number that left observation without failing.
    "withdrawn": _phrases("HEADER_WITHDRAWN"),
    # The number sent back, or found bad.
    "returns": _phrases("HEADER_RETURNS"),
    # The number that passed a test, or whether one did.
    "passed": _phrases("HEADER_PASSED"),
    # Added up from row to row.
    "cumulative": _phrases("HEADER_CUMULATIVE"),
    # An age since the last failure or repair, and not since new.
    "gap": _phrases("HEADER_GAP"),
    # An inspection, or what was found at one.
    "inspection": _phrases("HEADER_INSPECTION"),
    # A counter's reading when the unit was fitted.
    "fitting": _phrases("HEADER_FITTING"),
    # A reading or a date at removal.
    "removal": _phrases("HEADER_REMOVAL"),
    # The date on which service began.
    "installed": _phrases("HEADER_INSTALLED"),
    # A reading or a date at the end of the records.
    "current": _phrases("HEADER_CURRENT"),
    # The number put into service in a period, in a warranty table.
    "shipped": _phrases("HEADER_SHIPPED"),
    # A counter, which need not have been at 0 when the unit was new.
    "counter": _phrases("HEADER_COUNTER"),
    # Plainly an age, and neither a total nor a duration.
    "age": _phrases("HEADER_AGE"),
    # Plainly time in use, and not the time that a repair took.
    "usage": _phrases("HEADER_USAGE"),
    # Whether the unit failed.
    "status": _phrases("HEADER_STATUS"),
    # Perhaps the same.
    "indicator": _phrases("HEADER_INDICATOR"),
    # The very word "status", under which 1 is taken as failed, with a warning.
    "plain_status": _phrases("HEADER_PLAIN_STATUS"),
    # Failures: their ages, dates or number, or whether there was one.
    "fail": _phrases("HEADER_FAIL"),
    # The same of survivors.
    "survive": _phrases("HEADER_SURVIVE", _NOT_FAILED),
    # Censoring. Tools disagree on what its codes mean.
    "censor": _phrases("HEADER_CENSOR"),
    "censored": Phrases(frozenset({f"^{_CENSORED}$"})),
    # Words that may turn a header round, as in "Failure free", so that its codes are asked about.
    "negation": _phrases("HEADER_NEGATION", r"\d+"),
    # The failure mode, or the reason for removal.
    "mode": _phrases("HEADER_MODE"),
    # A number of things.
    "count": _phrases("HEADER_COUNT", _NUMBER_OF),
    # Perhaps the number of units on the row.
    "maybe_count": _phrases("HEADER_MAYBE_COUNT"),
    # The age at which the record began: left truncation.
    "entry": _phrases("HEADER_ENTRY"),
    # The last age at which the unit was seen working.
    "lower": _phrases("HEADER_LOWER"),
    # The first age at which it was found failed.
    "upper": _phrases("HEADER_UPPER"),
    # The start of something: an interval, a counter's run, or a record.
    "start": _phrases("HEADER_START"),
    # Its end.
    "end": _phrases("HEADER_END"),
    # What divides a fleet into groups.
    "group": _phrases("HEADER_GROUP"),
    "site": Phrases(frozenset({f"^{_SITE}(?: (?:{_NUMBER}|{_NAME}))?$"})),
    # A type or a class, which may divide it too.
    "kind": _phrases("HEADER_KIND"),
}
"""A header gets every tag that has a word in it. The column's cells have the last word."""

# Headers that settle a finer point

WAY_OF_RUNNING = _phrases("WAY_OF_RUNNING")
"""A mode that is no failure mode."""
COUNT_WORDS = _exactly("COUNT_WORDS")
"""Single words. A header of a count that has no others is plainly the units on the row."""
FREQUENCY = _phrases("FREQUENCY")
"""Those of HEADER_MAYBE_COUNT that are the units on the row wherever the numbers are whole."""
TALLY = _phrases("TALLY")
"""Plainly a number of failures, in a table of totals."""
TESTS = _any_of("TESTS")
"""As written. Demands, in such a table, that are none of the units."""
TEST = _phrases("TEST")
"""In the header of a rate, it makes that the interval between tests, and no age."""
SAMPLE = _exactly("SAMPLE")
"""As written. The name of a unit or, beside a number failed, the number tested."""
AT = _phrases("AT")
"""Makes "Cycles at failure" a reading, where it might be a number of failures."""
ORDINALS = _any_of("ORDINALS")
"""As written. They tell apart the columns of a unit's failures: "Second failure"."""
ORDINAL_ENDINGS = _any_of("ORDINAL_ENDINGS")
"""As written. The same after a number, in a header or a date: "2nd"."""
CALLED_A_GROUP = _phrases("CALLED_A_GROUP")
"""Those of HEADER_GROUP and HEADER_SUBSET that say so outright, and go before the others."""
CALLED_A_PART = _phrases("CALLED_A_PART")
"""A header above kinds of part, and not above the names of single units."""
JUST_GROUP = _exactly("JUST_GROUP")
"""A header that gives groups even where most of them have one unit."""
JUST_NAME = _exactly("JUST_NAME")
"""Those of HEADER_NOTE that are the units' names."""
ROW_NUMBER = _phrases("ROW_NUMBER")
"""Those of HEADER_ID that number the rows, and name no unit."""

# Samples side by side. These are as written, without digits

SAMPLE_STATUS = _phrases("SAMPLE_STATUS")
"""The header of a sample's censoring codes."""
SAMPLE_COLUMNS = {
    "count": _phrases("SAMPLE_COUNT"),
    "start": _phrases("SAMPLE_START"),
    "end": _phrases("SAMPLE_END"),
}
"""The headers of its numbers of units, and of the two ends of its intervals."""
NO_SAMPLE_NAME = _exactly("NO_SAMPLE_NAME")
"""What a program calls a column that has no name, as in "Field 1"."""

# Cells with numbers. These are as written, in either case

NO_VALUE = _exactly("NO_VALUE")
"""The cell is as good as empty."""
NO_DATE = _exactly("NO_DATE")
"""The same, among dates only."""
ENDLESS = _exactly("ENDLESS") | {"∞"}
"""An interval has no upper end."""
SURVIVOR_MARK = _any_of("SURVIVOR_MARK")
"""After an age, it marks a survivor: "300 susp"."""
BAND_TO = _any_of("BAND_TO")
"""Between the ends of a band: "0 to 200"."""
PLAIN_BAND_TO = _any_of("PLAIN_BAND_TO")
"""Those of BAND_TO that show a band even before the table's header is found."""
BAND_OVER = _any_of("BAND_OVER")
"""Before the start of a band that has no end: "over 600"."""
BAND_ONWARDS = _any_of("BAND_ONWARDS")
"""After the start of such a band: "600 or more"."""
BAND_UNDER = _any_of("BAND_UNDER")
"""Before the end of a band from 0: "up to 200"."""

# Totals below a table

_BEFORE_TOTAL = _any_of("BEFORE_TOTAL")
"""Directly before TOTAL, with any space that it needs: "subtotal"."""
_TOTAL = _any_of("TOTAL")
"""The label of a row that sums up the others. Among the rows, it is matched as written."""
_AFTER_TOTAL = _any_of("AFTER_TOTAL")
"""Single words, of which any number may follow it: "Total number of failures"."""
TOTAL = re.compile(f"{_BEFORE_TOTAL}?{_TOTAL}(?: {_AFTER_TOTAL})*")
STATISTIC = _exactly("STATISTIC")
"""Other labels of such rows, which are looked for only below the table."""
STATISTICS = {
    "least": _phrases("LEAST"),
    "greatest": _phrases("GREATEST"),
    "mean": _phrases("MEAN"),
}
"""Which labels are of what, so that the row's number can be checked. Any other is of a sum."""

# Dates and periods

MONTHS = (
    _exactly("JANUARY"),
    _exactly("FEBRUARY"),
    _exactly("MARCH"),
    _exactly("APRIL"),
    _exactly("MAY"),
    _exactly("JUNE"),
    _exactly("JULY"),
    _exactly("AUGUST"),
    _exactly("SEPTEMBER"),
    _exactly("OCTOBER"),
    _exactly("NOVEMBER"),
    _exactly("DECEMBER"),
)
"""Each month's name and its short forms, of three to ten letters."""
DOUBTFUL_MONTHS = _exactly("DOUBTFUL_MONTHS")
"""As written. Those that are other words elsewhere, and are months only in 15-set-24 or set/24."""
NUMBERED_PERIODS = {
    "weeks": _phrases("NUMBERED_WEEK"),
    "quarters": _phrases("NUMBERED_QUARTER"),
    "years": _phrases("NUMBERED_YEAR"),
}
"""Beside the number of a period: "Week 3", "Q1 2024"."""
PERIODS_IN_HEADERS = {
    "months": _phrases("HEADER_OF_MONTHS"),
    "weeks": _phrases("HEADER_OF_WEEKS"),
    "quarters": _phrases("HEADER_OF_QUARTERS"),
    "years": _phrases("HEADER_OF_YEARS"),
}
"""What a warranty table's periods are, where they are only numbered: "Month shipped"."""
IN_SERVICE = _phrases("IN_SERVICE")
"""Its columns count periods in service, and not those of the calendar."""

_LANGUAGES.refuse_unknown_concepts()
