"""lifelines' T and E, or duration and observed: 1 says that the failure was observed."""

from collections.abc import Iterator

from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet


def propose(sheet: Sheet) -> Iterator[Meaning]:
    age = sheet.headed("t", "duration", "durations")
    event = sheet.headed("e", "observed", "event_observed")
    if age and event and event.distinct <= {"0", "1", "0 0", "1 0", "true", "false"}:
        failed = ("true",) if event.distinct & {"true", "false"} else ("1",)
        yield Meaning(
            "lives",
            "as in lifelines",
            {"lifetime": age, "status": event},
            Claim.SIGNED,
            failed=failed,
        )
