"""The layouts of a table, a module each. Any module in this folder takes part.

A module has `propose(sheet)`, which yields a Meaning for each way in which the table could be of
its kind. It needs to know nothing of the other layouts.
"""

from collections.abc import Iterator
from importlib import import_module
from pkgutil import iter_modules

from reliability_core.reading.meaning.sheet import Meaning, Sheet


def proposals(sheet: Sheet) -> Iterator[Meaning]:
    for module in iter_modules(__path__):
        yield from import_module(f"{__name__}.{module.name}").propose(sheet)
