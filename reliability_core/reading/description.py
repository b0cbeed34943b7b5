"""What a table can be said to be: its kind of row, its columns' roles, its values' meanings.

These names are a public interface, and are stored in studies.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

Description = dict[str, Any]
"""As keywords of `read_life_data`."""

ROLES = {
    "lifetime": "lifetime",
    "status": "status",
    "count": "number of units",
    "group": "group",
    "mode": "failure mode",
    "entry": "entry age",
    "last_ok": "age last seen working",
    "first_failed": "age found failed",
    "failures": "failures",
    "survivors": "survivors",
    "name": "unit's name",
    "usage": "usage rate",
    "unit": "history's unit",
    "demand_number": "demand's number",
    "cumulative": "cumulative age",
    "failed_at": "reading at failure",
    "current": "current reading",
    "date": "date",
    "installed_on": "date of installation",
    "failed_on": "date of failure",
    "removed_on": "date of removal",
    "shipped_in": "period of shipping",
    "shipped": "number shipped",
    "returns": "returns",
    "band": "band of ages",
    "signed": "signed lifetime",
    "inspected_at": "age at inspection",
    "at_risk": "number at risk",
    "still_running": "number left running",
    "tested": "number tested",
    "passed": "number that passed",
    "failed_so_far": "failures so far",
    "codes": "censoring codes",
    "samples": "first sample",
    "fitted_at": "reading at fitting",
    "removed_at": "reading at removal",
    "duration": "duration of a repair",
    "measurement": "measurement",
    "exposure": "total of demands",
    "period": "year or age",
    "age": "age",
    "part": "part",
    "time": "time of day",
    "start": "start",
    "stop": "stop",
    "seen_on": "date last seen running",
    "reading": "counter's reading",
    "causes": "causes of failure",
    "units": "units side by side",
    "dating": "dates of installation and end",
    "conditions": "conditions",
    "unused": "unused columns",
}
"""What a column can hold: the key in `columns`, and its name in a sentence."""


LISTS = ("unit", "causes", "units", "returns", "failed_at", "dating", "conditions", "unused")
"""Roles that several columns can share. The second is known as "unit 2", and so on."""
SAMPLES = ("lifetime", "last_ok", "first_failed", "status", "count")
"""Roles that have a column for each sample, where samples stand side by side."""
MAY_SHARE = ("mode", "group", "dating", "conditions")
"""Roles that a column can have beside another."""
FOR_ANY_KIND = ("part", "group", "mode", "name", "usage", "dating", "conditions", "unused")

EVENTS = {
    "failure": "a failure",
    "running": "no failure",
    "replacement": "a planned replacement",
    "installation": "an installation",
    "removal": "a removal",
    "start": "the start of observation",
    "end": "the end of the record",
    "found_failed": "found failed by that age",
    "failed_between": "failed between two inspections",
    "ignore": "nothing of note",
}
"""What a status value can mean, and that in a sentence."""
FAILING = ("failure", "found_failed", "failed_between")


@dataclass(frozen=True)
class Form:
    """One set of columns that a kind of row can come in."""

    label: str
    needs: tuple[str, ...]
    """Roles. "a|b" is either of them."""
    may_have: tuple[str, ...] = ()

    @property
    def roles(self) -> list[str]:
        needed = [role for need in self.needs for role in need.split("|")]
        return [*needed, *(role for role in self.may_have if role not in needed)]

    def lacks(self, roles: Collection[str]) -> list[str]:
        return [need for need in self.needs if not any(r in roles for r in need.split("|"))]

    def has_no_use_for(self, roles: Collection[str]) -> list[str]:
        return [role for role in roles if role not in (*self.roles, *FOR_ANY_KIND)]


@dataclass(frozen=True)
class Kind:
    label: str
    """Answers "What is one row?"."""
    example: str
    """A header and three synthetic rows, with a bar between the lines."""
    forms: dict[str, Form]
    events: tuple[str, ...] = ()
    """The meanings that a page offers for its status values."""

    def form_for(self, roles: Collection[str]) -> str:
        """The one that these roles fit best, even if some are missing."""

        def misfit(key: str) -> tuple[int, int, int]:
            form = self.forms[key]
            lacking = len(form.lacks(roles))
            return lacking, len(form.has_no_use_for(roles)), lacking - len(form.needs)

        return min(self.forms, key=misfit)


_STATUS, _ALIKE = ("status", "causes"), ("count", "entry")
_BETWEEN, _LEFT = ("last_ok", "first_failed", "failures"), "at_risk|still_running"
_LEAVING = ("survivors", "entry")
_OF_A_HISTORY = ("unit", *_STATUS, "units")

KINDS = {
    "lives": Kind(
        "A unit's life",
        "Unit,Starts,Status|V1,410,Failed|V2,1500,Running|V3,650,Failed",
        {
            "ages": Form("An age", ("lifetime",), (*_STATUS, *_ALIKE)),
            "dates": Form(
                "Dates",
                ("installed_on", "failed_on|removed_on|seen_on"),
                (*_STATUS, "count"),
            ),
            "bounds": Form("Two inspections", ("last_ok", "first_failed"), (*_STATUS, *_ALIKE)),
            "counter": Form(
                "A counter at fitting and at removal",
                ("fitted_at", "removed_at"),
                ("current", *_STATUS, "count"),
            ),
            "failed_or_current": Form(
                "A counter at failure and now", ("failed_at", "current"), ("fitted_at", "unit")
            ),
            "last_inspected": Form(
                "An age, and the inspection before", ("lifetime", "last_ok"), (*_STATUS, *_ALIKE)
            ),
            "seen_once": Form("One inspection", ("inspected_at", "status|causes"), _ALIKE),
            "bands": Form("A band such as 0-200", ("band",), (*_STATUS, *_ALIKE)),
            "two_lists": Form("Failures and survivors apart", ("failures|survivors",), _ALIKE),
            "signed": Form("An age, negative for a survivor", ("signed",), _ALIKE),
            "codes": Form("An age, with surpyval's codes", ("lifetime", "codes"), _ALIKE),
        },
        ("failure", "running", "removal", "found_failed", "failed_between", "ignore"),
    ),
    "events": Kind(
        "Something that happened",
        "Date,Unit,Type|2024-01-15,P1,Failure|2024-03-02,P2,Overhaul|2024-06-20,P1,Failure",
        {
            "dated": Form("A date", ("date",), (*_OF_A_HISTORY, "time", "installed_on")),
            "cumulative": Form("A counter", ("cumulative|units",), (*_OF_A_HISTORY, "date")),
            "inspected": Form(
                "A counter at the inspection that found it", ("inspected_at",), _OF_A_HISTORY
            ),
        },
        ("failure", "replacement", "installation", "removal", "running", "start", "end", "ignore"),
    ),
    "periods": Kind(
        "A stretch of service",
        "Unit,From,To,Failed|P1,0,79,1|P1,79,131,0|P2,0,58,1",
        {
            "periods": Form(
                "A start and a stop", ("start", "stop"), ("unit", *_STATUS, "installed_on")
            )
        },
        ("failure", "running", "replacement", "removal"),
    ),
    "demands": Kind(
        "One demand or test",
        "Unit,Date,Result|DG1,2024-01-15,Pass|DG1,2024-02-15,Fail|DG2,2024-01-16,Pass",
        {
            "demands": Form(
                "A result", ("status|causes|units",), ("unit", "date", "time", "demand_number")
            )
        },
        ("failure", "running", "replacement", "installation", "removal", "ignore"),
    ),
    "readings": Kind(
        "A look at a counter",
        "Unit,Hours,Failed|D1,34584,0|D1,34608,1|D2,20112,0",
        {"readings": Form("A counter", ("cumulative|units",), (*_OF_A_HISTORY, "date"))},
        ("failure", "running", "replacement", "removal"),
    ),
    "register": Kind(
        "A unit that exists",
        "Unit,Installed,Site|P1,2019-03-01,North|P2,2019-03-01,South|P3,2021-05-20,South",
        {"register": Form("A unit", ("unit",), ("installed_on", "removed_on", "current"))},
    ),
    "numbers": Kind(
        "Numbers of units at an age",
        "Cycles,Failed,Suspended|100,1,0|200,3,2|300,2,40",
        {
            "counted_once": Form("Failed and survived", ("lifetime|band", "failures"), _LEAVING),
            "counted_between": Form("Failed and survived, between two ages", _BETWEEN, _LEAVING),
            "life_table": Form("A life table", ("lifetime|band", "failures", _LEFT), _LEAVING),
            "life_table_between": Form(
                "A life table, between two ages", (*_BETWEEN, _LEFT), _LEAVING
            ),
            "tested": Form(
                "Each tested once", ("lifetime", "failures", "tested|passed"), ("entry",)
            ),
            "failed_so_far": Form(
                "Failures so far", ("lifetime", "failed_so_far", "tested"), ("entry",)
            ),
            "left_running": Form("Units left running", ("lifetime", "still_running"), ("entry",)),
        },
    ),
    "totals": Kind(
        "Totals of failures and demands",
        "Plant,Demands,Failures|North,410,2|South,220,0|West,980,7",
        {"totals": Form("Totals", ("failures", "exposure|passed"), ("period", "age", "band"))},
    ),
    "warranty": Kind(
        "A shipment and its returns",
        "Month,Shipped,Feb,Mar|Jan,1000,3,5|Feb,1200,,2|Mar,900,,",
        {"warranty": Form("Returns", ("shipped_in", "shipped", "returns"))},
    ),
}


def base_of(role: str) -> str:
    """For example "unit", of "unit 2"."""
    return role.split()[0]


def numbered(role: str, position: int) -> str:
    """For the columns of a list, from 0."""
    return f"{role} {position + 1}" if position else role
