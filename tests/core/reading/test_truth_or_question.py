"""Known data in any layout give the truth, or a question that offers it. Never anything else."""

from itertools import zip_longest

import numpy as np
import pytest

from reliability_core.reading import AmbiguousDataError, read_life_data
from tests.core.reading import writers
from tests.core.reading.helpers import readings_offered, units_of

SEEDS = 25


def written(writer, seed):
    rng = np.random.default_rng([15, seed, writers.WRITERS.index(writer)])
    columns, truth = writer(rng)
    names = list(columns)
    if writer is not writers.side_by_side:
        size = len(columns[names[0]])
        columns |= writers.extras(rng, size, size == truth.total())
        names = rng.permutation(list(columns))
    rows = [names, *zip_longest(*(columns[name] for name in names), fillvalue="")]
    separator = writers.pick(rng, ",;\t")
    return "\n".join(separator.join(map(str, row)) for row in rows).encode(), truth


def check(source, truth):
    try:
        found = [read_life_data(source)]
    except AmbiguousDataError as error:
        found = readings_offered(source, error.question)
    assert truth in map(units_of, found), source.decode()


@pytest.mark.parametrize("writer", writers.WRITERS, ids=lambda writer: writer.__name__)
def test_the_truth_or_a_question(writer):
    for seed in range(SEEDS):
        check(*written(writer, seed))
