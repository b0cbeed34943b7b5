"""Files and results in a shorthand that fits on one line."""

import re
from collections import Counter

import numpy as np
import pytest

from reliability_core.data.life_data import LifeData, rows_of, running_mask
from reliability_core.reading import AmbiguousDataError, ReadError, read_life_data


def as_file(text):
    """A bar ends a line."""
    return text.replace("|", "\n").encode()


def read(text, **options):
    return read_life_data(as_file(text), **options)


def shorthand(data):
    """120 failed, 300+ is running, 0-5 failed in between; x2 is a count and @10 an entry age."""
    rows = []
    for lower, upper, count, entry in zip(
        data.lower, data.upper, data.count, data.entry, strict=True
    ):
        row = f"{lower:.15g}" + ("+" if upper == np.inf else f"-{upper:.15g}" * int(upper > lower))
        rows.append(row + f"x{count:g}" * int(count > 1) + f"@{entry:g}" * int(entry > 0))
    return " ".join(rows)


def still_running(data):
    rows = rows_of(data).take(running_mask(rows_of(data)))
    return LifeData(rows.lower, False, rows.count)


def question(text, **options):
    with pytest.raises(AmbiguousDataError) as caught:
        read(text, **options)
    return caught.value.question


def refusal(source, **options):
    with pytest.raises(ReadError) as caught:
        read_life_data(as_file(source) if isinstance(source, str) else source, **options)
    assert not isinstance(caught.value, AmbiguousDataError)
    return str(caught.value)


def suggested(asked):
    """The options that result from confirming a question as it is pre-filled."""
    values = [choice.value for choice in asked.choices if choice.suggested]
    return {asked.option: values if asked.multiple else values[0]}


def units_of(data):
    """The number of units for each (lower, upper, entry), whatever their groups and modes."""
    found = Counter()
    for *key, count in zip(data.lower, data.upper, data.entry, data.count, strict=True):
        found[tuple(map(float, key))] += int(count)
    return found


def readings_offered(source, asked):
    """The data that each answer leads to, with no second question."""
    if asked.multiple:
        return [read_life_data(source, **suggested(asked))]
    found = []
    for choice in asked.choices:
        try:
            found.append(read_life_data(source, **{asked.option: choice.value}))
        except AmbiguousDataError as error:
            pytest.fail(f"After {choice.label!r} comes another question: {error}")
        except ReadError:
            assert re.search("None of these|No lifetimes|to correct", choice.label)
    return found


def codes(data):
    return [notice.code for notice in data.source.notices]


def notice(data, code):
    """The one notice with this code."""
    (only,) = [notice for notice in data.source.notices if notice.code == code]
    return only
