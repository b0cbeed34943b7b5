"""The mutations of benchmarks/mutations.py still apply to the source, and name tests that exist."""

import pytest

from benchmarks.mutations import MUTATIONS, ROOT


@pytest.mark.parametrize("mutation", MUTATIONS, ids=lambda mutation: mutation.figure)
def test_a_mutation_has_one_place_in_the_source(mutation):
    source = (ROOT / "reliability_core" / f"{mutation.module}.py").read_text(encoding="utf-8")
    assert source.count(mutation.right) == 1
    assert (ROOT / mutation.tests.partition("::")[0]).exists()
