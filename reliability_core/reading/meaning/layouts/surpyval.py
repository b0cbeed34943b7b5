"""surpyval's x, c and n, where c is 0 for a failure, 1 for a survivor and -1 for failed by then."""

from collections.abc import Iterator

from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet


def propose(sheet: Sheet) -> Iterator[Meaning]:
    x, codes = sheet.headed("x"), sheet.headed("c")
    if x and codes and codes.codes and sheet.failed is None:
        roles = {
            "lifetime": x,
            "codes": codes,
            "count": sheet.headed("n"),
            "entry": sheet.headed("tl"),
        }
        yield Meaning("lives", "surpyval's codes", roles, Claim.SIGNED)
